//! The rates at which advection and the closure feed each shell, from which the spectral flux of energy follows.

use super::Spectral;
use super::fluxes::Purpose;
use crate::engine::measurement::history::FILTER_DISSIPATION;
use crate::engine::solver::observe::{Observer, TOTALS, TRANSFERS};
use crate::engine::solver::terms;
use crate::gpu::{Array, Domain, Kernel, Recorder, Shape};

/// Adds the drain of a filtered advection to the totals, once those and the transfers have been measured.
pub(super) fn observe_drain(recorder: &mut Recorder, observer: &Observer) {
    let [totals, transfers] = [TOTALS, TRANSFERS].map(|name| observer.sample(name).expect("it has been measured"));
    let kernel = Kernel::new("engine/solver/spectral/drain")
        .uint("LANE", FILTER_DISSIPATION.lanes.0 as u32)
        .uint("SHELLS", transfers.shape.width)
        .reads("transfers", transfers)
        .updates("totals", totals);
    recorder.dispatch(kernel, Domain::items(1));
}

impl Spectral<'_> {
    /// `weights` are the shares of this term that count as advection and as the closure's.
    fn add_transfer(
        &self,
        recorder: &mut Recorder,
        (sum, is_first): (&Array, bool),
        term: Option<Kernel>,
        shift: Option<&Kernel>,
        weights: [f64; 2],
    ) {
        let kernel = shift.into_iter().fold(self.kernel("transfer"), Kernel::include).words(&[1, is_first.into()]);
        let kernel = terms::with_fluxes(kernel, &[term]).reals("WEIGHTS", [weights[0], weights[1], 0.0]);
        self.each_mode(recorder, kernel.reads("state", &self.state).updates("transfers", sum));
    }

    /// Under phase shifting, advection is the mean of that on the step's two grids, in which most aliases cancel.
    pub(super) fn observe_transfer(&self, recorder: &mut Recorder, observer: &mut Observer) {
        let shifts = self.shifts.as_ref().map(|shifts| [false, true].map(|is_late| shifts.part(is_late)));
        let ([early, late], size) =
            ([0, 1].map(|index| shifts.as_ref().map(|own| &own[index])), self.padded.spectral_size());
        let closed = self.close(recorder, early);
        let [first, stress] = self.fluxes(recorder, closed, Purpose::Transfer(early)).terms;
        let sum = recorder.scratch(Shape::new(size, 1));
        let (share, is_combined) =
            (if late.is_some() { 0.5 } else { 1.0 }, !self.setup.model.is_idle() && stress.is_none());
        self.add_transfer(recorder, (&sum, true), first, early, if is_combined { [0.0, 1.0] } else { [share, 0.0] });
        if stress.is_some() {
            self.add_transfer(recorder, (&sum, false), stress, early, [0.0, 1.0]);
        }
        for (shift, weights) in [(early.filter(|_| is_combined), [share, -1.0]), (late, [share, 0.0])] {
            if shift.is_some() {
                let [advection, _] = self.fluxes(recorder, None, Purpose::Transfer(shift)).terms;
                self.add_transfer(recorder, (&sum, false), advection, shift, weights);
            }
        }
        let kernel = Kernel::new("engine/solver/spectral/transfer_shells").reads("transfers", &sum);
        observer.sum_shells(recorder, (self.setup.structure, TRANSFERS), kernel, size);
    }
}
