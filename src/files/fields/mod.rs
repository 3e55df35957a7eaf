//! Reads a field, whoever wrote it. It trusts the user's keys first, then what the file declares, and only then the
//! data.
//! What the data decide is said aloud, and what they do not is an error.

mod choice;
mod declared;
mod edges;
mod formats;
mod gather;
mod heights;
mod order;
mod periodic;
mod planes;
mod roles;
mod scalar;
#[cfg(test)]
mod tests;
mod trim;
mod walled;

use std::path::Path;

use crate::case::FieldSource;
use crate::engine::field::Field;
use crate::engine::remarks::Remarks;
use crate::engine::spec::Spec;
use crate::error::{Error, Result};
use crate::files::results::files;
use edges::Lines;
use formats::{Container, Format, Joined};
use heights::BroughtHeights;
use order::Order;
use planes::Planes;
pub use scalar::read as read_scalar;
use trim::{Trim, trimmed};
use walled::Orientation;

/// How the file of a velocity was laid out. That of a scalar with as many points is likely the same.
#[derive(Clone)]
pub struct Layout {
    /// The points along the file's axes of space, and those that were dropped at their ends.
    stored: [usize; 3],
    trim: Trim,
    flips: [bool; 3],
    /// Our axes, as places in the file.
    places: Order,
    planes: Option<Planes>,
}

/// How far a field is from solenoidal, and why.
#[derive(Clone, Debug, Default)]
pub struct Flaw {
    /// The compressive part of the rms of its fluctuations, roughly.
    pub share: f64,
    /// A sentence on the cause and one on the cure, where the data show them.
    pub cause: Option<String>,
}

impl Flaw {
    /// The change to a field that is worth no warning.
    pub const TOLERATED: f64 = 0.03;

    pub fn explanation(&self, spec: &Spec) -> &str {
        self.cause.as_deref().unwrap_or(match spec.period(2).is_none() {
            true => {
                "It may have other heights (`initial.heights`), another axis normal to the walls (`initial.wall_normal`), a \
                 staggered grid (`initial.stagger`) or other sides (`domain`), or slip at the walls"
            }
            false => {
                "It may be compressible, a cut-out that is not periodic, or have halos (`initial.trim`), a staggered grid \
                 (`initial.stagger`) or its axes in another order (`initial.axes`)"
            }
        })
    }
}

pub struct Imported {
    /// With our axes and components, on its own points.
    pub field: Field,
    /// The cells by which each component lies further along its own axis.
    stagger: [f64; 3],
    /// A channel's.
    planes: Option<Planes>,
    /// The case of the run whose folder was named.
    pub run: Option<Spec>,
    /// That of a file.
    pub layout: Option<Layout>,
    pub flaw: Flaw,
    pub remarks: Remarks,
}

impl Imported {
    /// The warning for a field that no solver will project.
    pub fn flaw_warning(&self, source: &FieldSource, spec: &Spec) -> Option<String> {
        let (path, cause) = (source.path.display(), self.flaw.explanation(spec));
        (self.flaw.share > Flaw::TOLERATED)
            .then(|| format!("{path}: it is not a solenoidal flow in this domain. {cause}"))
    }

    /// The field at the points of `spec`.
    pub fn resampled(self, spec: &Spec) -> Field {
        let Self { mut field, stagger, planes, run, .. } = self;
        for (axis, count) in spec.size().into_iter().enumerate().take(spec.periodic_axes()) {
            let shift = spec.solver.stagger() / count as f64 - stagger[axis] / field.size[axis] as f64;
            if count != field.size[axis] || shift != 0.0 {
                field = field.fourier_map(axis, count, shift, |_| 1.0);
            }
        }
        match planes {
            Some(planes) => planes.interpolate(field, stagger[2], &levels_in(run.as_ref(), spec)),
            None => field,
        }
    }
}

/// The levels of `spec` in the field of a run. A layer under a free-slip top takes the lower half of a channel.
fn levels_in(run: Option<&Spec>, spec: &Spec) -> Vec<f64> {
    let is_half = spec.solver.is_open() && run.is_some_and(|run| !run.solver.is_open());
    spec.levels().into_iter().map(|z| if is_half { 0.5 * (z - 1.0) } else { z }).collect()
}

/// Refuses a run whose field cannot start `spec`.
fn check_geometry(run: &Spec, spec: &Spec) -> Result<()> {
    let fault = match (run.is_channel() != spec.is_channel(), run.solver.is_open() && !spec.solver.is_open()) {
        (true, _) => "a box and a channel cannot start from each other",
        (_, true) => "a layer under a free-slip top cannot start a channel with two walls",
        _ => return Ok(()),
    };
    Err(Error::input(format!("{fault}. Name a run of the same geometry")))
}

/// The case of the run that wrote `path`, which is its folder or one of its ParaView files.
pub fn author(path: &Path) -> Result<Option<Spec>> {
    if !path.is_dir() {
        let is_view = crate::files::results::vtk::is_file_name(&path.file_name().unwrap_or_default().to_string_lossy());
        let folder = path.ancestors().nth(2).filter(|_| is_view);
        return Ok(folder.and_then(|folder| crate::Case::stored(&folder.join(files::CASE)).map(|case| case.spec).ok()));
    }
    if let Some(format) = crate::files::foreign::of_folder(path) {
        return Err(Error::input(format).within(path.display()));
    } else if !path.join(files::FINAL).exists() {
        let (folder, name) = (path.display(), files::FINAL);
        return Err(Error::input(format!(
            "{folder} holds no {name}. Name the folder of a run that has ended with `output.keep` all, or a file"
        )));
    }
    Ok(Some(crate::Case::stored(&path.join(files::CASE))?.spec))
}

/// Reads the field of `source` as a start for `spec`.
pub fn read(source: &FieldSource, spec: &Spec) -> Result<Imported> {
    let author = source.path.only().map_or(Ok(None), author)?;
    let path = source.path.display();
    author.iter().try_for_each(|run| check_geometry(run, spec).map_err(|error| error.within(&path)))?;
    let imported = match author {
        Some(run) if source.path.first().is_dir() => from_folder(source, run, spec),
        _ => from_file(source, author.as_ref(), spec),
    };
    let imported = imported.map_err(|error| error.within(&path))?;
    Ok(Imported { remarks: imported.remarks.prefixed(&format!("{path}: ")), ..imported })
}

fn from_folder(source: &FieldSource, run: Spec, spec: &Spec) -> Result<Imported> {
    let mut remarks = Remarks::default();
    if source.describes_a_file() {
        return Err(Error::input("a run's folder knows its own layout. Keep only `initial.path` and `initial.scale`"));
    }
    let (_, mut container) = formats::open(&source.path.first().join(files::FINAL), source, 3, &mut remarks)?;
    let chosen = choice::velocity(container.entries(), None, &mut remarks)?;
    let keys = FieldSource { axes: Some("cxyz".to_owned()), ..source.clone() };
    let field = gather::gather(&mut *container, &chosen, 3, &keys, spec.precision, &mut remarks)?.field;
    gather::check_finite(&field)?;
    if field.size != run.size() {
        return Err(Error::input(format!("its {} is not that of its case. Name the file itself", files::FINAL)));
    }
    let planes = Planes::of_run(&run);
    let sides =
        |own: &Spec| [0, 1].map(|axis| own.domain[axis] / if own.is_channel() { own.depth() } else { own.domain[2] });
    let stretched = sides(&run).iter().zip(sides(spec)).any(|(own, new)| (own / new - 1.0).abs() > 1e-6);
    let cause = stretched.then(|| format!("Its run had sides of {:?}. Check `domain`", run.domain));
    Ok(Imported {
        field,
        stagger: [run.solver.stagger(); 3],
        planes,
        run: Some(run),
        layout: None,
        flaw: Flaw { share: 0.0, cause },
        remarks,
    })
}

/// Adds to a failure to find an array why the file may seem to lack it.
fn explained<T>(outcome: Result<T>, container: &dyn Container) -> Result<T> {
    outcome.map_err(|error| match container.omission() {
        Some(omission) => Error::input(format!("{error}. {omission}")),
        None => error,
    })
}

/// The file or the three files of a velocity, with the chosen entries. The format is that of the last.
fn open(source: &FieldSource, remarks: &mut Remarks) -> Result<(Format, Box<dyn Container>, Vec<usize>)> {
    let named = source.arrays.as_deref();
    if let Some(path) = source.path.only() {
        let (format, container) = formats::open(path, source, 3, remarks)?;
        let chosen = explained(choice::velocity(container.entries(), named, remarks), &*container)?;
        return Ok((format, container, chosen));
    }
    let mut joined = Joined::default();
    let mut chosen = Vec::new();
    let mut last_format = Format::Npy;
    for (component, path) in source.path.all().iter().enumerate() {
        let name = path.file_name().unwrap_or_default().to_string_lossy();
        let (format, file) = formats::open(path, source, 1, remarks).map_err(|error| error.within(&name))?;
        let own = explained(choice::component(file.entries(), named, component), &*file)
            .map_err(|error| error.within(&name))?;
        chosen.push(joined.add(&name, file) + own[0]);
        last_format = format;
    }
    Ok((last_format, Box::new(joined), chosen))
}

/// The names of those arrays that would be read as the velocity, or as the scalar of this name. Each array comes with
/// its shape and the names of its axes. None if that is not clear.
#[cfg(feature = "python")]
pub fn chosen_arrays(arrays: Vec<(String, Vec<usize>, Vec<String>)>, scalar: Option<&str>) -> Option<Vec<String>> {
    let describe =
        |(name, shape, labels): (String, _, _)| formats::Entry { labels, ..formats::Entry::of_reals(&name, shape) };
    let entries: Vec<_> = arrays.into_iter().map(describe).collect();
    let mut remarks = Remarks::default();
    let chosen = match scalar {
        Some(name) => choice::scalar(&entries, None, name, &mut remarks),
        None => choice::velocity(&entries, None, &mut remarks),
    };
    let chosen = chosen.ok().filter(|_| remarks.warnings.is_empty())?;
    Some(chosen.into_iter().map(|index| entries[index].name.clone()).collect())
}

/// Blames a jump between the ends of a periodic axis for the flaw, if nothing else explains it.
fn blame_jumps(field: &Field, periodic_axes: usize, flaw: &mut Flaw) {
    let jumps: Vec<f64> = (0..periodic_axes).map(|axis| Lines::along(field, axis).jump()).collect();
    if jumps.iter().any(|&jump| jump > edges::MOST_JUMP) {
        flaw.share = flaw.share.max(2.0 * Flaw::TOLERATED);
    }
    let broken: Vec<&str> =
        jumps.iter().zip(crate::gpu::fft::AXIS_NAMES).filter(|(jump, _)| **jump > 1.2).map(|(_, name)| name).collect();
    if flaw.share > Flaw::TOLERATED && flaw.cause.is_none() && !broken.is_empty() {
        flaw.cause = Some(format!(
            "It is not periodic along {}, so it is likely a cut-out, or has halos. Give a whole period, or drop the halos with \
             `initial.trim`",
            broken.join(", ")
        ));
    }
}

fn from_file(source: &FieldSource, author: Option<&Spec>, spec: &Spec) -> Result<Imported> {
    let mut remarks = Remarks::default();
    let (format, mut container, chosen) = open(source, &mut remarks)?;
    let gathered = gather::gather(&mut *container, &chosen, 3, source, spec.precision, &mut remarks)?;
    let declared = gathered.declared;
    let stored = gathered.field.size;
    let flips = declared.flips();
    let mut trim = trim::given(source, flips).unwrap_or_default();
    let mut field = trimmed(gathered.field, trim)?;
    gather::check_finite(&field)?;
    if field.speeds().largest == [0.0; 3] {
        remarks.warn("every value in it is zero. Check that it was written whole");
    }
    let is_like_ours = format == Format::Npy && (gathered.components_first || chosen.len() == 3);
    // Arrays from Python with names that tell no axis are taken as a plain one would be.
    let is_from_python = format == Format::Npz && !declared.centres(0).name.is_empty();
    let order = declared.order().or((is_like_ours || is_from_python).then_some(Order::PLAIN));
    let declared_stagger = declared.stagger().filter(|_| source.stagger.is_none());
    let known_stagger = source.stagger.map(|cells| [cells; 3]).or(declared_stagger);
    let stagger = match (gathered.on_faces, is_like_ours) {
        (true, _) => -0.5,
        (_, true) => spec.solver.stagger(),
        _ => 0.0,
    };
    if declared_stagger.is_some() {
        remarks.note("by their coordinates its components lie on a staggered grid. `initial.stagger` overrules this");
    } else if gathered.on_faces {
        remarks.note("its components have one more plane along their own axes, so they are taken to lie on the faces of a staggered grid");
    }
    if author.is_some_and(|author| author.solver.stagger() > 0.0) {
        remarks.note("it was interpolated to the centres of the cells, which damps the smallest eddies. The run's folder has the field itself");
    }
    let candidates =
        spec.is_channel().then(|| Orientation::candidates(source, declared.order(), order, edges::wall_axis(&field)));
    if source.trim.is_none() {
        trim = trim::repeats(&field, &declared, candidates.as_ref().map(|all| all[0].wall_axis()), spec, &mut remarks);
        field = trimmed(field, trim)?;
    }
    let (field, places, stagger, planes, mut flaw) = match candidates {
        None => {
            let along_our_axes = |cells: [f64; 3]| order.unwrap_or(Order::PLAIN).0.map(|place| cells[place]);
            let is_declared = declared.order().is_some();
            let presumed =
                periodic::Presumed { order, is_declared, stagger, known_stagger: known_stagger.map(along_our_axes) };
            let (order, stagger, flaw) = periodic::interpret(&field, source, &presumed, spec, &mut remarks)?;
            (order.apply(&field, [0, 1, 2]), order, stagger, None, flaw)
        }
        Some(candidates) => {
            let wall = candidates[0].wall_axis();
            let source = heights::turned_keys(source, flips[wall]);
            let find = || {
                BroughtHeights::find(
                    &mut *container,
                    &declared,
                    wall,
                    stored[wall],
                    candidates[0].normal(),
                    &mut remarks,
                )
            };
            let heights = source.heights.is_none().then(find).flatten().map(|heights| heights.trimmed(trim[wall]));
            let brought =
                walled::Brought { order, stagger: known_stagger.unwrap_or([stagger; 3]), heights: heights.as_ref() };
            let (orientation, planes, flaw) =
                walled::interpret(&field, &source, (&candidates, &brought), spec, &mut remarks)?;
            let places = orientation.places();
            (orientation.apply(&field), places, places.0.map(|place| brought.stagger[place]), Some(planes), flaw)
        }
    };
    blame_jumps(&field, spec.periodic_axes(), &mut flaw);
    let layout = Some(Layout { stored, trim, flips, places, planes: planes.clone() });
    Ok(Imported { field, stagger, planes, run: None, layout, flaw, remarks })
}
