//! A kernel that holds a line of quads on chip while it loads, transforms and stores it.
//!
//! The kernel's file defines the hooks of its phases, and `fn wanted() -> bool`, which prunes lines. A plan runs them
//! in one of two forms: a team of invocations for each line, or one invocation that is fully unrolled.

use super::shape::SLOT_ALIGNMENT;
use super::{AXIS_NAMES, Line, team, unrolled};
use crate::gpu::{Domain, Kernel, Recorder, Style, Target};

/// The longest line that a software adapter unrolls. Beyond it, compilation takes too long.
const LONGEST_UNROLLED: u32 = 192;

fn is_unrolled(length: u32, target: &Target) -> bool {
    target.style == Style::Cpu && length <= LONGEST_UNROLLED
}

/// Whether so many slots of this length fit on the chip, even with the most padding.
pub fn can_hold(length: u32, slots: u32, target: &Target) -> bool {
    let quads = slots * (length + SLOT_ALIGNMENT - 1);
    u64::from(quads) * target.quad_bytes() <= target.workgroup_bytes.into()
}

/// Whether lines of this length along y or z leave room for sums of `Phase::Gather` with so many quads. There is always
/// room for one.
pub fn can_gather(length: u32, sum_quads: u32, target: &Target) -> bool {
    target.tuning.gathers && (is_unrolled(length, target) || team::can_gather(length, sum_quads, target))
}

impl Line {
    /// Records `kernel` for every line of `size` along the axis, and each of `fields`.
    pub fn record(&self, recorder: &mut Recorder, kernel: Kernel, size: [u32; 3], fields: u32) {
        let domain = Domain::lines(self.axis, size, fields);
        let kernel = kernel.named(AXIS_NAMES[self.axis]).uint("LENGTH", self.length).uint("AXIS", self.axis as u32);
        if is_unrolled(self.length, &recorder.target()) {
            unrolled::record_line(recorder, self, kernel, domain, fields);
        } else {
            team::record_line(recorder, self, kernel, domain);
        }
    }
}
