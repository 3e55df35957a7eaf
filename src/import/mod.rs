//! Reads a field, whoever wrote it. What the data decide is said aloud, and what they do not is an error.

mod choice;
mod edges;
mod formats;
mod gather;
mod order;
mod periodic;
mod planes;
mod scalar;
#[cfg(test)]
mod tests;
mod walled;

use std::path::Path;

use crate::case::{FieldSource, Spec, is_monotonic};
use crate::error::{Error, Result};
use crate::field::Field;
use crate::output::files;
use crate::remarks::Remarks;
use edges::Lines;
use formats::{Container, Format, Holds};
use order::Order;
use planes::Planes;
pub use scalar::read as read_scalar;
use walled::Orientation;

/// How the file of a velocity was laid out. That of a scalar with as many points is likely the same.
#[derive(Clone)]
pub struct Layout {
    /// The points along the file's axes of space, and those that were dropped at their ends.
    stored: [usize; 3],
    trim: [[usize; 2]; 3],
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
    stagger: f64,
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
            let shift = spec.stagger() / count as f64 - stagger / field.size[axis] as f64;
            if count != field.size[axis] || shift != 0.0 {
                field = field.fourier_map(axis, count, shift, |_| 1.0);
            }
        }
        match planes {
            Some(planes) => planes.interpolate(field, stagger, &levels_in(run.as_ref(), spec)),
            None => field,
        }
    }
}

/// The levels of `spec` in the field of a run. A layer under a free-slip top takes the lower half of a channel.
fn levels_in(run: Option<&Spec>, spec: &Spec) -> Vec<f64> {
    let is_half = spec.is_open() && run.is_some_and(|run| !run.is_open());
    spec.levels().into_iter().map(|z| if is_half { 0.5 * (z - 1.0) } else { z }).collect()
}

/// Refuses a run whose field cannot start `spec`.
fn check_geometry(run: &Spec, spec: &Spec) -> Result<()> {
    let fault = match (run.is_channel() != spec.is_channel(), run.is_open() && !spec.is_open()) {
        (true, _) => "a box and a channel cannot start from each other",
        (_, true) => "a layer under a free-slip top cannot start a channel with two walls",
        _ => return Ok(()),
    };
    Err(Error::input(format!("{fault}. Name a run of the same geometry")))
}

/// The case of the run that wrote `path`, which is its folder or one of its ParaView files.
pub fn author(path: &Path) -> Result<Option<Spec>> {
    if !path.is_dir() {
        let is_view = crate::output::vtk::is_file_name(&path.file_name().unwrap_or_default().to_string_lossy());
        let folder = path.ancestors().nth(2).filter(|_| is_view);
        return Ok(folder.and_then(|folder| Spec::stored(&folder.join(files::CASE)).ok()));
    }
    if !path.join(files::FINAL).exists() {
        let (folder, name) = (path.display(), files::FINAL);
        return Err(Error::input(format!(
            "{folder} holds no {name}. Name the folder of a run that has ended with `output.keep` all, or a file"
        )));
    }
    Spec::stored(&path.join(files::CASE)).map(Some)
}

/// Reads the field of `source` as a start for `spec`.
pub fn read(source: &FieldSource, spec: &Spec) -> Result<Imported> {
    let (author, path) = (author(&source.path)?, source.path.display());
    author.iter().try_for_each(|run| check_geometry(run, spec).map_err(|error| error.within(&path)))?;
    let imported = match author {
        Some(run) if source.path.is_dir() => from_folder(source, run, spec),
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
    let (_, mut container) = formats::open(&source.path.join(files::FINAL), source, 3, &mut remarks)?;
    let chosen = choice::velocity(container.entries(), None, &mut remarks)?;
    let field = gather::gather(&mut *container, &chosen, 3, Some("cxyz"), spec.precision)?.field;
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
        stagger: run.stagger(),
        planes,
        run: Some(run),
        layout: None,
        flaw: Flaw { share: 0.0, cause },
        remarks,
    })
}

fn trimmed(field: Field, trim: [[usize; 2]; 3]) -> Result<Field> {
    let size = [0, 1, 2].map(|axis| field.size[axis].saturating_sub(trim[axis][0] + trim[axis][1]));
    if size.iter().any(|&count| count < 2) {
        return Err(Error::input(format!(
            "`initial.trim` leaves too little of its {:?} points. Drop fewer",
            field.size
        )));
    }
    Ok(field.cut(&[0, 1, 2].map(|axis| trim[axis][0]..trim[axis][0] + size[axis])))
}

/// The planes at each end that repeat others, along each axis but `wall`.
fn repeats(field: &Field, wall: Option<usize>, remarks: &mut Remarks) -> [[usize; 2]; 3] {
    let repeats = [0, 1, 2].map(|axis| if wall == Some(axis) { 0 } else { Lines::along(field, axis).repeats() });
    let trim = repeats.map(|extra| [extra / 2, extra - extra / 2]);
    if repeats != [0; 3] {
        let what = if repeats.iter().all(|&extra| extra <= 1) {
            "its last plane repeats the first"
        } else {
            "its halos repeat its inner planes"
        };
        remarks.note(format!(
            "{what}, so {trim:?} points are dropped at the low and high ends. `initial.trim` overrules this"
        ));
    }
    trim
}

/// The name and the values of the file's coordinate with this many points, if it is likely that of the height.
/// `normal` is the likelier of y and z.
fn coordinate(container: &mut dyn Container, count: usize, normal: char) -> Option<(String, Vec<f64>)> {
    let mut found = Vec::new();
    for (index, entry) in container.entries().to_vec().into_iter().enumerate() {
        let name = choice::leaf(&entry.name).to_lowercase();
        let mut words = name.split(|letter: char| !letter.is_alphabetic());
        let is_height = words.any(|word| {
            let axis = ["coordinates", "coordinate", "coords", "coord", "coor", "grid", "mesh"]
                .iter()
                .fold(word.to_owned(), |word, affix| word.replace(affix, ""));
            axis.starts_with(['y', 'z']) && axis.len() <= 2 || axis.starts_with("height")
        });
        let mut values = Vec::new();
        if is_height && entry.holds == Holds::Reals && entry.count() == count as u64 {
            container.read(index, &mut |chunk| values.extend(chunk)).ok()?;
        }
        // 0, 1, 2 and so on only number the planes.
        if is_monotonic(&values) && values.iter().zip(0..).any(|(value, index)| *value != f64::from(index)) {
            found.push((entry.name, values));
        }
    }
    // A periodic axis may have as many points, and they are evenly spaced.
    let is_even = |z: &[f64]| z.windows(2).all(|pair| ((pair[1] - pair[0]) / (z[1] - z[0]) - 1.0).abs() < 1e-3);
    found
        .into_iter()
        .min_by_key(|(name, values)| (is_even(values), !choice::leaf(name).to_lowercase().contains(normal)))
}

/// Blames a jump between the ends of a periodic axis for the flaw, if nothing else explains it.
fn blame_jumps(field: &Field, periodic_axes: usize, flaw: &mut Flaw) {
    let jumps: Vec<f64> = (0..periodic_axes).map(|axis| Lines::along(field, axis).jump()).collect();
    if jumps.iter().any(|&jump| jump > 3.0) {
        flaw.share = flaw.share.max(2.0 * Flaw::TOLERATED);
    }
    let broken: Vec<&str> =
        jumps.iter().zip(crate::fft::AXIS_NAMES).filter(|(jump, _)| **jump > 1.2).map(|(_, name)| name).collect();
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
    let (format, mut container) = formats::open(&source.path, source, 3, &mut remarks)?;
    let chosen = choice::velocity(container.entries(), source.arrays.as_deref(), &mut remarks)?;
    let gathered = gather::gather(&mut *container, &chosen, 3, source.axes.as_deref(), spec.precision)?;
    let (stored, mut trim) = (gathered.field.size, source.trim.unwrap_or_default());
    let mut field = trimmed(gathered.field, trim)?;
    gather::check_finite(&field)?;
    if field.speeds().largest == [0.0; 3] {
        remarks.warn("every value in it is zero. Check that it was written whole");
    }
    let is_like_ours = format == Format::Npy && gathered.components_first;
    let order = if is_like_ours { Some(Order::PLAIN) } else { gathered.labels.as_ref().and_then(Order::from_labels) };
    let stagger = if gathered.on_faces {
        -0.5
    } else if is_like_ours {
        spec.stagger()
    } else {
        0.0
    };
    if gathered.on_faces {
        remarks.note("its components have one more plane along their own axes, so they are taken to lie on the faces of a staggered grid");
    }
    if author.is_some_and(|author| author.stagger() > 0.0) {
        remarks.note("it was interpolated to the centres of the cells, which damps the smallest eddies. The run's folder has the field itself");
    }
    let candidates = spec.is_channel().then(|| Orientation::candidates(source, order, edges::wall_axis(&field)));
    if source.trim.is_none() {
        trim = repeats(&field, candidates.as_ref().map(|all| all[0].wall_axis()), &mut remarks);
        field = trimmed(field, trim)?;
    }
    let (field, places, stagger, planes, mut flaw) = match candidates {
        None => {
            let presumed = periodic::Presumed { order, stagger };
            let (order, stagger, flaw) = periodic::interpret(&field, source, &presumed, spec, &mut remarks)?;
            (order.apply(&field, [0, 1, 2]), order, stagger, None, flaw)
        }
        Some(candidates) => {
            let (wall, stagger) = (candidates[0].wall_axis(), source.stagger.unwrap_or(stagger));
            let heights = source
                .heights
                .is_none()
                .then(|| coordinate(&mut *container, stored[wall], candidates[0].normal()))
                .flatten();
            let heights =
                heights.as_ref().map(|(name, all)| (name.as_str(), &all[trim[wall][0]..][..field.size[wall]]));
            let brought = walled::Brought { order, stagger, heights };
            let (orientation, planes, flaw) =
                walled::interpret(&field, source, (&candidates, &brought), spec, &mut remarks)?;
            (orientation.apply(&field), orientation.places(), stagger, Some(planes), flaw)
        }
    };
    blame_jumps(&field, spec.periodic_axes(), &mut flaw);
    let layout = Some(Layout { stored, trim, places, planes: planes.clone() });
    Ok(Imported { field, stagger, planes, run: None, layout, flaw, remarks })
}
