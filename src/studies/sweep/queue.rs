//! Hands a sweep's members to its devices, in batches that share kernels, as each device comes free.

use std::collections::{HashMap, VecDeque};

use crate::engine::fit;
use crate::error::{ErrorKind, Result};
use crate::gpu::Device;
use crate::studies::run::console::Console;
use crate::studies::run::job::Job;

/// More points than this in a batch make a GPU no faster, and would only delay its first step and its last files.
const POINTS_A_BATCH: u64 = 1 << 23;

/// The most members like this one that are worth a place in one batch.
pub fn worthwhile_batch(job: &Job) -> usize {
    (POINTS_A_BATCH / job.case.spec.points()).max(1) as usize
}

/// How many members of a group one batch may have on a device. A device that is passed over has room for none.
#[derive(Clone, Copy, Default)]
struct BatchRoom {
    in_one_lane: usize,
    in_each_of_two_lanes: usize,
}

impl BatchRoom {
    fn on(device: &Device, job: &Job, device_count: usize) -> Result<Self> {
        let spec = &job.case.spec;
        let target = job.tuned(device).target(spec.precision)?;
        let [in_one_lane, in_each_of_two_lanes] = fit::capacity(spec, target, device.usable_bytes, device_count)?;
        Ok(Self { in_one_lane, in_each_of_two_lanes })
    }

    fn is_usable(&self) -> bool {
        self.in_one_lane > 0
    }

    /// Whether a single member fills the device.
    fn rules_out_two_lanes(&self) -> bool {
        self.in_one_lane == 1 && self.in_each_of_two_lanes == 0
    }
}

/// Members that share kernels.
struct JobGroup<'a> {
    jobs: VecDeque<&'a Job>,
    /// One for each device.
    rooms: Vec<BatchRoom>,
    /// An even share of all its jobs among the devices that can take them.
    even_share: usize,
}

impl<'a> JobGroup<'a> {
    /// Passes over a device that cannot run these jobs, unless none can.
    fn new(jobs: Vec<&'a Job>, devices: &[Device], console: &Console) -> Result<Self> {
        let member = jobs[0].prefix.trim_end_matches([':', ' ']);
        let found: Vec<_> = devices.iter().map(|device| BatchRoom::on(device, jobs[0], devices.len())).collect();
        let able_devices = found.iter().filter(|room| room.is_ok()).count();
        let mut rooms = Vec::new();
        for (device, room) in devices.iter().zip(found) {
            match room {
                Ok(room) => rooms.push(room),
                Err(error) if able_devices == 0 || error.kind() != ErrorKind::Device => {
                    return Err(error.within(member));
                }
                Err(error) => {
                    let name = device.name();
                    console.warn(format!("{name} is passed over for {member} and those like it: {}", error.message()));
                    rooms.push(BatchRoom::default());
                }
            }
        }
        Ok(Self { even_share: jobs.len().div_ceil(able_devices), jobs: jobs.into(), rooms })
    }
}

/// The sets of jobs that have the same kernels on every device, in the order of their first.
fn by_kernels<'a>(jobs: &[&'a Job], devices: &[Device]) -> Vec<Vec<&'a Job>> {
    let mut sets: Vec<Vec<&Job>> = Vec::new();
    let mut known = HashMap::new();
    for &job in jobs {
        let tunings: Vec<_> = devices.iter().map(|device| job.tuned(device).tuning).collect();
        let index = *known.entry((job.case.spec.structure(), tunings)).or_insert(sets.len());
        if index == sets.len() {
            sets.push(Vec::new());
        }
        sets[index].push(job);
    }
    sets
}

pub struct Queue<'a> {
    groups: Vec<JobGroup<'a>>,
    /// Whether the devices are of one model, so that even shares end together.
    are_devices_alike: bool,
    /// For each device, the batches that it holds at once: one that steps, and if there is room one that starts or
    /// ends.
    pub lanes: Vec<usize>,
}

impl<'a> Queue<'a> {
    /// Refuses a member that no device can run.
    pub fn new(jobs: &[&'a Job], devices: &[Device], console: &Console) -> Result<Self> {
        let mut groups = Vec::new();
        for set in by_kernels(jobs, devices) {
            groups.push(JobGroup::new(set, devices, console)?);
        }
        let mut lanes = Vec::new();
        for (index, device) in devices.iter().enumerate() {
            let is_tight = groups.iter().any(|group| group.rooms[index].rules_out_two_lanes());
            lanes.push(if device.takes_threads() && !is_tight { 2 } else { 1 });
        }
        let are_devices_alike = devices.iter().all(|device| device.name() == devices[0].name());
        Ok(Self { groups, are_devices_alike, lanes })
    }

    /// The next batch for a lane of the device with this index. None once nothing that it should run is left.
    pub fn take(&mut self, device: usize, lane: usize) -> Option<Vec<&'a Job>> {
        let group = self.groups.iter_mut().find(|group| !group.jobs.is_empty() && group.rooms[device].is_usable())?;
        let able_devices = group.rooms.iter().filter(|room| room.is_usable()).count();
        let left = group.jobs.len();

        // Among unlike devices a batch is half a share of what is left, so that the faster comes back for more.
        let shares_evenly = self.are_devices_alike || able_devices == 1;
        let share = if shares_evenly { group.even_share } else { left.div_ceil(2 * able_devices) };

        // A share that is too large for one batch is cut into equal ones.
        let room = group.rooms[device];
        let fitting = if self.lanes[device] == 1 { room.in_one_lane } else { room.in_each_of_two_lanes };
        let batches = share.div_ceil(worthwhile_batch(group.jobs[0]).min(fitting));
        let count = share.div_ceil(batches).min(left);

        // Near the end, a batch that waited in a second lane would be missed by an idle device.
        if lane > 0 && able_devices > 1 && left < 2 * able_devices * count {
            return None;
        }
        Some(group.jobs.drain(..count).collect())
    }

    pub fn waiting(&self) -> impl Iterator<Item = &'a Job> {
        self.groups.iter().flat_map(|group| group.jobs.iter().copied())
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::case::Case;
    use crate::testing;

    fn job_on_grid(grid: &str) -> Job {
        let case = Case::built_in("forced").unwrap().with(&[("grid", grid)]).unwrap();
        Job::new(case, "unused".into(), "member 0: ".into())
    }

    /// A device of another model, with too little memory for a grid of 64.
    fn small_device() -> Device {
        let mut device = testing::device();
        device.summary.name = "small".into();
        device.usable_bytes = 16 << 20;
        device
    }

    fn queue_of<'a>(job: &'a Job, count: usize, devices: &[Device]) -> Result<Queue<'a>> {
        Queue::new(&vec![job; count], devices, &Console::default())
    }

    #[test]
    fn a_faster_device_takes_more() {
        let job = job_on_grid("8");
        let mut queue = queue_of(&job, 40, &[small_device(), testing::device()]).unwrap();
        assert_eq!(queue.take(0, 0).unwrap().len(), 10);
        assert_eq!(std::iter::from_fn(|| queue.take(1, 0)).flatten().count(), 30);
    }

    #[test]
    fn a_device_without_room_is_passed_over_unless_it_is_the_only_one() {
        let job = job_on_grid("64");
        let mut queue = queue_of(&job, 3, &[small_device(), testing::device()]).unwrap();
        assert!(queue.take(0, 0).is_none());
        assert_eq!(queue.take(1, 0).unwrap().len(), 3);
        assert_eq!(queue_of(&job, 1, &[small_device()]).err().unwrap().exit_code(), 4);
    }

    #[test]
    fn a_second_lane_leaves_the_last_batch_to_another_device() {
        let job = job_on_grid("8");
        let mut queue = queue_of(&job, 40, &[testing::device(), testing::device()]).unwrap();
        assert_eq!(queue.take(0, 0).unwrap().len(), 20);
        assert!(queue.take(0, 1).is_none());
    }

    #[test]
    fn a_large_share_is_cut_into_equal_batches() {
        let job = job_on_grid("8");
        let mut queue = queue_of(&job, 3000, &[testing::device()]).unwrap();
        for lane in [0, 1, 0] {
            assert_eq!(queue.take(0, lane).unwrap().len(), 1000);
        }
    }
}
