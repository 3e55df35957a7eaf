//! Hands a sweep's members to its devices, in batches that share kernels, as each device comes free.

use std::collections::{HashMap, VecDeque};

use crate::error::{ErrorKind, Result};
use crate::gpu::Device;
use crate::run::console::Console;
use crate::run::fit;
use crate::run::job::Job;
use crate::solver;

/// Members that share kernels.
struct Group<'a> {
    jobs: VecDeque<&'a Job>,
    /// How many of them each device holds at once, which is 0 for one that is passed over.
    capacities: Vec<usize>,
    /// An even share among the devices that can take them.
    share: usize,
}

pub struct Queue<'a> {
    groups: Vec<Group<'a>>,
    /// Whether the devices are of one model, so that even shares end together.
    alike: bool,
}

impl<'a> Queue<'a> {
    /// Refuses a member that no device can run.
    pub fn new(jobs: &[&'a Job], devices: &[Device], console: &Console) -> Result<Self> {
        let (mut sets, mut known) = (Vec::<VecDeque<&Job>>::new(), HashMap::new());
        for &job in jobs {
            let tunings: Vec<_> = devices.iter().map(|device| job.tuned(device).tuning).collect();
            let index = *known.entry((solver::structure(&job.case), tunings)).or_insert(sets.len());
            sets.resize_with(sets.len().max(index + 1), VecDeque::new);
            sets[index].push_back(job);
        }
        let group = |jobs: VecDeque<&'a Job>| {
            let (case, member) = (&jobs[0].case, jobs[0].prefix.trim_end_matches([':', ' ']));
            let capacity = |device: &Device| {
                fit::capacity(
                    case,
                    jobs[0].tuned(device).target(case.spec.precision)?,
                    device.usable_bytes,
                    devices.len(),
                )
            };
            let found: Vec<Result<usize>> = devices.iter().map(capacity).collect();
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
        Ok(Self { groups: sets.into_iter().map(group).collect::<Result<_>>()?, alike })
    }

    /// The next batch for the device with this index. None once nothing that it can run is left.
    pub fn take(&mut self, device: usize) -> Option<Vec<&'a Job>> {
        let group = self.groups.iter_mut().find(|group| !group.jobs.is_empty() && group.capacities[device] > 0)?;
        let able = group.capacities.iter().filter(|&&capacity| capacity > 0).count();
        // Among unlike devices a batch is half a share of what is left, so that the faster comes back for more.
        let share = if self.alike || able == 1 { group.share } else { group.jobs.len().div_ceil(2 * able) };
        let count = share.div_ceil(share.div_ceil(group.capacities[device])).min(group.jobs.len());
        Some(group.jobs.drain(..count).collect())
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
    assert_eq!(queue.take(0).unwrap().len(), 10);
    assert_eq!(std::iter::from_fn(|| queue.take(1)).flatten().count(), 30);
    let mut queue = Queue::new(&[&large; 3], &devices, &console).unwrap();
    assert!(queue.take(0).is_none() && queue.take(1).unwrap().len() == 3);
    assert_eq!(Queue::new(&[&small; 40], &[fast.clone(), fast], &console).unwrap().take(0).unwrap().len(), 20);
    assert_eq!(Queue::new(&[&large], &[slow], &console).err().unwrap().exit_code(), 4);
}
