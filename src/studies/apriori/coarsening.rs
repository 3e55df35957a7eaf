//! Takes a resolved field to a coarser grid, with its exact subgrid stress and fluxes.

use std::path::PathBuf;

use pollster::block_on;
use serde_json::Value;

use super::filtering::Filtering;
use super::inputs::{AprioriInputs, scalar_setting};
use super::plan::filter_named;
use super::recording::{FilteredTerms, GivenFields};
use super::study::{load_within_memory, upload};
use crate::engine::closure::Filter;
use crate::engine::field::{Field, Volume};
use crate::engine::measurement::viewed::stress;
use crate::engine::member::Member;
use crate::engine::spec::Spec;
use crate::engine::transfer;
use crate::error::{Error, Result};
use crate::gpu::{Array, DeviceOptions, Machine, Recorder};
use crate::studies::run::console::Console;
use crate::studies::run::devices;

/// The fewest points of a coarse grid along an axis.
const LEAST_POINTS: u32 = 2;

/// The field to filter, the filter, and the grid to take it to.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct FilterPlan {
    /// A file that a case can start from, or the folder of a run.
    pub field: PathBuf,
    /// The name and the file of each scalar that goes with it. A run's folder brings its own.
    pub scalars: Vec<(String, PathBuf)>,
    /// Dotted keys of a case, or keys of the field such as `axes`, with their values.
    pub settings: Vec<(String, Value)>,
    /// One of [`filter_names`](super::filter_names).
    pub filter: String,
    /// The coarse points along each periodic axis, or one count for all. Without any they are a width apart.
    pub grid: Vec<u32>,
    /// The filter's width in spacings of the field. Without one it is the coarse spacing along each axis.
    pub width: Option<f64>,
}

impl FilterPlan {
    /// A Gaussian filter, which still needs a grid or a width.
    pub fn new(field: impl Into<PathBuf>) -> Self {
        let filter = "gaussian".to_owned();
        Self { field: field.into(), scalars: Vec::new(), settings: Vec::new(), filter, grid: Vec::new(), width: None }
    }

    /// The coarse points and the filter's width along each axis. Between walls z keeps its planes.
    fn coarse_grid(&self, spec: &Spec) -> Result<([u32; 3], [f64; 3])> {
        let axes = spec.periodic_axes();
        let fine = &spec.grid[..axes];
        let widest = fine.iter().min().map_or(0.0, |&points| f64::from(points / LEAST_POINTS));
        let counts: Vec<u32> = match (self.grid.as_slice(), self.width) {
            (_, Some(width)) if !(1.0..=widest).contains(&width) => {
                return Err(Error::input(format!(
                    "the width {width} does not suit {fine:?} points. Choose 1 to {widest}"
                )));
            }
            ([], None) => return Err(Error::input("the filter has no size. Give a coarse `grid`, or a `width`")),
            ([], Some(width)) => fine.iter().map(|&points| (f64::from(points) / width).round() as u32).collect(),
            (&[count], _) => vec![count; axes],
            (counts, _) => counts.to_vec(),
        };
        if counts.len() != axes || counts.iter().zip(fine).any(|(count, &most)| !(LEAST_POINTS..=most).contains(count))
        {
            return Err(Error::input(format!(
                "`grid` cannot be {:?}. Give one count, or one for each of the {axes} periodic axes, from \
                 {LEAST_POINTS} up to the field's {fine:?}",
                self.grid
            )));
        }
        let mut grid = spec.grid;
        grid[..axes].copy_from_slice(&counts);
        let width_along = |axis: usize| self.width.unwrap_or(f64::from(spec.grid[axis]) / f64::from(grid[axis]));
        Ok((grid, [0, 1, 2].map(width_along)))
    }
}

/// The values of a filtered flow and of its exact subgrid terms, at the points of a coarse grid.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct FilteredField {
    /// The points along x, y and z.
    pub coordinates: [Vec<f64>; 3],
    /// The filter's width along each periodic axis, as a length.
    pub widths: Vec<f64>,
    /// `u`, `v`, `w`, `tau_xx` and the other stresses, and then each scalar with `NAME_flux_x` and its other fluxes.
    pub names: Vec<String>,
    /// A component for each name.
    pub values: Field,
    /// Whether the values have double precision.
    pub is_double: bool,
}

/// The values at the points of a coarser grid. Unlike a truncation, this keeps what lies beyond that grid's modes.
fn sampled(mut values: Volume, grid: [u32; 3], spec: &Spec) -> Volume {
    let size = grid.map(|count| count as usize);
    for (axis, count) in size.into_iter().enumerate() {
        let multiple = values.size[axis].next_multiple_of(count);
        if multiple != values.size[axis] {
            values = values.interpolated(axis, multiple, 0.0, |_| 1.0);
        }
    }
    let strides = [0, 1, 2].map(|axis| values.size[axis] / size[axis]);
    Volume::from_fn(size, spec.precision, |at| values.at([0, 1, 2].map(|axis| at[axis] * strides[axis])))
}

/// Each variable's name and its values on the field's own grid, one at a time.
fn read_variables(
    machine: &Machine,
    inputs: &AprioriInputs,
    member: &Member,
    (given, terms): (&GivenFields, &FilteredTerms),
    mut take: impl FnMut(String, Volume),
) -> Result<()> {
    let lane = |array: &Array, lane: usize, unit: f64| -> Result<Volume> {
        Ok(block_on(transfer::download(machine, array, &[(0, unit)], lane..lane + 1))?.remove(0).remove(0))
    };
    let speed = member.record.velocity_unit;
    for (axis, name) in ["u", "v", "w"].into_iter().enumerate() {
        take(name.to_owned(), lane(&given.velocity, axis, speed)?.plus_profile(&inputs.means[axis]));
    }
    for part in stress::ALL.iter().filter(|part| **part != stress::SUBGRID_DISSIPATION) {
        take(part.name.to_owned(), lane(&terms.stress, part.lanes.0, speed * speed)?);
    }
    let Some(scalars) = &given.scalars else { return Ok(()) };
    for (index, scalar) in member.spec.scalars.iter().enumerate() {
        take(scalar.name.clone(), member.restore_scalar(index, lane(scalars, index, 1.0)?));
        let unit = speed * member.record.scales[index].unit;
        for (axis, name) in ["x", "y", "z"].into_iter().enumerate() {
            take(format!("{}_flux_{name}", scalar.name), lane(&terms.fluxes[index], axis, unit)?);
        }
    }
    Ok(())
}

/// Filters a field on the device: a box along all axes, and a channel within its planes. The stress is
/// τ_ij = ⟨u_i u_j⟩ − ⟨u_i⟩⟨u_j⟩ with its trace, where ⟨·⟩ is the filter.
pub fn filter(plan: &FilterPlan, device: &DeviceOptions, console: &Console) -> Result<FilteredField> {
    let filter: Filter = filter_named(&plan.filter)?;
    let mut settings: Vec<_> = plan.scalars.iter().map(|(name, path)| scalar_setting(name, path)).collect();
    settings.extend_from_slice(&plan.settings);
    let inputs = AprioriInputs::read(&plan.field, &[], &settings)?;
    console.remark(&inputs.remarks);
    let spec = inputs.spec();
    let (grid, widths) = plan.coarse_grid(spec)?;
    let filtering = Filtering::new(spec, filter, widths)?;

    let device = devices::open(device, console)?;
    let (mut machine, (sequence, given, terms)) = load_within_memory(&device, spec, |target| {
        let mut recorder = Recorder::new(target);
        let given = GivenFields::allocate(&mut recorder, spec);
        let (sequence, terms) = recorder.sequence(|recorder| FilteredTerms::record(recorder, filtering, &given));
        Ok((recorder.finish()?, (sequence, given, terms)))
    })?;
    let member = upload(&machine, &inputs, &given)?;
    machine.run(&sequence)?;

    let mut names = Vec::new();
    let mut parts = Vec::new();
    read_variables(&machine, &inputs, &member, (&given, &terms), |name, values| {
        names.push(name);
        parts.push(sampled(values, grid, spec));
    })?;
    let mut coordinates = spec.coordinates();
    for axis in 0..spec.periodic_axes() {
        coordinates[axis] =
            (0..grid[axis]).map(|point| spec.domain[axis] * f64::from(point) / f64::from(grid[axis])).collect();
    }
    let widths = (0..spec.periodic_axes()).map(|axis| widths[axis] * spec.spacing()[axis]).collect();
    Ok(FilteredField { coordinates, widths, names, values: Field::new(parts), is_double: spec.precision.bytes() == 8 })
}
