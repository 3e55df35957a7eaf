//! What is still wrong with a velocity once its layout has been settled.

use super::edges::{MOST_JUMP, SampledPlanes};
use crate::engine::field::Field;
use crate::engine::spec::Spec;
use crate::gpu::fft::AXIS_NAMES;

/// A jump between the ends of an axis that is too small to be a flaw, but large enough to explain one.
const SUSPECT_JUMP: f64 = 1.2;

const USUAL_CAUSES_IN_A_CHANNEL: &str = "It may have other heights (`initial.heights`), another axis normal to the \
    walls (`initial.wall_normal`), a staggered grid (`initial.stagger`) or other sides (`domain`), or slip at the \
    walls";
const USUAL_CAUSES_IN_A_BOX: &str = "It may be compressible, a cut-out that is not periodic, or have halos \
    (`initial.trim`), a staggered grid (`initial.stagger`) or its axes in another order (`initial.axes`)";

/// How far a field is from solenoidal, and why.
#[derive(Clone, Debug, Default)]
pub struct Flaw {
    /// The compressive part of the rms of its fluctuations, roughly.
    pub share: f64,
    /// A sentence on the cause and one on the cure, where the data show them.
    pub cause: Option<String>,
}

impl Flaw {
    /// The change to a field that is worth no warning.
    pub const TOLERATED: f64 = 0.03;

    /// The cause that the data show, or else the usual ones.
    pub fn explanation(&self, spec: &Spec) -> &str {
        match &self.cause {
            Some(cause) => cause,
            None if spec.period(2).is_none() => USUAL_CAUSES_IN_A_CHANNEL,
            None => USUAL_CAUSES_IN_A_BOX,
        }
    }

    /// The warning for a field of this name that no solver will project.
    pub fn warning(&self, name: &str, spec: &Spec) -> Option<String> {
        let cause = self.explanation(spec);
        self.is_worth_a_warning().then(|| format!("{name}: it is not a solenoidal flow in this domain. {cause}"))
    }

    pub(super) fn is_worth_a_warning(&self) -> bool {
        self.share > Self::TOLERATED
    }

    /// Counts a large jump between the ends of a periodic axis as a flaw, and blames any jump for a flaw that nothing
    /// else explains.
    pub(super) fn blame_jumps(&mut self, field: &Field, periodic_axes: usize) {
        let mut suspect_axes = Vec::new();
        for (axis, name) in AXIS_NAMES.into_iter().enumerate().take(periodic_axes) {
            let jump = SampledPlanes::along(field, axis).jump();
            if jump > MOST_JUMP {
                self.share = self.share.max(2.0 * Self::TOLERATED);
            }
            if jump > SUSPECT_JUMP {
                suspect_axes.push(name);
            }
        }
        if self.is_worth_a_warning() && self.cause.is_none() && !suspect_axes.is_empty() {
            self.cause = Some(format!(
                "It is not periodic along {}, so it is likely a cut-out, or has halos. Give a whole period, or drop \
                 the halos with `initial.trim`",
                suspect_axes.join(", ")
            ));
        }
    }
}
