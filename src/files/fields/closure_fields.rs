//! The fields of a closure that a start from another run's folder brings along.

use std::fs::File;
use std::path::Path;

use super::formats::{Container, NpzArrays, ValueKind};
use super::run_folder;
use crate::case::FieldSource;
use crate::engine::field::Volume;
use crate::engine::field::volume::Z_FASTEST;
use crate::engine::remarks::Remarks;
use crate::engine::spec::Spec;
use crate::engine::start;
use crate::error::{Error, Result};
use crate::files::results::files;

const CURE: &str = "Remove the file to let the closure start its fields itself";

/// Why the fields of the `run` would not suit this case. whorls does not know their units, and so cannot rescale them.
fn misfit(run: &Spec, source: &FieldSource, spec: &Spec) -> Option<&'static str> {
    if run.domain != spec.domain || run.solver.are_walls() != spec.solver.are_walls() {
        Some("the domain differs")
    } else if source.scale.is_some_and(|scale| scale != 1.0) || start::is_rescaled(run, spec) {
        Some("the velocity is rescaled")
    } else {
        None
    }
}

/// The array of that name, which must have this size. None if the archive has none.
fn read_array(archive: &mut NpzArrays, name: &str, size: [usize; 3], spec: &Spec) -> Result<Option<Volume>> {
    let Some(index) = archive.arrays().iter().position(|array| array.name == name) else { return Ok(None) };
    let array = &archive.arrays()[index];
    if array.shape != size || array.kind != ValueKind::Reals {
        return Err(Error::input(format!(
            "{} is not an array of reals of the shape {size:?}. {CURE}",
            array.summary()
        )));
    }
    let is_fortran = array.fortran_order;
    let [nx, ny, nz] = size;
    let mut values = Volume::zeros(size, Z_FASTEST, spec.precision);
    let mut set = values.setter();
    let mut count = 0;
    let mut is_finite = true;
    archive.read(index, &[], &mut |chunk| {
        for &value in chunk {
            let in_c_order = [count / (ny * nz), count / nz % ny, count % nz];
            let in_fortran_order = [count % nx, count / nx % ny, count / (nx * ny)];
            set(if is_fortran { in_fortran_order } else { in_c_order }, value);
            is_finite &= (value as f32).is_finite();
            count += 1;
        }
    })?;
    drop(set);
    if !is_finite {
        return Err(Error::input(format!("`{name}` has values that are not finite. {CURE}")));
    }
    Ok(Some(values))
}

/// A field of the `run` at the working points of this case. The interpolant is trilinear, and so keeps its sign.
fn resampled(values: Volume, run: &Spec, spec: &Spec) -> Volume {
    let size = spec.structure().working_points().map(|count| count as usize);
    let places_along = |axis: usize| -> Vec<f64> {
        if spec.period(axis).is_some() {
            (0..size[axis]).map(|index| (index * values.size[axis]) as f64 / size[axis] as f64).collect()
        } else {
            run.solver.column(values.size[2]).places_of(&spec.solver.column(size[2]).nodes)
        }
    };
    let places = [0, 1, 2].map(places_along);
    Volume::from_fn(size, spec.precision, |point| {
        let place = [0, 1, 2].map(|axis| places[axis][point[axis]]);
        let mut sum = 0.0;
        // Each bit of a corner's number stands for one axis.
        for corner in 0..8 {
            let mut weight = 1.0;
            let mut at = [0; 3];
            for axis in 0..3 {
                let is_upper = (corner >> axis) & 1 == 1;
                weight *= if is_upper { place[axis].fract() } else { 1.0 - place[axis].fract() };
                at[axis] = (place[axis] as usize + usize::from(is_upper)) % values.size[axis];
            }
            sum += weight * values.at(at);
        }
        sum
    })
}

fn read_archive(path: &Path, run: &Spec, spec: &Spec) -> Result<Vec<Option<Volume>>> {
    let file = File::open(path).map_err(|cause| Error::input(format!("cannot be read: {cause}. {CURE}")))?;
    let mut archive = NpzArrays::open(file)?;
    let size = run.structure().working_points().map(|count| count as usize);
    let mut fields = Vec::new();
    for declared in spec.model.own_fields() {
        let values = read_array(&mut archive, &declared.name, size, spec)?;
        fields.push(values.map(|values| resampled(values, run, spec)));
    }
    Ok(fields)
}

/// For each of the closure's fields, that of the same name in the folder from which the velocity comes, if there is
/// one. The list is empty where nothing is brought along.
pub fn read(source: &FieldSource, spec: &Spec, remarks: &mut Remarks) -> Result<Vec<Option<Volume>>> {
    let path = source.path.first().join(files::CLOSURE_FIELDS);
    if !spec.model.has_memory() || !path.is_file() {
        return Ok(Vec::new());
    }
    let Some(run) = run_folder::author(source.path.first())? else { return Ok(Vec::new()) };
    let shown = path.display();
    if let Some(cause) = misfit(&run, source, spec) {
        remarks.note(format!("{shown} is left out, since {cause}. The closure starts its fields itself"));
        return Ok(Vec::new());
    }
    let fields = read_archive(&path, &run, spec).map_err(|error| error.within(&shown))?;
    for (declared, values) in spec.model.own_fields().iter().zip(&fields) {
        let name = &declared.name;
        remarks.note(match values {
            Some(_) => format!("the closure's field `{name}` starts from {shown}"),
            None => format!("{shown} has no `{name}`, so the closure starts that field itself"),
        });
    }
    Ok(fields)
}
