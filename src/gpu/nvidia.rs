//! Finds NVIDIA's Vulkan driver on a headless Linux machine, where the loader often cannot.
//!
//! The usual manifest names `libGLX_nvidia.so.0`, which loads only with the libraries of X11 and EGL, and a rented
//! machine may keep that manifest where no loader looks, or have none. `libEGL_nvidia.so.0` is the same driver and
//! needs neither, so whorls writes a manifest for that where it must.

use std::ffi::OsString;
use std::path::{Path, PathBuf};

use super::cache;
use super::program::hash_of;
use super::system::{DRIVER_VARIABLES, System, VULKAN_MANIFESTS, entries};

pub const DESKTOP_DRIVER: &str = "libGLX_nvidia.so.0";
pub const HEADLESS_DRIVER: &str = "libEGL_nvidia.so.0";
/// What the desktop driver needs, each with its package in Debian and Ubuntu.
const DESKTOP_LIBRARIES: [(&str, &str); 3] =
    [("libEGL.so.1", "libegl1"), ("libXext.so.6", "libxext6"), ("libX11.so.6", "libx11-6")];
/// Where container runtimes and cloud images mount the driver.
const MOUNTS: [&str; 3] = ["usr/local/nvidia", "home/kubernetes/bin/nvidia", "run/opengl-driver"];
const EGL_MANIFESTS: &str = "glvnd/egl_vendor.d";
const EGL_VARIABLE: &str = "__EGL_VENDOR_LIBRARY_FILENAMES";

/// The names of some environment variables, each with its value.
type LoaderVariables = Vec<(&'static str, OsString)>;

/// Whether a manifest is NVIDIA's, by its name.
pub fn is_manifest(path: &Path) -> bool {
    path.file_name().is_some_and(|name| name.to_string_lossy().contains("nvidia"))
}

pub(super) fn has_card(system: System) -> bool {
    !entries(&system.root.join("dev"), "nvidia").is_empty()
}

/// These folders within each mount, in the order in which they are searched.
fn in_mounts(system: System, folders: &[&str]) -> Vec<PathBuf> {
    let mut paths = Vec::new();
    for mount in MOUNTS {
        paths.extend(folders.iter().map(|folder| system.root.join(mount).join(folder)));
    }
    paths
}

/// One of the driver's own libraries, where the dynamic linker finds it or else in a mount.
fn find_library(system: System, name: &str) -> Option<PathBuf> {
    if let Some(path) = system.library(name) {
        return Some(path);
    }
    in_mounts(system, &["lib64", "lib"]).iter().map(|folder| folder.join(name)).find(|path| path.exists())
}

/// The library of the headless driver, or else that of the desktop driver.
pub(super) fn driver(system: System) -> Option<PathBuf> {
    find_library(system, HEADLESS_DRIVER).or_else(|| find_library(system, DESKTOP_DRIVER))
}

/// The libraries that the desktop driver lacks here, each with its package.
pub(super) fn missing_libraries(system: System) -> Vec<(&'static str, &'static str)> {
    DESKTOP_LIBRARIES.into_iter().filter(|(name, _)| system.library(name).is_none()).collect()
}

fn mounted_manifest(system: System, folder: &str) -> Option<PathBuf> {
    let starts = in_mounts(system, &["share", ""]);
    starts.iter().flat_map(|start| entries(&start.join(folder), "")).find(|path| is_manifest(path))
}

/// Writes a manifest for the driver into the first of `folders` that takes it.
fn write_manifest(system: System, folders: &[PathBuf]) -> Option<PathBuf> {
    let library = driver(system)?;
    let manifest = serde_json::json!({
        "file_format_version": "1.0.0",
        "ICD": { "library_path": library.to_str()?, "api_version": "1.3.0" },
    });
    let text = manifest.to_string();
    // Machines with different drivers may share a home folder.
    let name = format!("nvidia-{:016x}.json", hash_of(&library));
    for folder in folders {
        let path = folder.join(&name);
        let is_there = std::fs::read_to_string(&path).is_ok_and(|stored| stored == text);
        if is_there || cache::write_whole(&path, text.as_bytes()).is_ok() {
            return Some(path);
        }
    }
    None
}

/// What the loaders must be told. Nothing if there is no card, if the user has chosen the drivers, or if all is in
/// place.
fn variables_on(system: System, writable_folders: &[PathBuf]) -> LoaderVariables {
    let mut variables = Vec::new();
    let user_has_chosen = DRIVER_VARIABLES.iter().any(|name| system.variable(name).is_some());
    if !has_card(system) || user_has_chosen {
        return variables;
    }

    // The desktop driver loads only if EGL's loader finds NVIDIA's manifest too.
    let mut egl_finds_driver =
        system.variable(EGL_VARIABLE).is_some() || system.manifests(EGL_MANIFESTS).iter().any(|path| is_manifest(path));
    if !egl_finds_driver && let Some(manifest) = mounted_manifest(system, EGL_MANIFESTS) {
        variables.push((EGL_VARIABLE, manifest.into_os_string()));
        egl_finds_driver = true;
    }
    let desktop_driver_loads =
        egl_finds_driver && system.library(DESKTOP_DRIVER).is_some() && missing_libraries(system).is_empty();

    let installed = system.manifests(VULKAN_MANIFESTS);
    if desktop_driver_loads && installed.iter().any(|path| is_manifest(path)) {
        return variables;
    }
    let manifest = match mounted_manifest(system, VULKAN_MANIFESTS) {
        Some(mounted) if desktop_driver_loads => Some(mounted),
        _ => write_manifest(system, writable_folders),
    };
    let Some(manifest) = manifest else { return variables };

    // The list replaces the loader's search, so it keeps the other vendors' drivers.
    let mut manifests = vec![manifest];
    manifests.extend(installed.into_iter().filter(|path| !is_manifest(path)));
    if let Ok(list) = std::env::join_paths(manifests) {
        // Old loaders know only the second name.
        for name in DRIVER_VARIABLES {
            variables.push((name, list.clone()));
        }
    }
    variables
}

/// The variables with which this machine's loaders find the driver.
pub fn variables() -> LoaderVariables {
    if !cfg!(target_os = "linux") || !has_card(System::this_one()) {
        return Vec::new();
    }
    let runtime_folder = std::env::var_os("XDG_RUNTIME_DIR").map(PathBuf::from);
    let folders: Vec<PathBuf> = [cache::folder(), runtime_folder, private_folder()].into_iter().flatten().collect();
    variables_on(System::this_one(), &folders)
}

/// A folder among the temporary files that only this user can write to, since a manifest names code to run.
#[cfg(unix)]
fn private_folder() -> Option<PathBuf> {
    use std::os::unix::fs::{DirBuilderExt, MetadataExt};
    const FOR_OWNER_ONLY: u32 = 0o700;
    const WRITABLE_BY_OTHERS: u32 = 0o022;

    // SAFETY: the call has no arguments, and cannot fail.
    let user = unsafe { libc::geteuid() };
    let folder = std::env::temp_dir().join(format!("whorls-{user}"));
    let _ = std::fs::DirBuilder::new().mode(FOR_OWNER_ONLY).create(&folder);
    // Someone else may have made it first.
    let metadata = folder.symlink_metadata().ok()?;
    let is_private = metadata.is_dir() && metadata.uid() == user && metadata.mode() & WRITABLE_BY_OTHERS == 0;
    is_private.then_some(folder)
}

#[cfg(not(unix))]
fn private_folder() -> Option<PathBuf> {
    None
}

/// Sets those variables, unless the process has other threads, which might be reading the environment.
pub fn announce() {
    let threads = entries(Path::new("/proc/self/task"), "").len();
    if threads == 1 {
        for (name, value) in variables() {
            // SAFETY: this is the only thread.
            unsafe { std::env::set_var(name, value) };
        }
    }
}

#[cfg(all(test, unix))]
mod tests {
    use super::*;

    const CARD: &str = "dev/nvidia0";
    const DESKTOP: &str = "usr/lib/libGLX_nvidia.so.0 usr/lib/libEGL.so.1 usr/lib/libXext.so.6 usr/lib/libX11.so.6";
    const INSTALLED: &str = "usr/share/vulkan/icd.d/nvidia_icd.json usr/share/glvnd/egl_vendor.d/10_nvidia.json";
    const MOUNTED: &str =
        "usr/local/nvidia/share/vulkan/icd.d/nvidia_icd.json usr/local/nvidia/share/glvnd/egl_vendor.d/10_nvidia.json";
    const HEADLESS: &str = "usr/local/nvidia/lib64/libEGL_nvidia.so.0";

    /// The library that a written manifest names. The other manifests of these tests are empty, and give their paths.
    fn described(manifest: PathBuf) -> String {
        let contents = std::fs::read(&manifest).unwrap();
        match serde_json::from_slice::<serde_json::Value>(&contents) {
            Ok(written) => written["ICD"]["library_path"].as_str().unwrap().to_owned(),
            Err(_) => manifest.display().to_string(),
        }
    }

    /// The variables on a machine with these files, where the user may have set `VK_DRIVER_FILES`.
    fn told(files: &[&str], driver_files: Option<&str>) -> Vec<String> {
        let files: Vec<_> = files.iter().flat_map(|names| names.split(' ')).map(|name| (name, "")).collect();
        let root = crate::testing::tree(&files);
        let environment = |name: &str| if name == "VK_DRIVER_FILES" { driver_files.map(str::to_owned) } else { None };
        let system = System { root: root.path(), environment: &environment };
        let folders = [root.path().join("dev/nvidia0/unwritable"), root.path().join("cache")];
        let root_prefix = format!("{}/", root.path().display());
        let mut settings = Vec::new();
        for (name, list) in variables_on(system, &folders) {
            let paths: Vec<String> = std::env::split_paths(&list).map(described).collect();
            settings.push(format!("{name}={}", paths.join(" ").replace(&root_prefix, "")));
        }
        settings
    }

    fn drivers(list: &str) -> Vec<String> {
        DRIVER_VARIABLES.map(|name| format!("{name}={list}")).to_vec()
    }

    #[test]
    fn a_sound_machine_and_a_users_choice_are_left_alone() {
        assert!(told(&[CARD, DESKTOP, INSTALLED, HEADLESS], None).is_empty());
        assert!(told(&[MOUNTED, HEADLESS], None).is_empty());
        assert!(told(&[CARD, MOUNTED, HEADLESS], Some("mine.json")).is_empty());
        assert!(told(&[CARD], None).is_empty());
    }

    #[test]
    fn mounted_manifests_are_found_and_other_drivers_are_kept() {
        let mesa = "usr/share/vulkan/icd.d/lvp_icd.json";
        let (vulkan, egl) = MOUNTED.split_once(' ').unwrap();
        let mut expected = vec![format!("{EGL_VARIABLE}={egl}")];
        expected.extend(drivers(&format!("{vulkan} {mesa}")));
        assert_eq!(told(&[CARD, DESKTOP, MOUNTED, mesa], None), expected);
    }

    #[test]
    fn the_headless_driver_stands_in_where_a_manifest_or_a_library_is_missing() {
        assert_eq!(told(&[CARD, HEADLESS], None), drivers(HEADLESS));
        assert_eq!(told(&[CARD, DESKTOP, HEADLESS], None), drivers(HEADLESS));
        for missing in ["libEGL.so.1", "libXext.so.6"] {
            let incomplete = DESKTOP.replace(missing, "other");
            assert_eq!(told(&[CARD, &incomplete, INSTALLED, HEADLESS], None), drivers(HEADLESS));
        }
        assert_eq!(told(&[CARD, DESKTOP], None), drivers("usr/lib/libGLX_nvidia.so.0"));
    }
}
