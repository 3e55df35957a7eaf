//! Reads the field of a scalar. It has no divergence to show its layout, so that comes from the keys, from the file's own
//! labels, from the velocity's file, or from its sizes and walls, in this order.

use super::declared::Declared;
use super::edges::{Lines, MOST_JUMP};
use super::formats::{self, Container, Format};
use super::heights::{self, BroughtHeights};
use super::order::Order;
use super::planes::Planes;
use super::trim::{self, trimmed};
use super::walled::{self, Orientation};
use super::{Layout, author, check_geometry, choice, explained, gather, levels_in};
use crate::case::{FieldSource, Scalar, Spec};
use crate::engine::field::{Field, Volume};
use crate::engine::remarks::Remarks;
use crate::error::{Error, Result};
use crate::files::results::{files, rounded};

/// A plane is a wall if it differs from the wall's value by this share of the field's range.
const AT_THE_WALL: f64 = 1e-3;

pub struct ImportedScalar<'a> {
    scalar: &'a Scalar,
    /// With our axes, on its own points.
    values: Volume,
    /// A channel's.
    planes: Option<Planes>,
    /// The case of the run whose folder was named.
    run: Option<Spec>,
}

impl ImportedScalar<'_> {
    /// The scalar at the points of `spec`.
    pub fn resampled(self, spec: &Spec) -> Volume {
        let Self { scalar, mut values, planes, run } = self;
        for (axis, count) in spec.size().into_iter().enumerate().take(spec.periodic_axes()) {
            if count != values.size[axis] {
                values = values.interpolated(axis, count, 0.0, |_| 1.0);
            }
        }
        let Some(planes) = planes else { return values };
        // Beside a resolved wall, what is interpolated vanishes there, as a velocity does.
        let (targets, sign) = (levels_in(run.as_ref(), spec), f64::from(!planes.is_mirrored()));
        let line = |levels: &[f64], sign: f64| levels.iter().map(|&z| sign * scalar.conducted(z)).collect::<Vec<_>>();
        let departure = Field::new(vec![values.plus_profile(&line(&planes.levels(), -sign))]);
        planes.interpolate(departure, 0.0, &targets).parts()[0].clone().plus_profile(&line(&targets, sign))
    }
}

/// Reads a scalar's start for `spec`. `layout` is that of the velocity's file.
pub fn read<'a>(
    (scalar, source): (&'a Scalar, &FieldSource),
    spec: &Spec,
    layout: Option<&Layout>,
    remarks: &mut Remarks,
) -> Result<ImportedScalar<'a>> {
    let (mut own, prefix) = (Remarks::default(), format!("the scalar `{}`, {}", scalar.name, source.path.display()));
    let author = author(source.path.first())?;
    author.iter().try_for_each(|run| check_geometry(run, spec).map_err(|error| error.within(&prefix)))?;
    let read = match author {
        Some(run) if source.path.first().is_dir() => from_folder((scalar, source), &run, spec),
        _ => from_file((scalar, source), spec, layout, &mut own),
    };
    let imported = read.map_err(|error| error.within(&prefix))?;
    compare_walls(&imported, &mut own);
    if imported.run.is_none() {
        compare_ends(&imported, spec, &mut own);
    }
    remarks.join(own.prefixed(&format!("{prefix}: ")));
    Ok(imported)
}

/// The chosen array times the key `scale`, and what the file declares of its axes.
fn load(
    container: &mut dyn Container,
    chosen: &[usize],
    source: &FieldSource,
    spec: &Spec,
    remarks: &mut Remarks,
) -> Result<(Volume, Declared)> {
    let gather::Gathered { field, declared, .. } =
        gather::gather(container, chosen, 1, source, spec.precision, remarks)?;
    let values = field.parts()[0].clone();
    drop(field);
    Ok((values.scaled(source.scale.unwrap_or(1.0), 0.0), declared))
}

fn from_folder<'a>(
    (scalar, source): (&'a Scalar, &FieldSource),
    run: &Spec,
    spec: &Spec,
) -> Result<ImportedScalar<'a>> {
    let name = source.arrays.as_ref().map_or(&scalar.name, |names| &names[0]);
    if (FieldSource { arrays: None, ..source.clone() }).describes_a_file() {
        return Err(Error::input("a run's folder knows its own layout. Keep only `path`, `scale` and `arrays`"));
    } else if run.scalars.iter().all(|own| own.name != *name) {
        let names: Vec<&str> = run.scalars.iter().map(|own| own.name.as_str()).collect();
        let cure = "Name one of its own in `initial.arrays`, or start this one from zero";
        return Err(Error::input(format!("its run has no scalar `{name}`, but {names:?}. {cure}")));
    }
    let path = source.path.first().join(files::final_scalar(name));
    let mut remarks = Remarks::default();
    let (_, mut container) = formats::open(&path, source, 1, &mut remarks)?;
    let (values, _) = load(&mut *container, &[0], source, spec, &mut remarks)?;
    gather::check_finite(&Field::new(vec![values.clone()]))?;
    if values.size != run.size() {
        return Err(Error::input(format!("{} is not that of its case. Name the file itself", path.display())));
    }
    Ok(ImportedScalar { scalar, values, planes: Planes::of_run(run), run: Some(run.clone()) })
}

/// The extremes of one plane along an axis.
fn range_in(values: &Volume, axis: usize, planes: std::ops::Range<usize>) -> [f64; 2] {
    let mut range = [f64::INFINITY, f64::NEG_INFINITY];
    values.read(&values.slab(axis, planes), [0; 3], |_, value| range = [range[0].min(value), range[1].max(value)]);
    range
}

/// How far the end planes along an axis are from these values at most, over the range of the whole field.
fn wall_gap(values: &Volume, axis: usize, walls: [f64; 2]) -> f64 {
    let ([low, high], last) = (range_in(values, axis, 0..values.size[axis]), values.size[axis] - 1);
    let gaps = [0, last]
        .into_iter()
        .zip(walls)
        .flat_map(|(end, wall)| range_in(values, axis, end..end + 1).map(|own| (own - wall).abs()));
    gaps.fold(0.0, f64::max) / (high - low).max(1e-6 * high.abs()).max(f64::MIN_POSITIVE)
}

/// Warns of planes in the walls that do not hold the walls' values.
fn compare_walls(ImportedScalar { scalar, values, planes, .. }: &ImportedScalar, remarks: &mut Remarks) {
    let Some(levels) = planes.as_ref().map(Planes::levels) else { return };
    let walls = [levels[0], levels[levels.len() - 1]].map(|z| scalar.conducted(z));
    let gap = wall_gap(values, 2, walls);
    if levels[0].abs() > 1.0 - 1e-4 && gap > AT_THE_WALL {
        let share = rounded(100.0 * gap, 3);
        remarks.warn(format!(
            "its end planes give way to `walls` = {walls:?}, from which they differ by up to {share} % of its range"
        ));
    }
}

/// Warns of a field that is not periodic where it must be. The usual cause is that it holds the mean gradient too.
fn compare_ends(ImportedScalar { scalar, values, .. }: &ImportedScalar, spec: &Spec, remarks: &mut Remarks) {
    let field = Field::new(vec![values.clone(); 3]);
    for (axis, name) in crate::gpu::fft::AXIS_NAMES.into_iter().enumerate().take(spec.periodic_axes()) {
        let count = values.size[axis];
        let mean = |plane: usize| {
            let all = values.values(&values.slab(axis, plane..plane + 1));
            all.iter().sum::<f64>() / all.len() as f64
        };
        let slope = (mean(count - 1) - mean(0)) / (count - 1) as f64 * count as f64 / spec.domain[axis];
        let gradient = scalar.gradient.map_or(0.0, |gradient| gradient[axis]);
        let holds_gradient = (slope - gradient).abs() < 0.5 * gradient.abs();
        let [slope, gradient] = [slope, gradient].map(|value| rounded(value, 3));
        if holds_gradient {
            remarks.warn(format!(
                "it is not periodic along {name}, and its slope there of {slope} is that of `gradient`, {gradient}, which then counts \
                 twice. Subtract that line from the field"
            ));
        } else if Lines::along(&field, axis).jump() > MOST_JUMP {
            remarks.warn(format!(
                "it is not periodic along {name}, where its mean slope is {slope}. Give only its periodic part, with any slope as \
                 `gradient`, or drop halos with its `initial.trim`"
            ));
        }
    }
}

/// The volume turned round along some of its axes.
fn flipped(values: Volume, flips: [bool; 3], spec: &Spec) -> Volume {
    if flips == [false; 3] {
        return values;
    }
    let mirror =
        |at: [usize; 3]| [0, 1, 2].map(|axis| if flips[axis] { values.size[axis] - 1 - at[axis] } else { at[axis] });
    Volume::from_fn(values.size, spec.precision, |at| values.at(mirror(at)))
}

fn from_file<'a>(
    (scalar, source): (&'a Scalar, &FieldSource),
    spec: &Spec,
    layout: Option<&Layout>,
    remarks: &mut Remarks,
) -> Result<ImportedScalar<'a>> {
    let (format, mut container) = formats::open(source.path.first(), source, 1, remarks)?;
    let chosen =
        explained(choice::scalar(container.entries(), source.arrays.as_deref(), &scalar.name, remarks), &*container)?;
    let (values, declared) = load(&mut *container, &chosen, source, spec, remarks)?;
    let stored = values.size;
    let labelled = declared.order();
    let given = source.axes.as_deref().and_then(Order::parse);
    let layout = layout.filter(|layout| layout.stored == stored && given.is_none() && source.wall_normal.is_none());
    // A file that declares nothing runs as that of the velocity does.
    let inherited_flips =
        layout.filter(|_| labelled.is_none()).map(|layout| layout.flips).filter(|_| declared.flips() == [false; 3]);
    let flips = inherited_flips.unwrap_or(declared.flips());
    // What shows the ends of a velocity's axes takes three components.
    let whole = Field::new(vec![flipped(values, inherited_flips.unwrap_or_default(), spec); 3]);
    let given_trim = trim::given(source, flips);
    let inner = trimmed(whole.clone(), given_trim.or(layout.map(|layout| layout.trim)).unwrap_or_default())?;
    gather::check_finite(&Field::new(inner.parts()[..1].to_vec()))?;
    let has_walls = |axis: usize| {
        Lines::along(&inner, axis).ends_in_walls()
            || wall_gap(&inner.parts()[0], axis, scalar.walls.unwrap_or_default()) < AT_THE_WALL
    };
    let is_reversed = inner.size != spec.size() && inner.size.iter().rev().eq(&spec.size());
    let presumed = labelled.unwrap_or(if is_reversed { Order::REVERSED } else { Order::PLAIN });
    let seen = || [presumed.0[2], 2, 1, 0].into_iter().find(|&axis| has_walls(axis));
    let orientation = spec.is_channel().then(|| Orientation::candidates(source, labelled, Some(presumed), seen())[0]);
    let found = orientation.map_or(given.unwrap_or(presumed), Orientation::places);
    let layout = layout.filter(|layout| labelled.is_none() || layout.places == found);
    let places = layout.map_or(found, |layout| layout.places);
    let text = format!("its axes are taken to be our {}", places.letters());
    match layout {
        Some(_) => {
            remarks.note(format!("{text}, like those of the velocity's file. Its `initial.axes` overrules this"))
        }
        None if given.is_some() && given == Some(places) || format == Format::Npy && places == Order::PLAIN => {}
        None if labelled == Some(places) || labelled.is_some() && source.wall_normal.is_some() => {
            remarks.note(format!("{text}, by their labels. Its `initial.axes` overrules this"))
        }
        None => {
            remarks.warn(format!("{text}, which a scalar's values cannot confirm. Its `initial.axes` overrules this"))
        }
    }
    let wall = orientation.map(|_| places.0[2]);
    let trim = given_trim
        .or(layout.map(|layout| layout.trim))
        .unwrap_or_else(|| trim::repeats(&whole, &declared, wall, spec, remarks));
    let values = trimmed(whole, trim)?.parts()[0].turned(places.0);
    let has_own_heights =
        source.heights.is_some() || source.trim.is_some() || declared.centres(places.0[2]).heights().is_some();
    let inherited = layout.and_then(|layout| layout.planes.clone());
    let (Some(wall), Some(orientation)) = (wall, orientation.filter(|_| has_own_heights || inherited.is_none())) else {
        return Ok(ImportedScalar { scalar, values, planes: inherited, run: None });
    };
    let source = heights::turned_keys(source, flips[wall]);
    let find = || BroughtHeights::find(&mut *container, &declared, wall, stored[wall], orientation.normal(), remarks);
    let brought = source.heights.is_none().then(find).flatten().map(|heights| heights.trimmed(trim[wall]));
    let planes = walled::offered_planes(&source, brought.as_ref(), (has_walls(wall), values.size[2]), spec)?.remove(0);
    match (&source.heights, &brought) {
        (Some(_), _) => {}
        (None, Some(BroughtHeights { name, .. })) => {
            remarks.note(format!("its heights are taken from {name}. Its `initial.heights` overrules this"))
        }
        (None, None) => remarks.note(format!(
            "its planes are assumed to lie at {}. If they do not, set its `initial.heights`",
            walled::describe(&planes, !planes.slips)
        )),
    }
    Ok(ImportedScalar { scalar, values, planes: Some(planes), run: None })
}
