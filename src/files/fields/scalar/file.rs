//! Reads a scalar from a file. It has no divergence to show its layout, so that comes from the keys, from the file's
//! own labels, from the velocity's file, or from its sizes and walls, in this order.

use super::{ImportedScalar, as_vector, ends, first_part, load};
use crate::case::FieldSource;
use crate::engine::field::Volume;
use crate::engine::remarks::Remarks;
use crate::engine::spec::{Scalar, Spec};
use crate::error::Result;
use crate::files::fields::formats::{self, Format};
use crate::files::fields::heights::{HeightSource, WallAxis};
use crate::files::fields::layout::Layout;
use crate::files::fields::order::AxisOrder;
use crate::files::fields::orientation::Orientation;
use crate::files::fields::planes::Planes;
use crate::files::fields::trim::{self, trimmed};
use crate::files::fields::{choice, gather};

pub fn read<'a>(
    scalar: &'a Scalar,
    source: &FieldSource,
    spec: &Spec,
    velocity_layout: Option<&Layout>,
    remarks: &mut Remarks,
) -> Result<ImportedScalar<'a>> {
    let (format, mut container) = formats::open(source.path.first(), source, 1, remarks)?;
    let chosen = choice::scalar(container.arrays(), source.arrays.as_deref(), &scalar.name, remarks)
        .map_err(|error| container.explain(error))?;
    let (mut values, declared) = load(&mut *container, &chosen, source, spec, remarks)?;
    let stored_size = values.size;
    let labelled = declared.order();

    // The velocity's layout is inherited by a file with as many points, unless the user's keys give another.
    let has_axis_keys = AxisOrder::given(source).is_some() || source.wall_normal.is_some();
    let mut inherited = velocity_layout.filter(|layout| layout.stored_size == stored_size && !has_axis_keys);

    // A file that declares nothing runs in the same directions as that of the velocity.
    let mut flips = declared.flips();
    if let Some(layout) = inherited
        && labelled.is_none()
        && flips == [false; 3]
    {
        flips = layout.flips;
        values = flipped(values, flips, spec);
    }

    // Halos may hold anything, so the values are judged without those that are known so far.
    let whole = as_vector(&values);
    let given_trim = trim::given(source, flips);
    let known_trim = given_trim.or(inherited.map(|layout| layout.trim));
    let inner = first_part(trimmed(whole.clone(), known_trim.unwrap_or_default())?);
    gather::check_finite(std::slice::from_ref(&inner))?;

    let presumed = labelled.unwrap_or_else(|| order_by_size(inner.size, spec));
    let orientation = spec.is_channel().then(|| {
        let likeliest_first = [presumed.places[2], 2, 1, 0];
        let seen_wall = likeliest_first.into_iter().find(|&place| ends::ends_in_walls(scalar, &inner, place));
        Orientation::candidates(source, labelled, Some(presumed), seen_wall)[0]
    });
    let mut our_axes = match orientation {
        Some(orientation) => orientation.our_axes(),
        None => AxisOrder::given(source).unwrap_or(presumed),
    };
    // Labels that contradict the velocity's layout overrule all of it.
    inherited = inherited.filter(|layout| labelled.is_none() || layout.places == our_axes);
    if let Some(layout) = inherited {
        our_axes = layout.places;
    }
    remark_on_axes(our_axes, inherited.is_some(), labelled, format, source, remarks);

    let wall = our_axes.places[2];
    let trim = match given_trim.or(inherited.map(|layout| layout.trim)) {
        Some(trim) => trim,
        None => trim::repeats(&whole, &declared, spec.is_channel().then_some(wall), spec, remarks),
    };
    let values = first_part(trimmed(whole, trim)?).turned(our_axes.places);

    let mut planes = inherited.and_then(|layout| layout.planes.clone());
    let has_other_planes =
        source.heights.is_some() || source.trim.is_some() || declared.centres(wall).positions().is_some();
    if let Some(orientation) = orientation
        && (planes.is_none() || has_other_planes)
    {
        let wall_axis = WallAxis {
            place: wall,
            letter: orientation.normal_letter(),
            stored_count: stored_size[wall],
            trim: trim[wall],
            is_flipped: flips[wall],
        };
        let heights = HeightSource::find(source, &mut *container, &declared, &wall_axis, remarks);
        let ends_in_walls = ends::ends_in_walls(scalar, &inner, wall);
        let likeliest = heights.possible_planes(values.size[2], ends_in_walls, spec)?.remove(0);
        remark_on_planes(&likeliest, &heights, remarks);
        planes = Some(likeliest);
    }
    Ok(ImportedScalar { scalar, values, planes, run: None })
}

/// The volume turned round along some of its axes.
fn flipped(values: Volume, flips: [bool; 3], spec: &Spec) -> Volume {
    if flips == [false; 3] {
        return values;
    }
    Volume::from_fn(values.size, spec.precision, |at| {
        let mirrored = [0, 1, 2].map(|axis| if flips[axis] { values.size[axis] - 1 - at[axis] } else { at[axis] });
        values.at(mirrored)
    })
}

/// The order is xyz, unless the field has the case's grid only when it is reversed.
fn order_by_size(size: [usize; 3], spec: &Spec) -> AxisOrder {
    let is_reversed = size != spec.size() && AxisOrder::ZYX.arrange(size) == spec.size();
    if is_reversed { AxisOrder::ZYX } else { AxisOrder::XYZ }
}

fn remark_on_axes(
    our_axes: AxisOrder,
    is_inherited: bool,
    labelled: Option<AxisOrder>,
    format: Format,
    source: &FieldSource,
    remarks: &mut Remarks,
) {
    let text = |reason: &str| {
        format!("its axes are taken to be our {}, {reason}. Its `initial.axes` overrules this", our_axes.letters())
    };
    if is_inherited {
        remarks.note(text("like those of the velocity's file"));
        return;
    }
    let is_as_given = AxisOrder::given(source) == Some(our_axes);
    let is_like_ours = format == Format::Npy && our_axes == AxisOrder::XYZ;
    if is_as_given || is_like_ours {
        return;
    }
    if labelled == Some(our_axes) || (labelled.is_some() && source.wall_normal.is_some()) {
        remarks.note(text("by their labels"));
    } else {
        remarks.warn(text("which a scalar's values cannot confirm"));
    }
}

fn remark_on_planes(planes: &Planes, heights: &HeightSource, remarks: &mut Remarks) {
    match heights {
        HeightSource::Key(_) => {}
        HeightSource::File(heights) => {
            remarks.note(format!("its heights are taken from {}. Its `initial.heights` overrules this", heights.name));
        }
        HeightSource::Unknown => {
            let points = planes.describe(!planes.slips);
            remarks
                .note(format!("its planes are assumed to lie at {points}. If they do not, set its `initial.heights`"));
        }
    }
}
