//! Hands a sweep's members to its devices, in batches that share kernels, as each device comes free.

use std::collections::{HashMap, VecDeque};

use crate::engine::fit;
use crate::error::{ErrorKind, Result};
use crate::gpu::Device;
use crate::studies::run::console::Console;
use crate::studies::run::job::Job;

/// More points than this in a batch make a GPU no faster, and would only delay its first step and its last files.
const POINTS_A_BATCH: u64 = 1 << 23;

/// Members that share kernels.
struct Group<'a> {
    jobs: VecDeque<&'a Job>,
    /// How many of them each device holds in one lane, and in each of two. It is 0 for one that is passed over.
    capacities: Vec<[usize; 2]>,
    /// An even share among the devices that can take them.
    share: usize,
}

pub struct Queue<'a> {
    groups: Vec<Group<'a>>,
    /// Whether the devices are of one model, so that even shares end together.
    alike: bool,
    /// For each device, the batches that it holds at once: one that steps, and if there is room one that starts or ends.
    pub lanes: Vec<usize>,
}

impl<'a> Queue<'a> {
    /// Refuses a member that no device can run.
    pub fn new(jobs: &[&'a Job], devices: &[Device], console: &Console) -> Result<Self> {
        let (mut sets, mut known) = (Vec::<VecDeque<&Job>>::new(), HashMap::new());
        for &job in jobs {
            let tunings: Vec<_> = devices.iter().map(|device| job.tuned(device).tuning).collect();
            let index = *known.entry((job.case.spec.structure(), tunings)).or_insert(sets.len());
            sets.resize_with(sets.len().max(index + 1), VecDeque::new);
            sets[index].push_back(job);
        }
        let group = |jobs: VecDeque<&'a Job>| {
            let (case, member) = (&jobs[0].case, jobs[0].prefix.trim_end_matches([':', ' ']));
            let capacity = |device: &Device| {
                fit::capacity(
                    &case.spec,
                    jobs[0].tuned(device).target(case.spec.precision)?,
                    device.usable_bytes,
                    devices.len(),
                )
            };
            let found: Vec<Result<[usize; 2]>> = devices.iter().map(capacity).collect();
            let able = found.iter().flatten().count();
            for (device, error) in
                devices.iter().zip(&found).filter_map(|(device, found)| Some((device, found.as_ref().err()?)))
            {
                if able == 0 || error.kind() != ErrorKind::Device {
                    return Err(error.clone().within(member));
                }
                console.warn(format!("{} is passed over for {member} and those like it: {error}", device.name()));
            }
            let capacities = found.into_iter().map(Result::unwrap_or_default).collect();
            Ok(Group { share: jobs.len().div_ceil(able), jobs, capacities })
        };
        let alike = devices.iter().all(|device| device.name() == devices[0].name());
        let groups: Vec<Group> = sets.into_iter().map(group).collect::<Result<_>>()?;
        let lanes = |(index, device): (usize, &Device)| {
            1 + usize::from(device.takes_threads() && groups.iter().all(|group| group.capacities[index] != [1, 0]))
        };
        Ok(Self { lanes: devices.iter().enumerate().map(lanes).collect(), groups, alike })
    }

    /// The next batch for a lane of the device with this index. None once nothing that it should run is left.
    pub fn take(&mut self, device: usize, lane: usize) -> Option<Vec<&'a Job>> {
        let group = self.groups.iter_mut().find(|group| !group.jobs.is_empty() && group.capacities[device][0] > 0)?;
        let able = group.capacities.iter().filter(|capacity| capacity[0] > 0).count();
        // Among unlike devices a batch is half a share of what is left, so that the faster comes back for more.
        let share = if self.alike || able == 1 { group.share } else { group.jobs.len().div_ceil(2 * able) };
        let filling = (POINTS_A_BATCH / group.jobs[0].case.spec.points()).max(1) as usize;
        let most = filling.min(group.capacities[device][self.lanes[device] - 1]);
        let count = share.div_ceil(share.div_ceil(most)).min(group.jobs.len());
        // Near the end, a batch that waited in a second lane would be missed by an idle device.
        let hoards = lane > 0 && able > 1 && group.jobs.len() < 2 * able * count;
        (!hoards).then(|| group.jobs.drain(..count).collect())
    }

    pub fn waiting(&self) -> impl Iterator<Item = &'a Job> {
        self.groups.iter().flat_map(|group| group.jobs.iter().copied())
    }
}

#[cfg(test)]
#[test]
fn a_faster_device_takes_more_and_one_without_room_is_passed_over() {
    let job = |grid: &str| {
        let case = crate::Case::built_in("forced").unwrap().with(&[("grid", grid)]).unwrap();
        Job::new(case, "unused".into(), "member 0: ".into())
    };
    let (small, large, fast) = (job("8"), job("64"), crate::testing::device());
    let mut slow = fast.clone();
    (slow.summary.name, slow.usable_bytes) = ("slow".into(), 16 << 20);
    let (devices, console) = ([slow.clone(), fast.clone()], Console::default());
    let mut queue = Queue::new(&[&small; 40], &devices, &console).unwrap();
    assert_eq!(queue.take(0, 0).unwrap().len(), 10);
    assert_eq!(std::iter::from_fn(|| queue.take(1, 0)).flatten().count(), 30);
    let mut queue = Queue::new(&[&large; 3], &devices, &console).unwrap();
    assert!(queue.take(0, 0).is_none() && queue.take(1, 0).unwrap().len() == 3);
    let mut queue = Queue::new(&[&small; 40], &[fast.clone(), fast.clone()], &console).unwrap();
    assert!(queue.take(0, 0).unwrap().len() == 20 && queue.take(0, 1).is_none());
    let mut queue = Queue::new(&[&small; 3000], &[fast], &console).unwrap();
    assert_eq!([0, 1, 0].map(|lane| queue.take(0, lane).unwrap().len()), [1000; 3]);
    assert_eq!(Queue::new(&[&large], &[slow], &console).err().unwrap().exit_code(), 4);
}
