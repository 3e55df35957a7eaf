//! Reads the field of a scalar.

mod ends;
mod file;

use super::declared::DeclaredAxes;
use super::formats::{self, Container};
use super::gather::{self, Gathered};
use super::layout::Layout;
use super::planes::Planes;
use super::run_folder;
use crate::case::FieldSource;
use crate::engine::field::{Field, Volume};
use crate::engine::remarks::Remarks;
use crate::engine::spec::{Scalar, Spec};
use crate::error::{Error, Result};
use crate::files::results::files;

pub struct ImportedScalar<'a> {
    scalar: &'a Scalar,
    /// With our axes, on its own points.
    values: Volume,
    /// Only a channel has them.
    planes: Option<Planes>,
    /// The case of the run, if a folder was named.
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

        // Beside a resolved wall, what is interpolated must vanish there, as a velocity does. So the profile of pure
        // conduction is taken away first, and added again on the new planes.
        let weight = if planes.is_mirrored() { 0.0 } else { 1.0 };
        let conducted =
            |levels: &[f64], factor: f64| levels.iter().map(|&z| factor * scalar.conducted(z)).collect::<Vec<f64>>();
        let targets = run_folder::levels_in(run.as_ref(), spec);
        let departure = values.plus_profile(&conducted(&planes.levels(), -weight));
        let interpolated = planes.interpolate(Field::new(vec![departure]), 0.0, &targets);
        first_part(interpolated).plus_profile(&conducted(&targets, weight))
    }
}

/// It drops the field, so that the volume can then be changed without a copy.
fn first_part(field: Field) -> Volume {
    field.parts()[0].clone()
}

/// A scalar as three equal components, which is what the tests of an axis's ends take. They share their memory.
fn as_vector(values: &Volume) -> Field {
    Field::new(vec![values.clone(); 3])
}

/// Reads a scalar's start for `spec`. `layout` is that of the velocity's file.
pub fn read<'a>(
    (scalar, source): (&'a Scalar, &FieldSource),
    spec: &Spec,
    layout: Option<&Layout>,
    remarks: &mut Remarks,
) -> Result<ImportedScalar<'a>> {
    let subject = format!("the scalar `{}`, {}", scalar.name, source.path.display());
    let author = run_folder::author(source.path.first())?;
    if let Some(run) = &author {
        run_folder::check_geometry(run, spec).map_err(|error| error.within(&subject))?;
    }
    let mut new_remarks = Remarks::default();
    let outcome = match author {
        Some(run) if source.path.first().is_dir() => from_folder(scalar, source, run, spec),
        _ => file::read(scalar, source, spec, layout, &mut new_remarks),
    };
    let imported = outcome.map_err(|error| error.within(&subject))?;
    if let Some(planes) = &imported.planes {
        ends::compare_with_walls(scalar, &imported.values, planes, &mut new_remarks);
    }
    if imported.run.is_none() {
        ends::check_periodic(scalar, &imported.values, spec, &mut new_remarks);
    }
    remarks.join(new_remarks.prefixed(&format!("{subject}: ")));
    Ok(imported)
}

/// The chosen array times the key `scale`, and what the file declares of its axes.
fn load(
    container: &mut dyn Container,
    chosen: &[usize],
    source: &FieldSource,
    spec: &Spec,
    remarks: &mut Remarks,
) -> Result<(Volume, DeclaredAxes)> {
    let Gathered { field, declared, .. } = gather::gather(container, chosen, 1, source, spec.precision, remarks)?;
    let values = first_part(field).scaled(source.scale.unwrap_or(1.0), 0.0);
    Ok((values, declared))
}

fn from_folder<'a>(scalar: &'a Scalar, source: &FieldSource, run: Spec, spec: &Spec) -> Result<ImportedScalar<'a>> {
    // Here the key `arrays` names one of the run's scalars.
    let name = source.arrays.as_ref().map_or(&scalar.name, |names| &names[0]);
    let other_keys = FieldSource { arrays: None, ..source.clone() };
    if other_keys.describes_a_file() {
        return Err(Error::input("a run's folder knows its own layout. Keep only `path`, `scale` and `arrays`"));
    }
    let names: Vec<&str> = run.scalars.iter().map(|scalar| scalar.name.as_str()).collect();
    if !names.contains(&name.as_str()) {
        return Err(Error::input(format!(
            "its run has no scalar `{name}`, but {names:?}. Name one of its own in `initial.arrays`, or start this one \
             from zero"
        )));
    }

    let path = source.path.first().join(files::final_scalar(name));
    let mut unused_remarks = Remarks::default();
    let (_, mut container) = formats::open(&path, source, 1, &mut unused_remarks)?;
    let (values, _) = load(&mut *container, &[0], source, spec, &mut unused_remarks)?;
    gather::check_finite(std::slice::from_ref(&values))?;
    if values.size != run.size() {
        return Err(Error::input(format!("{} is not that of its case. Name the file itself", path.display())));
    }
    Ok(ImportedScalar { scalar, values, planes: Planes::of_run(&run), run: Some(run) })
}
