//! Finds NVIDIA's Vulkan driver on a headless Linux machine, where the loader often cannot.
//!
//! The usual manifest names `libGLX_nvidia.so.0`, which loads only with the libraries of X11 and EGL, and a rented
//! machine may keep that manifest where no loader looks, or have none. `libEGL_nvidia.so.0` is the same driver and
//! needs neither, so whorls writes a manifest for that where it must.

use std::ffi::OsString;
use std::path::{Path, PathBuf};

use super::system::{DRIVER_VARIABLES, System, entries};

pub const DESKTOP_DRIVER: &str = "libGLX_nvidia.so.0";
pub const HEADLESS_DRIVER: &str = "libEGL_nvidia.so.0";
/// What the desktop driver needs, each with its package in Debian and Ubuntu.
const DESKTOP_LIBRARIES: [(&str, &str); 3] =
    [("libEGL.so.1", "libegl1"), ("libXext.so.6", "libxext6"), ("libX11.so.6", "libx11-6")];
/// Where container runtimes and cloud images mount the driver.
const MOUNTS: [&str; 3] = ["usr/local/nvidia", "home/kubernetes/bin/nvidia", "run/opengl-driver"];
const VULKAN_MANIFESTS: &str = "vulkan/icd.d";
const EGL_MANIFESTS: &str = "glvnd/egl_vendor.d";
const EGL_VARIABLE: &str = "__EGL_VENDOR_LIBRARY_FILENAMES";

type Variables = Vec<(&'static str, OsString)>;

pub fn is_manifest(path: &Path) -> bool {
    path.file_name().is_some_and(|name| name.to_string_lossy().contains("nvidia"))
}

pub(super) fn has_card(system: System) -> bool {
    !entries(&system.root.join("dev"), "nvidia").is_empty()
}

/// One of the driver's own libraries, where the dynamic linker finds it or else in a mount.
pub(super) fn driver(system: System, name: &str) -> Option<PathBuf> {
    let mounted =
        MOUNTS.iter().flat_map(|mount| ["lib64", "lib"].map(|folder| system.root.join(mount).join(folder).join(name)));
    system.library(name).into_iter().chain(mounted).find(|path| path.exists())
}

/// The libraries that the desktop driver lacks here, each with its package.
pub(super) fn missing_libraries(system: System) -> Vec<(&'static str, &'static str)> {
    DESKTOP_LIBRARIES.into_iter().filter(|(name, _)| system.library(name).is_none()).collect()
}

fn mounted_manifest(system: System, folder: &str) -> Option<PathBuf> {
    let folders =
        MOUNTS.iter().flat_map(|mount| ["share", ""].map(|part| system.root.join(mount).join(part).join(folder)));
    folders.flat_map(|folder| entries(&folder, "")).find(|path| is_manifest(path))
}

/// Writes a manifest for the driver in `library` into the first of `folders` that takes it.
fn write_manifest(library: &Path, folders: &[PathBuf]) -> Option<PathBuf> {
    let driver = serde_json::json!({ "library_path": library.to_str()?, "api_version": "1.3.0" });
    let text = serde_json::json!({ "file_format_version": "1.0.0", "ICD": driver }).to_string();
    // Machines with different drivers may share a home folder, and processes may start together.
    let name = format!("nvidia-{:016x}.json", super::program::hash_of(library));
    folders.iter().find_map(|folder| {
        let path = folder.join(&name);
        if std::fs::read_to_string(&path).is_ok_and(|stored| stored == text) {
            return Some(path);
        }
        let partial = path.with_extension(format!("{}.partial", std::process::id()));
        std::fs::create_dir_all(folder).ok()?;
        std::fs::write(&partial, &text).ok()?;
        std::fs::rename(&partial, &path).ok().map(|()| path)
    })
}

/// What the loaders must be told. Nothing if there is no card, if the user has chosen the drivers, or if all is in
/// place.
fn variables_on(system: System, writable: &[PathBuf]) -> Variables {
    if !has_card(system) || DRIVER_VARIABLES.iter().any(|name| (system.variable)(name).is_some()) {
        return Vec::new();
    }
    let (installed, others): (Vec<PathBuf>, Vec<PathBuf>) =
        system.manifests(VULKAN_MANIFESTS).into_iter().partition(|path| is_manifest(path));
    let mut variables = Variables::new();
    let egl_finds_it = (system.variable)(EGL_VARIABLE).is_some()
        || system.manifests(EGL_MANIFESTS).iter().any(|path| is_manifest(path));
    if !egl_finds_it {
        variables.extend(mounted_manifest(system, EGL_MANIFESTS).map(|path| (EGL_VARIABLE, path.into_os_string())));
    }
    let desktop_loads = system.library(DESKTOP_DRIVER).is_some()
        && missing_libraries(system).is_empty()
        && (egl_finds_it || !variables.is_empty());
    if desktop_loads && !installed.is_empty() {
        return variables;
    }
    let mounted = mounted_manifest(system, VULKAN_MANIFESTS);
    let written =
        || write_manifest(&driver(system, HEADLESS_DRIVER).or_else(|| driver(system, DESKTOP_DRIVER))?, writable);
    let manifest = mounted.filter(|_| desktop_loads).or_else(written);
    // The list replaces the loader's search, so it keeps the other vendors' drivers. Old loaders know only the second
    // name.
    if let Some(list) = manifest.and_then(|manifest| std::env::join_paths([manifest].into_iter().chain(others)).ok()) {
        variables.extend(DRIVER_VARIABLES.map(|name| (name, list.clone())));
    }
    variables
}

/// The variables with which this machine's loaders find the driver.
pub fn variables() -> Variables {
    if !cfg!(target_os = "linux") {
        return Vec::new();
    }
    let own_folders =
        [super::cache::folder(), std::env::var_os("XDG_RUNTIME_DIR").map(PathBuf::from), private_folder()];
    variables_on(System::this_one(), &own_folders.into_iter().flatten().collect::<Vec<_>>())
}

/// A folder among the temporary files that only this user can write to, since a manifest names code to run.
#[cfg(unix)]
fn private_folder() -> Option<PathBuf> {
    use std::os::unix::fs::{DirBuilderExt, MetadataExt};
    has_card(System::this_one()).then_some(())?;
    // SAFETY: the call has no arguments, and cannot fail.
    let user = unsafe { libc::geteuid() };
    let folder = std::env::temp_dir().join(format!("whorls-{user}"));
    let _ = std::fs::DirBuilder::new().mode(0o700).create(&folder);
    let about = folder.symlink_metadata().ok()?;
    (about.is_dir() && about.uid() == user && about.mode() & 0o022 == 0).then_some(folder)
}

#[cfg(not(unix))]
fn private_folder() -> Option<PathBuf> {
    None
}

/// Sets those variables, unless the process has other threads, which might be reading the environment.
pub fn announce() {
    if entries(Path::new("/proc/self/task"), "").len() == 1 {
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

    /// The variables on a machine with these files. A manifest that was written stands as its library.
    fn told(files: &[&str], chosen: Option<&str>) -> Vec<String> {
        let files: Vec<_> = files.iter().flat_map(|names| names.split(' ')).map(|name| (name, "")).collect();
        let root = crate::testing::tree(&files);
        let variable = |name: &str| chosen.filter(|_| name == "VK_DRIVER_FILES").map(str::to_owned);
        let folders = ["dev/nvidia0/unwritable", "cache"].map(|name| root.path().join(name));
        let described =
            |path: PathBuf| match serde_json::from_slice::<serde_json::Value>(&std::fs::read(&path).unwrap()) {
                Ok(written) => written["ICD"]["library_path"].as_str().unwrap().to_owned(),
                Err(_) => path.display().to_string(),
            };
        let line = |(name, list): (&str, OsString)| {
            let paths: Vec<String> = std::env::split_paths(&list).map(described).collect();
            format!("{name}={}", paths.join(" ").replace(&format!("{}/", root.path().display()), ""))
        };
        variables_on(System { root: root.path(), variable: &variable }, &folders).into_iter().map(line).collect()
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
        let expected = [vec![format!("{EGL_VARIABLE}={egl}")], drivers(&format!("{vulkan} {mesa}"))].concat();
        assert_eq!(told(&[CARD, DESKTOP, MOUNTED, mesa], None), expected);
    }

    #[test]
    fn the_headless_driver_stands_in_where_a_manifest_or_a_library_is_missing() {
        assert_eq!(told(&[CARD, HEADLESS], None), drivers(HEADLESS));
        assert_eq!(told(&[CARD, DESKTOP, HEADLESS], None), drivers(HEADLESS));
        for missing in ["libEGL.so.1", "libXext.so.6"] {
            assert_eq!(told(&[CARD, &DESKTOP.replace(missing, "other"), INSTALLED, HEADLESS], None), drivers(HEADLESS));
        }
        assert_eq!(told(&[CARD, DESKTOP], None), drivers("usr/lib/libGLX_nvidia.so.0"));
    }
}
