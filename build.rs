//! Rebuilds the crate when a file that it embeds changes, and sizes the command's stack.

fn main() {
    for folder in ["shaders", "cases", "data"] {
        println!("cargo::rerun-if-changed={folder}");
    }
    // The shader translator recurses deeply, and Microsoft's linker gives the main thread an eighth of what Linux does.
    if std::env::var("CARGO_CFG_TARGET_ENV").is_ok_and(|name| name == "msvc") {
        println!("cargo::rustc-link-arg-bins=/STACK:{}", 8 << 20);
    }
}
