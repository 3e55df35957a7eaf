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

/// A file system and an environment, so that tests can stand in for a machine.
#[derive(Clone, Copy)]
pub struct System<'a> {
    pub root: &'a Path,
    pub variable: &'a dyn Fn(&str) -> Option<String>,
}

/// The entries of a folder whose names begin with `prefix`, in order.
pub fn entries(folder: &Path, prefix: &str) -> Vec<PathBuf> {
    let listed = std::fs::read_dir(folder).into_iter().flatten().flatten();
    let named = listed.filter(|entry| entry.file_name().to_string_lossy().starts_with(prefix));
    let mut paths: Vec<PathBuf> = named.map(|entry| entry.path()).collect();
    paths.sort();
    paths
}

impl System<'_> {
    pub fn this_one() -> System<'static> {
        System { root: Path::new("/"), variable: &|name| std::env::var(name).ok() }
    }

    /// The paths in a variable that lists some.
    pub fn paths_in(self, name: &str) -> Vec<PathBuf> {
        let list = (self.variable)(name).unwrap_or_default();
        std::env::split_paths(&list).filter(|path| !path.as_os_str().is_empty()).collect()
    }

    /// Where the dynamic linker finds a library.
    pub fn library(self, name: &str) -> Option<PathBuf> {
        let read = |file: PathBuf| std::fs::read_to_string(file).ok();
        let configured: Vec<String> =
            entries(&self.root.join("etc/ld.so.conf.d"), "").into_iter().filter_map(read).collect();
        let configured =
            configured.iter().flat_map(|text| text.lines()).filter_map(|line| line.trim().strip_prefix('/'));
        let folders = configured.chain(LIBRARY_FOLDERS).map(|folder| self.root.join(folder));
        self.paths_in("LD_LIBRARY_PATH")
            .into_iter()
            .chain(folders)
            .map(|folder| folder.join(name))
            .find(|path| path.exists())
    }

    /// The manifests that the loaders find by themselves in a folder such as `vulkan/icd.d`.
    pub fn manifests(self, folder: &str) -> Vec<PathBuf> {
        let usual = CONFIGURATION_FOLDERS.iter().map(|start| self.root.join(start));
        let named = ["XDG_CONFIG_DIRS", "XDG_DATA_DIRS"].into_iter().flat_map(|name| self.paths_in(name));
        let mut manifests: Vec<PathBuf> =
            usual.chain(named).flat_map(|start| entries(&start.join(folder), "")).collect();
        manifests.retain(|path| path.extension().is_some_and(|extension| extension == "json"));
        manifests.sort();
        manifests.dedup();
        manifests
    }
}
