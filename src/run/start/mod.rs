//! The velocity at time 0, made on the host in f64 and in the case's units. The solver then projects it.

mod band;
mod channel;
mod spectrum;

use std::f64::consts::TAU;

use rand_chacha::ChaCha8Rng;
use rand_core::{Rng, SeedableRng};

use crate::case::{Case, FieldSource, Initial, Spec};
use crate::closure::Filter;
use crate::error::Result;
use crate::field::Field;
use crate::import::{self, Flaw};
use crate::remarks::Remarks;

/// A mean flow below this share of the rms is round-off.
const STILL: f64 = 1e-6;

/// Seeded uniform numbers for one line of modes, which are the same on every grid.
struct Dice(ChaCha8Rng);

impl Dice {
    fn new(seed: u64, [x, y]: [i64; 2]) -> Self {
        let mut generator = ChaCha8Rng::seed_from_u64(seed);
        generator.set_stream((x as u64) << 32 | u64::from(y as u32));
        Self(generator)
    }

    fn uniform(&mut self) -> f64 {
        (self.0.next_u64() >> 11) as f64 / (1u64 << 53) as f64
    }

    /// (sin, cos) of a random angle.
    fn angle(&mut self) -> (f64, f64) {
        libm::sincos(TAU * self.uniform())
    }
}

pub struct Start {
    /// In the frame that moves at `frame`.
    pub field: Field,
    /// A box's mean flow.
    pub frame: [f64; 3],
    /// What is wrong with a field from a file.
    pub flaw: Option<Flaw>,
    pub remarks: Remarks,
}

impl Start {
    pub fn at_rest(field: Field) -> Self {
        Self { field, frame: [0.0; 3], flaw: None, remarks: Remarks::default() }
    }
}

pub fn prepare(case: &Case) -> Result<Start> {
    let spec = &case.spec;
    let mut start = match (&spec.initial, &case.spectrum) {
        (Initial::Spectrum { seed, .. }, Some(table)) => Start::at_rest(spectrum::random_field(spec, table, *seed)),
        (Initial::TaylorGreen { velocity }, _) => Start::at_rest(taylor_green(spec, *velocity)),
        (Initial::TurbulentChannel { seed }, _) => Start::at_rest(channel::turbulent(spec, *seed)),
        (Initial::Field(source), _) => from_file(case, source)?,
        _ => Start::at_rest(Field::from_fn(spec.size(), |_, _| 0.0)),
    };
    start.field = filtered(start.field, spec);
    // A table has energy in every shell, and only a fixed step can be too long for it.
    if case.spectrum.is_none() || spec.time.dt.is_some() {
        band::check(case, &start.field, &mut start.remarks)?;
    }
    Ok(start)
}

/// Finds what `prepare` would refuse or remark on, without a field on the case's own grid.
pub fn check(case: &Case) -> Result<Remarks> {
    let (spec, mut remarks) = (&case.spec, Remarks::default());
    match &spec.initial {
        Initial::Field(source) => {
            let mut imported = import::read(source, spec)?;
            let flaw = imported.flaw_warning(source, spec);
            remarks = imported.remarks;
            remarks.warnings.extend(flaw);
            imported.field.values.iter_mut().for_each(|value| *value *= source.scale.unwrap_or(1.0));
            band::check(case, &imported.field, &mut remarks)?;
        }
        Initial::TaylorGreen { velocity } => {
            let mut small = spec.clone();
            small.grid = [8; 3];
            band::check(case, &taylor_green(&small, *velocity), &mut remarks)?
        }
        _ => {}
    }
    Ok(remarks)
}

fn filtered(field: Field, spec: &Spec) -> Field {
    let Some(width) = spec.explicit_filter() else { return field };
    let filter = |field: Field, axis: usize| {
        let count = field.size[axis];
        field.fourier_map(axis, count, 0.0, |mode| Filter::Gaussian.gain(TAU * mode * width / count as f64))
    };
    (0..3).fold(field, filter)
}

fn taylor_green(spec: &Spec, velocity: f64) -> Field {
    let [width, depth, _] = spec.domain;
    let amplitudes = [width, -depth, 0.0].map(|side| velocity * side / width.max(depth));
    let wave = |component: usize, axis: usize| -> Vec<f64> {
        let (count, own) = (f64::from(spec.grid[axis]), component == axis);
        let value = |index: u32| {
            if own {
                libm::sin(TAU * (f64::from(index) + spec.stagger()) / count)
            } else {
                libm::cos(TAU * f64::from(index) / count)
            }
        };
        (0..spec.grid[axis]).map(value).collect()
    };
    let waves = [0, 1, 2].map(|component| [0, 1, 2].map(|axis| wave(component, axis)));
    Field::from_fn(spec.size(), |c, [x, y, z]| amplitudes[c] * waves[c][0][x] * waves[c][1][y] * waves[c][2][z])
}

fn from_file(case: &Case, source: &FieldSource) -> Result<Start> {
    let spec = &case.spec;
    let mut imported = import::read(source, spec)?;
    let (run, flaw, remarks) = (imported.run.take(), imported.flaw.clone(), imported.remarks.clone());
    let mut field = imported.resampled(spec);
    field.values.iter_mut().for_each(|value| *value *= source.scale.unwrap_or(1.0));
    run.iter().for_each(|run| channel::rescale(&mut field, run, spec));
    let least = if crate::solver::keeps_mean_flow(case) { STILL * field.rms() } else { f64::INFINITY };
    let frame = field.mean().map(|speed| if speed.abs() > least { speed } else { 0.0 });
    field.add(frame.map(|speed| -speed));
    Ok(Start { field, frame, flaw: Some(flaw), remarks })
}

/// Says how much the solver's projection changed a field from a file, and why if that is much.
pub fn remark_on_projection(spec: &Spec, flaw: &Flaw, change: f64, remarks: &mut Remarks) {
    let Initial::Field(source) = &spec.initial else { return };
    let text = format!(
        "{}: the projection onto the solver's solenoidal modes changed it by {:.3} % rms",
        source.path.display(),
        100.0 * change
    );
    if flaw.share > Flaw::TOLERATED || change > Flaw::TOLERATED {
        let cause = match flaw.share > Flaw::TOLERATED / 3.0 || flaw.cause.is_some() || !spec.is_spherical() {
            true => flaw.explanation(spec),
            false => {
                "Its large eddies are solenoidal, so the likely cause is energy beyond the spherical cutoff. A finer `grid` \
                 keeps more of that, and so does `solver.truncation` cubic"
            }
        };
        remarks.warn(format!("{text}. {cause}"));
    } else if change > 1e-5 {
        remarks.note(text);
    }
}
