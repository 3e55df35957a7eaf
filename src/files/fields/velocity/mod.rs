//! Reads a velocity. Where neither the user nor the file tells its layout, that is chosen under which it is solenoidal.

mod file;
mod interpretation;
mod periodic;
mod ranking;
mod walled;

use super::flaw::Flaw;
use super::layout::Layout;
use super::planes::Planes;
use super::{choice, formats, gather, run_folder};
use crate::case::FieldSource;
use crate::engine::field::Field;
use crate::engine::remarks::Remarks;
use crate::engine::spec::Spec;
use crate::error::{Error, Result};
use crate::files::results::files;

/// Two domains have the same shape if the ratios of their sides differ by less than this share.
const SAME_SHAPE: f64 = 1e-6;

pub struct Imported {
    /// With our axes and components, on its own points.
    pub field: Field,
    /// The cells by which each component lies further along its own axis.
    stagger: [f64; 3],
    /// Only a channel has them.
    planes: Option<Planes>,
    /// The case of the run, if a folder was named.
    pub run: Option<Spec>,
    /// The layout, if a file was named.
    pub layout: Option<Layout>,
    pub flaw: Flaw,
    pub remarks: Remarks,
}

impl Imported {
    /// The warning for a field that no solver will project.
    pub fn flaw_warning(&self, source: &FieldSource, spec: &Spec) -> Option<String> {
        self.flaw.warning(&source.path.display().to_string(), spec)
    }

    /// The field at the points of `spec`.
    pub fn resampled(self, spec: &Spec) -> Field {
        let Self { mut field, stagger, planes, run, .. } = self;
        for (axis, count) in spec.size().into_iter().enumerate().take(spec.periodic_axes()) {
            // The component along the axis moves from the file's stagger to the solver's, by so many periods.
            let shift = spec.solver.stagger() / count as f64 - stagger[axis] / field.size[axis] as f64;
            if count != field.size[axis] || shift != 0.0 {
                field = field.fourier_map(axis, count, shift, |_| 1.0);
            }
        }
        match planes {
            Some(planes) => planes.interpolate(field, stagger[2], &run_folder::levels_in(run.as_ref(), spec)),
            None => field,
        }
    }
}

/// Reads the field of `source` as a start for `spec`.
pub fn read(source: &FieldSource, spec: &Spec) -> Result<Imported> {
    let path = source.path.display();
    let author = match source.path.only() {
        Some(path) => run_folder::author(path)?,
        None => None,
    };
    if let Some(run) = &author {
        run_folder::check_geometry(run, spec).map_err(|error| error.within(&path))?;
    }
    let outcome = match author {
        Some(run) if source.path.first().is_dir() => from_folder(source, run, spec),
        _ => file::read(source, author.as_ref(), spec),
    };
    let mut imported = outcome.map_err(|error| error.within(&path))?;
    imported.remarks = imported.remarks.prefixed(&format!("{path}: "));
    Ok(imported)
}

fn from_folder(source: &FieldSource, run: Spec, spec: &Spec) -> Result<Imported> {
    if source.describes_a_file() {
        return Err(Error::input("a run's folder knows its own layout. Keep only `initial.path` and `initial.scale`"));
    }
    let mut remarks = Remarks::default();
    let (_, mut container) = formats::open(&source.path.first().join(files::FINAL), source, 3, &mut remarks)?;
    let chosen = choice::velocity(container.arrays(), None, &mut remarks)?;
    let keys = FieldSource { axes: Some("cxyz".to_owned()), ..source.clone() };
    let field = gather::gather(&mut *container, &chosen, 3, &keys, spec.precision, &mut remarks)?.field;
    gather::check_finite(field.parts())?;
    if field.size != run.size() {
        return Err(Error::input(format!("its {} is not that of its case. Name the file itself", files::FINAL)));
    }
    let cause = differ_in_shape(&run, spec).then(|| format!("Its run had sides of {:?}. Check `domain`", run.domain));
    Ok(Imported {
        field,
        stagger: [run.solver.stagger(); 3],
        planes: Planes::of_run(&run),
        run: Some(run),
        layout: None,
        flaw: Flaw { share: 0.0, cause },
        remarks,
    })
}

/// A solenoidal field stays so in a larger domain of the same shape, but not in a stretched one.
fn differ_in_shape(run: &Spec, spec: &Spec) -> bool {
    let aspect_ratio = |spec: &Spec, axis: usize| {
        let height = if spec.is_channel() { spec.depth() } else { spec.domain[2] };
        spec.domain[axis] / height
    };
    (0..2).any(|axis| (aspect_ratio(run, axis) / aspect_ratio(spec, axis) - 1.0).abs() > SAME_SHAPE)
}
