//! Tells why a machine shows no GPU, and the cure.

use std::path::{Path, PathBuf};

const LIBRARY_FOLDERS: [&str; 6] =
    ["usr/lib/x86_64-linux-gnu", "usr/lib/aarch64-linux-gnu", "usr/lib64", "usr/lib", "usr/local/lib", "lib64"];
const MANIFEST_FOLDERS: [&str; 3] = ["usr/share/vulkan/icd.d", "etc/vulkan/icd.d", "usr/local/share/vulkan/icd.d"];

/// The likely causes on this machine, a line each.
pub fn advice() -> String {
    let found = if cfg!(target_os = "linux") {
        causes(Path::new("/"), &|name| std::env::var(name).ok())
    } else {
        vec!["Install the current driver from the GPU's vendor, and unset WGPU_BACKEND if it is set.".to_owned()]
    };
    found.iter().map(|cause| format!("- {cause}")).collect::<Vec<_>>().join("\n")
}

fn entries(folder: PathBuf, prefix: &str) -> Vec<PathBuf> {
    let listed = std::fs::read_dir(folder).into_iter().flatten().flatten();
    listed.filter(|entry| entry.file_name().to_string_lossy().starts_with(prefix)).map(|entry| entry.path()).collect()
}

fn causes(root: &Path, variable: &dyn Fn(&str) -> Option<String>) -> Vec<String> {
    let mut folders: Vec<PathBuf> = LIBRARY_FOLDERS.iter().map(|folder| root.join(folder)).collect();
    folders.extend(std::env::split_paths(&variable("LD_LIBRARY_PATH").unwrap_or_default()));
    let has_library = |name: &str| folders.iter().any(|folder| folder.join(name).exists());
    let manifests: Vec<PathBuf> = MANIFEST_FOLDERS.iter().flat_map(|folder| entries(root.join(folder), "")).collect();
    let nodes = entries(root.join("dev/dri"), "renderD");
    let nvidia = !entries(root.join("dev"), "nvidia").is_empty();
    if root.join("dev/dxg").exists() {
        return vec![
            "This is WSL2, whose Vulkan driver is not compliant, so wgpu hides it. Build and run whorls on Windows itself.".into(),
        ];
    }
    let mut found = Vec::new();
    for name in ["WGPU_BACKEND", "VK_ICD_FILENAMES", "VK_DRIVER_FILES"] {
        found.extend(variable(name).map(|value| format!("{name}={value} narrows the search. Unset it.")));
    }
    if !has_library("libvulkan.so.1") {
        found.push(
            "The Vulkan loader is missing. Install libvulkan1 (Debian, Ubuntu) or vulkan-loader (Fedora).".into(),
        );
    }
    if manifests.is_empty() {
        found.push(
            "No Vulkan driver manifest is installed. Install mesa-vulkan-drivers for AMD, Intel or the CPU, or \
             NVIDIA's driver with its graphics libraries."
                .into(),
        );
    }
    let granted = |list: &str| list.split(',').any(|capability| matches!(capability.trim(), "graphics" | "all"));
    if nvidia && variable("NVIDIA_DRIVER_CAPABILITIES").is_some_and(|list| !granted(&list)) {
        found.push(
            "The container has an NVIDIA GPU without the `graphics` capability, which Vulkan needs. Start it with \
             -e NVIDIA_DRIVER_CAPABILITIES=graphics,compute,utility."
                .into(),
        );
    } else if nvidia && !manifests.iter().any(|path| path.to_string_lossy().contains("nvidia_icd")) {
        found.push(
            "There is an NVIDIA GPU but no nvidia_icd.json. Install the driver's graphics part (libnvidia-gl), or in \
             a container grant the `graphics` capability."
                .into(),
        );
    }
    for node in nodes.iter().filter(|node| std::fs::File::options().read(true).write(true).open(node).is_err()) {
        found.push(format!(
            "The render node {} cannot be opened. Run `sudo usermod -aG render $USER` and log in again, or start \
             the container with --group-add.",
            node.display()
        ));
    }
    if nodes.is_empty() && !nvidia {
        found.push(
            "No GPU is visible under /dev. In a container pass --gpus all (NVIDIA) or --device /dev/dri (AMD, \
             Intel); under Slurm ask for one with --gpus=1."
                .into(),
        );
    }
    if found.is_empty() {
        found.push("The Vulkan driver did not load. Run `VK_LOADER_DEBUG=error whorls devices` to see why.".into());
    }
    found
}

#[cfg(test)]
#[test]
fn each_cause_is_recognised_alone() {
    let (loader, manifest, card) = ("usr/lib64/libvulkan.so.1", "etc/vulkan/icd.d/nvidia_icd.json", "dev/nvidia0");
    let mesa = "usr/share/vulkan/icd.d/radeon_icd.json";
    let machines: [(&[&str], Option<&str>, &str); 8] = [
        (&[manifest, card], None, "loader is missing"),
        (&[loader, "dev/dri/renderD128"], None, "No Vulkan driver manifest"),
        (&[loader, mesa, card], Some("compute,utility"), "`graphics` capability, which"),
        (&[loader, mesa, card], None, "no nvidia_icd.json"),
        // A folder in the node's place cannot be opened, even by root.
        (&[loader, mesa, "dev/dri/renderD128/blocked"], None, "render node"),
        (&[loader, mesa, "dev/dxg"], None, "on Windows itself"),
        (&[loader, mesa], None, "No GPU is visible"),
        (&[loader, manifest, card], Some("all"), "VK_LOADER_DEBUG"),
    ];
    for (files, capabilities, expected) in machines {
        let root = crate::testing::tree(&files.iter().map(|file| (*file, "")).collect::<Vec<_>>());
        let variable = |name: &str| capabilities.filter(|_| name.starts_with("NVIDIA")).map(str::to_owned);
        let found = causes(root.path(), &variable);
        assert!(found.len() == 1 && found[0].contains(expected), "{files:?}: {found:?}");
    }
}
