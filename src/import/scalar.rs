//! Reads the field of a scalar. It has no divergence to show its layout, so that comes from the keys, from the file's own
//! labels, from the velocity's file, or from its sizes and walls, in this order.

use super::edges::Lines;
use super::formats::{self, Container, Format};
use super::order::Order;
use super::planes::Planes;
use super::walled::{self, Orientation};
use super::{Layout, author, check_geometry, choice, coordinate, gather, levels_in, repeats, trimmed};
use crate::case::{FieldSource, Scalar, Spec};
use crate::error::{Error, Result};
use crate::field::{Field, Volume};
use crate::output::{files, rounded};
use crate::remarks::Remarks;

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
        let (targets, sign) = (levels_in(run.as_ref(), spec), f64::from(!planes.slips));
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
    let author = author(&source.path)?;
    author.iter().try_for_each(|run| check_geometry(run, spec).map_err(|error| error.within(&prefix)))?;
    let read = match author {
        Some(run) if source.path.is_dir() => from_folder((scalar, source), &run, spec),
        _ => from_file((scalar, source), spec, layout, &mut own),
    };
    let imported = read.map_err(|error| error.within(&prefix))?;
    compare_walls(&imported, &mut own);
    remarks.join(own.prefixed(&format!("{prefix}: ")));
    Ok(imported)
}

/// The chosen array times the key `scale`, and the file's names for its axes.
fn load(
    container: &mut dyn Container,
    chosen: &[usize],
    source: &FieldSource,
    spec: &Spec,
) -> Result<(Volume, Option<[String; 3]>)> {
    let gather::Gathered { field, labels, .. } = gather::gather(container, chosen, 1, None, spec.precision)?;
    let values = field.parts()[0].clone();
    drop(field);
    Ok((values.scaled(source.scale.unwrap_or(1.0), 0.0), labels))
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
    let path = source.path.join(files::final_scalar(name));
    let (values, _) = load(&mut *formats::open(&path, source, 1, &mut Remarks::default())?.1, &[0], source, spec)?;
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

fn from_file<'a>(
    (scalar, source): (&'a Scalar, &FieldSource),
    spec: &Spec,
    layout: Option<&Layout>,
    remarks: &mut Remarks,
) -> Result<ImportedScalar<'a>> {
    let (format, mut container) = formats::open(&source.path, source, 1, remarks)?;
    let chosen = choice::scalar(container.entries(), source.arrays.as_deref(), &scalar.name, remarks)?;
    let (values, labels) = load(&mut *container, &chosen, source, spec)?;
    let (stored, labelled) = (values.size, labels.as_ref().and_then(Order::from_labels));
    let given = source.axes.as_deref().and_then(Order::parse);
    let layout = layout.filter(|layout| layout.stored == stored && given.is_none() && source.wall_normal.is_none());
    // What shows the ends of a velocity's axes takes three components.
    let whole = Field::new(vec![values; 3]);
    let inner = trimmed(whole.clone(), source.trim.or(layout.map(|layout| layout.trim)).unwrap_or_default())?;
    gather::check_finite(&Field::new(inner.parts()[..1].to_vec()))?;
    let has_walls = |axis: usize| {
        Lines::along(&inner, axis).ends_in_walls()
            || wall_gap(&inner.parts()[0], axis, scalar.walls.unwrap_or_default()) < AT_THE_WALL
    };
    let is_reversed = inner.size != spec.size() && inner.size.iter().rev().eq(&spec.size());
    let presumed = labelled.unwrap_or(if is_reversed { Order::REVERSED } else { Order::PLAIN });
    let seen = || [presumed.0[2], 2, 1, 0].into_iter().find(|&axis| has_walls(axis));
    let orientation = spec.is_channel().then(|| Orientation::candidates(source, Some(presumed), seen())[0]);
    let found = orientation.map_or(given.unwrap_or(presumed), Orientation::places);
    let layout = layout.filter(|layout| labelled.is_none() || layout.places == found);
    let places = layout.map_or(found, |layout| layout.places);
    let text = format!("its axes are taken to be our {}", places.letters());
    match layout {
        Some(_) => {
            remarks.note(format!("{text}, like those of the velocity's file. Its `initial.axes` overrules this"))
        }
        None if given.is_some() && given == Some(places) || format == Format::Npy && places == Order::PLAIN => {}
        None if labelled == Some(places) => {
            remarks.note(format!("{text}, by their labels. Its `initial.axes` overrules this"))
        }
        None => {
            remarks.warn(format!("{text}, which a scalar's values cannot confirm. Its `initial.axes` overrules this"))
        }
    }
    let wall = orientation.map(|_| places.0[2]);
    let trim = source.trim.or(layout.map(|layout| layout.trim)).unwrap_or_else(|| repeats(&whole, wall, remarks));
    let values = trimmed(whole, trim)?.parts()[0].turned(places.0);
    let inherited =
        layout.and_then(|layout| layout.planes.clone()).filter(|_| source.heights.is_none() && source.trim.is_none());
    let Some((wall, orientation)) = wall.zip(orientation).filter(|_| inherited.is_none()) else {
        return Ok(ImportedScalar { scalar, values, planes: inherited, run: None });
    };
    let brought =
        source.heights.is_none().then(|| coordinate(&mut *container, stored[wall], orientation.normal())).flatten();
    let heights = brought.as_ref().map(|(_, all)| &all[trim[wall][0]..][..values.size[2]]);
    let planes = walled::offered_planes(source, heights, (has_walls(wall), values.size[2]), spec)?.remove(0);
    match (&source.heights, &brought) {
        (Some(_), _) => {}
        (None, Some((name, _))) => {
            remarks.note(format!("its heights are taken from {name}. Its `initial.heights` overrules this"))
        }
        (None, None) => remarks.note(format!(
            "its planes are assumed to lie at {}. If they do not, set its `initial.heights`",
            walled::describe(&planes, !planes.slips)
        )),
    }
    Ok(ImportedScalar { scalar, values, planes: Some(planes), run: None })
}
