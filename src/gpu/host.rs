//! What the computer, the container or the batch job offers this process: memory, and folders for its own files.

use std::path::{Path, PathBuf};

/// For each version of cgroups: its mount, and the file and the key of a group's limit and of its unreclaimable use.
const CGROUPS: [[&str; 3]; 2] =
    [["sys/fs/cgroup", "memory.max", "anon"], ["sys/fs/cgroup/memory", "memory.limit_in_bytes", "total_rss"]];

/// The path in the variable `own`, or else `inside` the user's folder that one of `usual` names, or that lies `at_home`.
pub fn user_path(own: &str, usual: [&str; 2], at_home: &str, inside: &str) -> Option<PathBuf> {
    let named = |name: &str| std::env::var_os(name).filter(|value| !value.is_empty()).map(PathBuf::from);
    let folder = || usual.into_iter().find_map(named).or_else(|| Some(std::env::home_dir()?.join(at_home)));
    named(own).or_else(|| Some(folder()?.join(inside)))
}

/// None if the system does not tell.
pub fn available_bytes() -> Option<u64> {
    let mut system = sysinfo::System::new();
    system.refresh_memory();
    // macOS counts other programs' active pages as available.
    let unused =
        if cfg!(target_os = "macos") { system.total_memory().saturating_sub(system.used_memory()) } else { u64::MAX };
    let machine = Some(system.available_memory().min(unused)).filter(|&bytes| bytes > 0);
    machine.into_iter().chain(cgroup_room(Path::new("/"))).min()
}

/// The least room in this process's cgroup and in those above it. Slurm limits a job, and runs each task further down.
fn cgroup_room(root: &Path) -> Option<u64> {
    let read = |path: &Path| std::fs::read_to_string(path).ok();
    let rooms = |line: &str| {
        let (controllers, group) = line.split_once(':')?.1.split_once(':')?;
        let version_1 = controllers.split(',').any(|name| name == "memory");
        let [mount, limit, used] = (version_1 || controllers.is_empty()).then(|| CGROUPS[usize::from(version_1)])?;
        let room = |group: &Path| {
            let folder = root.join(mount).join(group);
            let limit: u64 = read(&folder.join(limit))?.trim().parse().ok()?;
            let statistics = read(&folder.join("memory.stat")).unwrap_or_default();
            let used = statistics.lines().find_map(|line| line.strip_prefix(used)?.strip_prefix(' ')?.parse().ok());
            Some(limit.saturating_sub(used.unwrap_or(0)))
        };
        Path::new(group.trim_start_matches('/')).ancestors().filter_map(room).min()
    };
    read(&root.join("proc/self/cgroup"))?.lines().filter_map(rooms).min()
}

#[cfg(test)]
#[test]
fn a_jobs_limit_holds_for_its_tasks_under_either_version_of_cgroups() {
    let room = |files: &[(&str, &str)]| cgroup_room(crate::testing::tree(files).path());
    let unified = [
        ("proc/self/cgroup", "0::/slurm/job_7/step_0/task_0\n"),
        ("sys/fs/cgroup/slurm/job_7/step_0/task_0/memory.max", "max\n"),
        ("sys/fs/cgroup/slurm/job_7/memory.max", "4000\n"),
        ("sys/fs/cgroup/slurm/job_7/memory.stat", "anon_thp 7\nanon 1000\nfile 2500\n"),
        ("sys/fs/cgroup/slurm/job_8/memory.max", "10\n"),
    ];
    assert_eq!(room(&unified), Some(3000));
    assert_eq!(room(&unified[..2]), None);
    let separate = [
        ("proc/self/cgroup", "5:cpu:/other\n4:memory:/docker/outside\n"),
        ("sys/fs/cgroup/memory/memory.limit_in_bytes", "900\n"),
    ];
    assert_eq!(room(&separate), Some(900));
}
