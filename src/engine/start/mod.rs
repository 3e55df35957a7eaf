//! The flow at time 0, made on the host in the case's units. The solver then projects it.

mod band;
mod channel;
pub mod scalars;
mod spectrum;

use std::f64::consts::TAU;
use std::sync::{Mutex, PoisonError};

use rand_chacha::ChaCha8Rng;
use rand_core::{Rng, SeedableRng};

use super::member::Member;
use crate::case::{Case, FieldSource, Initial, Spec};
use crate::engine::closure::Filter;
use crate::engine::field::{Field, Speeds, Volume};
use crate::engine::remarks::Remarks;
use crate::error::Result;
use crate::files::fields::{self as import, Flaw, Layout};
use crate::gpu::Shape;
use spectrum::RandomModes;

/// A mean flow below this share of the rms is round-off.
const STILL: f64 = 1e-6;
/// The largest component of a random field over its rms speed, at five standard deviations.
const GAUSSIAN_PEAK: f64 = 2.9;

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

/// What the host sends to the array from which the solver loads its start.
pub enum Velocity {
    /// In the case's units, and in the frame of a box's mean flow.
    Points(Field),
    /// The array's own bytes.
    Modes(Vec<u8>),
}

pub struct Start {
    pub member: Member,
    pub velocity: Velocity,
    /// As the device holds them.
    pub scalars: Vec<Volume>,
    /// What is wrong with a field from a file.
    pub flaw: Option<Flaw>,
    pub remarks: Remarks,
}

impl Start {
    /// From a field that is seen from `frame`.
    pub fn new(case: &Case, field: Field, frame: [f64; 3]) -> Self {
        let member = Member::new(case, field.speeds(), frame);
        Self { member, velocity: Velocity::Points(field), scalars: Vec::new(), flaw: None, remarks: Remarks::default() }
    }

    /// With these scalars, in the case's units.
    pub fn carrying(mut self, scalars: Vec<Volume>) -> Self {
        self.scalars = self.member.adopt_scalars(scalars);
        self
    }
}

/// `shape` is that of the array from which the case's plan loads.
pub fn prepare(case: &Case, shape: Shape) -> Result<Start> {
    // The lanes of a sweep take turns, since the host has room for one file.
    static READING: Mutex<()> = Mutex::new(());
    let _turn = case.spec.field_sources().next().map(|_| READING.lock().unwrap_or_else(PoisonError::into_inner));
    let mut layout = None;
    let mut start = velocity(case, shape, &mut layout)?;
    let scalars = scalars::prepare(&case.spec, layout.as_ref(), &mut start.remarks)?;
    Ok(start.carrying(scalars))
}

/// Sets `layout` if the velocity comes from a file.
fn velocity(case: &Case, shape: Shape, layout: &mut Option<Layout>) -> Result<Start> {
    let (spec, mut remarks) = (&case.spec, Remarks::default());
    let (field, frame, flaw) = match (&spec.initial, &case.spectrum) {
        (Initial::Spectrum { seed, .. }, Some(table)) => {
            return from_modes(case, &RandomModes::new(spec, table, *seed), shape);
        }
        (&Initial::TaylorGreen { velocity, offset_seed }, _) => {
            (taylor_green(spec, velocity, offset_seed), [0.0; 3], None)
        }
        (Initial::TurbulentChannel { seed }, _) => (channel::turbulent(spec, *seed), [0.0; 3], None),
        (Initial::Field(source), _) => from_file(case, source, layout, &mut remarks)?,
        _ => (Field::in_precision(spec.size(), spec.precision, |_, _| 0.0), [0.0; 3], None),
    };
    let field = filtered(field, spec);
    band::check_field(case, &field, &mut remarks)?;
    Ok(Start { flaw, remarks, ..Start::new(case, field, frame) })
}

fn from_modes(case: &Case, modes: &RandomModes, shape: Shape) -> Result<Start> {
    let (rms, mut remarks) = (modes.mean_square.sqrt(), Remarks::default());
    // A table has energy in every shell, and only a fixed step can be too long for it.
    if case.spec.time.dt.is_some() {
        band::check(case, |_| [modes.band_square, modes.mean_square], &mut remarks)?;
    }
    let member = Member::new(case, Speeds { rms, largest: [GAUSSIAN_PEAK * rms; 3], mean: [0.0; 3] }, [0.0; 3]);
    Ok(Start {
        velocity: Velocity::Modes(modes.encode(shape, member.record.velocity_unit)),
        member,
        scalars: Vec::new(),
        flaw: None,
        remarks,
    })
}

/// Finds what `prepare` would refuse or remark on, without a field on the case's own grid.
pub fn check(case: &Case) -> Result<Remarks> {
    let (spec, mut remarks, mut layout) = (&case.spec, Remarks::default(), None);
    match &spec.initial {
        Initial::Field(source) => {
            let imported = import::read(source, spec)?;
            let flaw = imported.flaw_warning(source, spec);
            (remarks, layout) = (imported.remarks, imported.layout);
            remarks.warnings.extend(flaw);
            band::check_field(case, &imported.field.scaled(source.scale.unwrap_or(1.0), [0.0; 3]), &mut remarks)?;
        }
        Initial::TaylorGreen { velocity, .. } => {
            let mut small = spec.clone();
            small.grid = [8; 3];
            band::check_field(case, &taylor_green(&small, *velocity, None), &mut remarks)?
        }
        _ => {}
    }
    scalars::check(spec, layout.as_ref(), &mut remarks).map(|()| remarks)
}

fn filtered(field: Field, spec: &Spec) -> Field {
    let Some(width) = spec.explicit_filter() else { return field };
    let filter = |field: Field, axis: usize| {
        let count = field.size[axis];
        field.fourier_map(axis, count, 0.0, |mode| Filter::Gaussian.gain(TAU * mode * width / count as f64))
    };
    (0..3).fold(field, filter)
}

fn taylor_green(spec: &Spec, velocity: f64, offset_seed: Option<u64>) -> Field {
    let offsets = [0, 1, 2].map(|axis| offset_seed.map_or(0.0, |seed| Dice::new(seed, [axis, 0]).uniform()));
    let [width, depth, _] = spec.domain;
    let amplitudes = [width, -depth, 0.0].map(|side| velocity * side / width.max(depth));
    let wave = |component: usize, axis: usize| -> Vec<f64> {
        let (count, own) = (f64::from(spec.grid[axis]), component == axis);
        let value = |index: u32| {
            let place = f64::from(index) + offsets[axis];
            if own { libm::sin(TAU * (place + spec.stagger()) / count) } else { libm::cos(TAU * place / count) }
        };
        (0..spec.grid[axis]).map(value).collect()
    };
    let waves = [0, 1, 2].map(|component| [0, 1, 2].map(|axis| wave(component, axis)));
    Field::in_precision(spec.size(), spec.precision, |c, [x, y, z]| {
        amplitudes[c] * waves[c][0][x] * waves[c][1][y] * waves[c][2][z]
    })
}

/// The field in the frame of its mean flow, that frame, and what is wrong with the field.
fn from_file(
    case: &Case,
    source: &FieldSource,
    layout: &mut Option<Layout>,
    remarks: &mut Remarks,
) -> Result<(Field, [f64; 3], Option<Flaw>)> {
    let (spec, mut imported) = (&case.spec, import::read(source, &case.spec)?);
    *layout = imported.layout.take();
    let (run, flaw) = (imported.run.clone(), imported.flaw.clone());
    remarks.join(imported.remarks.clone());
    let field = imported.resampled(spec).scaled(source.scale.unwrap_or(1.0), [0.0; 3]);
    let field = run.iter().fold(field, |field, run| channel::rescaled(field, run, spec));
    let Speeds { rms, mean, .. } = field.speeds();
    let least = if crate::engine::solver::keeps_mean_flow(case) { STILL * rms } else { f64::INFINITY };
    let frame = mean.map(|speed| if speed.abs() > least { speed } else { 0.0 });
    Ok((field.scaled(1.0, frame.map(|speed| -speed)), frame, Some(flaw)))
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
