//! The rates at which advection and the closure feed each shell, from which the spectral flux of energy follows.

use super::SpectralSolver;
use super::fluxes::{FluxPurpose, SpectralFluxes, Subgrid};
use super::shifts::{Shifts, with_shift};
use crate::engine::control::gate;
use crate::engine::measurement::history::FILTER_DISSIPATION;
use crate::engine::solver::observe::{Observer, TOTALS, TRANSFERS};
use crate::engine::solver::stage::SILENT_STAGE;
use crate::engine::solver::{Stage, terms};
use crate::gpu::{Array, Domain, Kernel, Recorder, Shape};

/// The shares of a term's transfer that count as advection's and as the closure's.
#[derive(Clone, Copy)]
struct TransferShares {
    advection: f64,
    closure: f64,
}

const ALL_CLOSURE: TransferShares = TransferShares { advection: 0.0, closure: 1.0 };

/// Adds the drain of a filtered advection to the totals, once those and the transfers have been measured.
pub(super) fn observe_drain(recorder: &mut Recorder, observer: &Observer) {
    let totals = observer.sample(TOTALS).expect("it has been measured");
    let transfers = observer.sample(TRANSFERS).expect("it has been measured");
    let kernel = Kernel::new("engine/solver/spectral/drain")
        .uint("LANE", FILTER_DISSIPATION.lanes.0 as u32)
        .uint("SHELLS", transfers.shape.width)
        .reads("transfers", transfers)
        .updates("totals", totals);
    recorder.dispatch(kernel, Domain::items(1));
}

impl SpectralSolver<'_> {
    /// In the first stage, measures the transfers. It forms a flow of its own, which it can free early, and so needs
    /// no more memory than a stage.
    pub(super) fn observe_transfers(&self, recorder: &mut Recorder, stage: &mut Stage) {
        // A filter's drain follows from the transfers, and every row of the history has it.
        let is_filtered = self.setup.structure.solver.explicit_filter().is_some();
        let gate = if is_filtered { gate::MEASURE } else { gate::SAMPLE };
        stage.observe(recorder, gate, |recorder, observer| {
            let transfers = self.transfers_of_modes(recorder);
            let kernel = Kernel::new("engine/solver/spectral/transfer_shells").reads("transfers", &transfers);
            observer.sum_shells(recorder, self.setup.structure, TRANSFERS, kernel, self.padded.spectral_size());
        });
    }

    /// Under phase shifting, advection is the mean of that on the step's two grids, in which most aliases cancel.
    fn transfers_of_modes(&self, recorder: &mut Recorder) -> Array {
        let early = self.shifts.as_ref().map(Shifts::early);
        let early = early.as_ref();
        let late = self.shifts.as_ref().map(Shifts::late);
        let share_of_grid = if self.shifts.is_some() { 0.5 } else { 1.0 };
        let advective = TransferShares { advection: share_of_grid, closure: 0.0 };

        let subgrid = self.close(recorder, early);
        let SpectralFluxes { advection, stress, .. } =
            self.fluxes(recorder, subgrid, FluxPurpose::Transfer { shift: early });
        let sum = recorder.scratch(Shape::new(self.padded.spectral_size(), 1));
        // Where both fluxes come as one, that counts as the closure's, and advection alone is then taken from it.
        let is_combined = !self.setup.model.is_idle() && stress.is_none();
        let first_shares = if is_combined { ALL_CLOSURE } else { advective };
        self.add_transfer(recorder, &sum, advection, early, first_shares, true);
        if let Some(stress) = stress {
            self.add_transfer(recorder, &sum, stress, early, ALL_CLOSURE, false);
        }
        if is_combined && let Some(early) = early {
            self.add_advective_transfer(recorder, &sum, early, TransferShares { closure: -1.0, ..advective });
        }
        if let Some(late) = &late {
            self.add_advective_transfer(recorder, &sum, late, advective);
        }
        sum
    }

    /// Adds the transfer by advection alone on a shifted grid.
    fn add_advective_transfer(&self, recorder: &mut Recorder, sum: &Array, shift: &Kernel, shares: TransferShares) {
        let shift = Some(shift);
        let fluxes = self.fluxes(recorder, Subgrid::None, FluxPurpose::Transfer { shift });
        self.add_transfer(recorder, sum, fluxes.advection, shift, shares, false);
    }

    /// Adds the transfer by one flux to `sum`, or to zero if it `is_first`.
    fn add_transfer(
        &self,
        recorder: &mut Recorder,
        sum: &Array,
        flux: Kernel,
        shift: Option<&Kernel>,
        shares: TransferShares,
        is_first: bool,
    ) {
        let kernel = with_shift(self.kernel("transfer"), shift).words(&[SILENT_STAGE, is_first.into()]);
        let kernel = terms::with_fluxes(kernel, &[Some(flux)])
            .reals("WEIGHTS", [shares.advection, shares.closure, 0.0])
            .reads("state", &self.state)
            .updates("transfers", sum);
        self.each_mode(recorder, kernel);
    }
}
