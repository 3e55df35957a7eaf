//! What the computer, the container or the batch job offers this process: memory, and folders for its own files.

use std::fs::read_to_string;
use std::path::{Path, PathBuf};

/// Where one version of cgroups tells of a group's memory.
struct CgroupFiles {
    mount: &'static str,
    limit_file: &'static str,
    /// The key in `memory.stat` of the use that cannot be reclaimed.
    used_key: &'static str,
}

const CGROUPS_V1: CgroupFiles =
    CgroupFiles { mount: "sys/fs/cgroup/memory", limit_file: "memory.limit_in_bytes", used_key: "total_rss" };
const CGROUPS_V2: CgroupFiles = CgroupFiles { mount: "sys/fs/cgroup", limit_file: "memory.max", used_key: "anon" };

/// The path in an environment variable, unless that is unset or empty.
pub(super) fn path_in(variable: &str) -> Option<PathBuf> {
    std::env::var_os(variable).filter(|value| !value.is_empty()).map(PathBuf::from)
}

fn in_home(folder: &str) -> Option<PathBuf> {
    Some(std::env::home_dir()?.join(folder))
}

/// Where this user's programs keep their settings.
pub(super) fn configuration_folder() -> Option<PathBuf> {
    path_in("XDG_CONFIG_HOME").or_else(|| path_in("APPDATA")).or_else(|| in_home(".config"))
}

/// Where this user's programs keep what they can make again.
pub(super) fn cache_folder() -> Option<PathBuf> {
    path_in("XDG_CACHE_HOME").or_else(|| path_in("LOCALAPPDATA")).or_else(|| in_home(".cache"))
}

/// The memory that this process can still take. None if the system does not tell.
pub fn available_bytes() -> Option<u64> {
    let limits = [machine_room(), cgroup_room(Path::new("/"))];
    limits.into_iter().flatten().min()
}

fn machine_room() -> Option<u64> {
    let mut system = sysinfo::System::new();
    system.refresh_memory();
    let mut bytes = system.available_memory();
    // macOS counts other programs' active pages as available.
    if cfg!(target_os = "macos") {
        bytes = bytes.min(system.total_memory().saturating_sub(system.used_memory()));
    }
    (bytes > 0).then_some(bytes)
}

/// The least room in any cgroup of this process. `root` is that of the file system.
fn cgroup_room(root: &Path) -> Option<u64> {
    let memberships = read_to_string(root.join("proc/self/cgroup")).ok()?;
    memberships.lines().filter_map(|membership| room_in_hierarchy(root, membership)).min()
}

/// The least room in one group and in those above it. Slurm limits a job, and runs each task further down.
/// `membership` is a line such as `4:memory:/slurm/job_7`, which under version 2 names no controllers.
fn room_in_hierarchy(root: &Path, membership: &str) -> Option<u64> {
    let (_, after_number) = membership.split_once(':')?;
    let (controllers, group) = after_number.split_once(':')?;
    let files = if controllers.is_empty() {
        CGROUPS_V2
    } else if controllers.split(',').any(|name| name == "memory") {
        CGROUPS_V1
    } else {
        return None;
    };
    let mount = root.join(files.mount);
    let group = Path::new(group.trim_start_matches('/'));
    group.ancestors().filter_map(|ancestor| room_in_group(&mount.join(ancestor), &files)).min()
}

/// None if the group has no limit.
fn room_in_group(folder: &Path, files: &CgroupFiles) -> Option<u64> {
    let limit = read_to_string(folder.join(files.limit_file)).ok()?;
    let limit: u64 = limit.trim().parse().ok()?;
    let statistics = read_to_string(folder.join("memory.stat")).unwrap_or_default();
    let prefix = format!("{} ", files.used_key);
    let used = statistics.lines().find_map(|line| line.strip_prefix(&prefix)?.parse().ok());
    Some(limit.saturating_sub(used.unwrap_or(0)))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn room(files: &[(&str, &str)]) -> Option<u64> {
        cgroup_room(crate::testing::tree(files).path())
    }

    #[test]
    fn a_jobs_limit_holds_for_its_tasks_under_either_version_of_cgroups() {
        let version_2 = [
            ("proc/self/cgroup", "0::/slurm/job_7/step_0/task_0\n"),
            ("sys/fs/cgroup/slurm/job_7/step_0/task_0/memory.max", "max\n"),
            ("sys/fs/cgroup/slurm/job_7/memory.max", "4000\n"),
            ("sys/fs/cgroup/slurm/job_7/memory.stat", "anon_thp 7\nanon 1000\nfile 2500\n"),
            ("sys/fs/cgroup/slurm/job_8/memory.max", "10\n"),
        ];
        assert_eq!(room(&version_2), Some(3000));
        assert_eq!(room(&version_2[..2]), None);

        let version_1 = [
            ("proc/self/cgroup", "5:cpu:/other\n4:memory:/docker/outside\n"),
            ("sys/fs/cgroup/memory/memory.limit_in_bytes", "900\n"),
        ];
        assert_eq!(room(&version_1), Some(900));
    }
}
