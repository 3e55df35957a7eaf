//! Where a Linux system keeps its drivers and their libraries.

use std::path::{Path, PathBuf};

const LIBRARY_FOLDERS: [&str; 8] = [
    "usr/lib/x86_64-linux-gnu",
    "usr/lib/aarch64-linux-gnu",
    "lib/x86_64-linux-gnu",
    "usr/lib64",
    "usr/lib",
    "usr/local/lib",
    "lib64",
    "lib",
];
/// The loaders look for manifests below these, unless the variables of the XDG specification name others.
const CONFIGURATION_FOLDERS: [&str; 4] = ["etc/xdg", "etc", "usr/local/share", "usr/share"];
/// Either of these replaces the Vulkan loader's own search.
pub const DRIVER_VARIABLES: [&str; 2] = ["VK_DRIVER_FILES", "VK_ICD_FILENAMES"];
/// Where Vulkan's manifests lie below a configuration folder. Each names the library of one driver.
pub const VULKAN_MANIFESTS: &str = "vulkan/icd.d";

/// A file system and an environment, so that tests can stand in for a machine.
#[derive(Clone, Copy)]
pub struct System<'a> {
    pub root: &'a Path,
    /// Looks up a variable.
    pub environment: &'a dyn Fn(&str) -> Option<String>,
}

/// The entries of a folder whose names begin with `prefix`, in order.
pub fn entries(folder: &Path, prefix: &str) -> Vec<PathBuf> {
    let Ok(listing) = std::fs::read_dir(folder) else { return Vec::new() };
    let named = listing.flatten().filter(|entry| entry.file_name().to_string_lossy().starts_with(prefix));
    let mut paths: Vec<PathBuf> = named.map(|entry| entry.path()).collect();
    paths.sort();
    paths
}

impl System<'_> {
    pub fn this_one() -> System<'static> {
        System { root: Path::new("/"), environment: &|name| std::env::var(name).ok() }
    }

    pub fn variable(self, name: &str) -> Option<String> {
        (self.environment)(name)
    }

    /// The paths in a variable that lists some.
    pub fn paths_in(self, name: &str) -> Vec<PathBuf> {
        let list = self.variable(name).unwrap_or_default();
        std::env::split_paths(&list).filter(|path| !path.as_os_str().is_empty()).collect()
    }

    /// Where the dynamic linker finds a library.
    pub fn library(self, name: &str) -> Option<PathBuf> {
        let mut folders = self.paths_in("LD_LIBRARY_PATH");
        folders.extend(self.configured_library_folders());
        folders.extend(LIBRARY_FOLDERS.map(|folder| self.root.join(folder)));
        folders.iter().map(|folder| folder.join(name)).find(|path| path.exists())
    }

    /// The folders that the dynamic linker's configuration lists.
    fn configured_library_folders(self) -> Vec<PathBuf> {
        let mut folders = Vec::new();
        for file in entries(&self.root.join("etc/ld.so.conf.d"), "") {
            let text = std::fs::read_to_string(file).unwrap_or_default();
            let below_root = text.lines().filter_map(|line| line.trim().strip_prefix('/'));
            folders.extend(below_root.map(|folder| self.root.join(folder)));
        }
        folders
    }

    /// The manifests that the loaders find by themselves in a folder such as `vulkan/icd.d`.
    pub fn manifests(self, folder: &str) -> Vec<PathBuf> {
        let mut starts = CONFIGURATION_FOLDERS.map(|start| self.root.join(start)).to_vec();
        starts.extend(self.paths_in("XDG_CONFIG_DIRS"));
        starts.extend(self.paths_in("XDG_DATA_DIRS"));
        let mut manifests: Vec<PathBuf> = starts.iter().flat_map(|start| entries(&start.join(folder), "")).collect();
        manifests.retain(|path| path.extension().is_some_and(|extension| extension == "json"));
        manifests.sort();
        manifests.dedup();
        manifests
    }
}
