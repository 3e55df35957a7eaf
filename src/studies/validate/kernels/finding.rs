//! How a trial went in each manner of running it, and which kernels are to blame for a failure.

use super::TOLERANCE;
use super::outcome::{self, KernelCode, KernelCodes, TrialOutcome};
use super::stored::PartDifference;
use super::trials::KernelTrial;
use crate::case::Case;
use crate::engine::numerics::digits::rounded;
use crate::error::Result;
use crate::gpu::Device;

/// A failure lists this many kernels at most.
const MOST_SUSPECTS: usize = 6;

/// One way to run a trial.
pub struct Manner {
    device: Device,
    is_checked: bool,
    is_batched: bool,
}

impl Manner {
    pub fn all(device: &Device) -> Vec<Self> {
        let mut manners = Vec::new();
        for is_checked in [false, true] {
            let device = device.with_checks(is_checked);
            for is_batched in [false, true] {
                manners.push(Self { device: device.clone(), is_checked, is_batched });
            }
        }
        manners
    }

    fn name(&self) -> String {
        let company = if self.is_batched { "in a batch" } else { "alone" };
        let with = if self.is_checked { "with" } else { "without" };
        format!("{company}, {with} bounds checks")
    }
}

/// How one trial went in one manner.
pub struct TrialFinding {
    pub trial: String,
    manner: String,
    is_checked: bool,
    kernels: KernelCodes,
    /// That of the part that differs most, or why there is no result.
    difference: Result<PartDifference>,
}

impl TrialFinding {
    /// Runs the trial. `compare` gives the worst part of an outcome.
    pub fn of(
        trial: &KernelTrial,
        case: &Case,
        manner: &Manner,
        compare: impl Fn(&TrialOutcome) -> PartDifference,
    ) -> Self {
        let mut kernels = KernelCodes::new();
        let outcomes = outcome::run(&manner.device, case, manner.is_batched, &mut kernels);
        let difference = outcomes.map(|outcomes| PartDifference::worst(outcomes.iter().map(compare)));
        Self { trial: trial.name(), manner: manner.name(), is_checked: manner.is_checked, kernels, difference }
    }

    pub fn name(&self) -> String {
        format!("{} ({})", self.trial, self.manner)
    }

    /// The size of the difference, which is infinite if there is no result.
    pub fn size(&self) -> f64 {
        self.difference.as_ref().map_or(f64::INFINITY, |difference| difference.size)
    }

    pub fn holds(&self) -> bool {
        self.size() <= TOLERANCE
    }

    /// The number of failures that ran a kernel, or None if a sound run has cleared it.
    fn failures_with(&self, kernel: &KernelCode, all: &[Self]) -> Option<usize> {
        let mut failures = 0;
        // Bounds checks make other machine code of the same kernel, so a run clears it only for its own kind.
        for other in all.iter().filter(|other| other.is_checked == self.is_checked && other.kernels.contains(kernel)) {
            if other.holds() {
                return None;
            }
            failures += 1;
        }
        Some(failures)
    }

    /// Of a failure's kernels that are in no sound run, those that the most failures share.
    fn suspects(&self, all: &[Self]) -> Vec<&str> {
        let mut uncleared = Vec::new();
        for kernel in &self.kernels {
            if let Some(failures) = self.failures_with(kernel, all) {
                uncleared.push((kernel.name.as_str(), failures));
            }
        }
        let most_failures = uncleared.iter().map(|(_, failures)| *failures).max().unwrap_or(0);
        uncleared.retain(|(_, failures)| *failures == most_failures);
        let mut names: Vec<&str> = uncleared.into_iter().map(|(name, _)| name).collect();
        names.dedup();
        names
    }

    /// What went wrong in a failure, and where to look.
    pub fn complaint(&self, all: &[Self]) -> String {
        let fault = match &self.difference {
            Ok(difference) => format!("its `{}` differs by {}", difference.part, rounded(difference.size, 2)),
            Err(error) => error.to_string(),
        };
        let kernels = match &self.suspects(all)[..] {
            [] => String::new(),
            [kernel] => format!(". Suspect the kernel {kernel}"),
            kernels if kernels.len() <= MOST_SUSPECTS => format!(". Suspect the kernels {}", kernels.join(", ")),
            kernels => format!(". None of its {} own kernels is in a sound trial", kernels.len()),
        };
        format!("{}: {fault}{kernels}", self.name())
    }
}
