//! Reads a velocity from one file, or from a file for each component.

use std::path::Path;

use super::interpretation::LayoutHints;
use super::{Imported, periodic, walled};
use crate::case::FieldSource;
use crate::engine::remarks::Remarks;
use crate::engine::spec::Spec;
use crate::error::Result;
use crate::files::fields::formats::{self, Container, Format, JoinedFiles};
use crate::files::fields::gather::{self, Gathered};
use crate::files::fields::heights::{HeightSource, WallAxis};
use crate::files::fields::layout::Layout;
use crate::files::fields::order::AxisOrder;
use crate::files::fields::orientation::Orientation;
use crate::files::fields::trim::{self, trimmed};
use crate::files::fields::{choice, edges};

/// `author` is the case of the run that wrote the file, if whorls did.
pub fn read(source: &FieldSource, author: Option<&Spec>, spec: &Spec) -> Result<Imported> {
    let mut remarks = Remarks::default();
    let mut file = match source.path.only() {
        Some(path) => VelocityFile::open(path, source, &mut remarks)?,
        None => VelocityFile::open_components(source, &mut remarks)?,
    };
    let gathered = gather::gather(&mut *file.container, &file.chosen, 3, source, spec.precision, &mut remarks)?;
    let hints = layout_hints(&file, &gathered, source, spec, &mut remarks);
    if author.is_some_and(|author| author.solver.stagger() > 0.0) {
        remarks.note(
            "it was interpolated to the centres of the cells, which damps the smallest eddies. The run's folder has \
             the field itself",
        );
    }

    let Gathered { field, declared, .. } = gathered;
    let stored_size = field.size;
    let flips = declared.flips();
    // The user's trim comes before the check, since halos may hold anything.
    let mut trim = trim::given(source, flips).unwrap_or_default();
    let mut field = trimmed(field, trim)?;
    gather::check_finite(field.parts())?;
    if field.speeds().largest == [0.0; 3] {
        remarks.warn("every value in it is zero. Check that it was written whole");
    }

    // The walls are found before any repeated planes, since two walls are alike too.
    let orientations = spec
        .is_channel()
        .then(|| Orientation::candidates(source, declared.order(), hints.order, edges::wall_axis(&field)));
    if source.trim.is_none() {
        let wall = orientations.as_ref().map(|orientations| orientations[0].wall_place());
        trim = trim::repeats(&field, &declared, wall, spec, &mut remarks);
        field = trimmed(field, trim)?;
    }

    let mut found = if let Some(orientations) = orientations {
        let place = orientations[0].wall_place();
        let wall_axis = WallAxis {
            place,
            letter: orientations[0].normal_letter(),
            stored_count: stored_size[place],
            trim: trim[place],
            is_flipped: flips[place],
        };
        let heights = HeightSource::find(source, &mut *file.container, &declared, &wall_axis, &mut remarks);
        walled::interpret(&field, source, &hints, &orientations, &heights, spec, &mut remarks)?
    } else {
        periodic::interpret(&field, source, &hints, spec, &mut remarks)?
    };
    found.flaw.blame_jumps(&found.field, spec.periodic_axes());

    let layout = Layout { stored_size, trim, flips, places: found.our_axes, planes: found.planes.clone() };
    Ok(Imported {
        field: found.field,
        stagger: found.stagger,
        planes: found.planes,
        run: None,
        layout: Some(layout),
        flaw: found.flaw,
        remarks,
    })
}

/// The open file of a velocity, or its three files as one.
struct VelocityFile {
    /// Of three files, that of the last.
    format: Format,
    container: Box<dyn Container>,
    /// The one array or the three that hold the velocity.
    chosen: Vec<usize>,
}

impl VelocityFile {
    fn open(path: &Path, source: &FieldSource, remarks: &mut Remarks) -> Result<Self> {
        let (format, container) = formats::open(path, source, 3, remarks)?;
        let chosen = choice::velocity(container.arrays(), source.arrays.as_deref(), remarks)
            .map_err(|error| container.explain(error))?;
        Ok(Self { format, container, chosen })
    }

    fn open_components(source: &FieldSource, remarks: &mut Remarks) -> Result<Self> {
        let mut joined = JoinedFiles::default();
        let mut chosen = Vec::new();
        let mut last_format = Format::Npy;
        for (component, path) in source.path.all().iter().enumerate() {
            let name = path.file_name().unwrap_or_default().to_string_lossy();
            let (format, container) = formats::open(path, source, 1, remarks).map_err(|error| error.within(&name))?;
            let index_in_file = choice::component(container.arrays(), source.arrays.as_deref(), component)
                .map_err(|error| container.explain(error).within(&name))?;
            let first_of_file = joined.add(&name, container);
            chosen.push(first_of_file + index_in_file);
            last_format = format;
        }
        Ok(Self { format: last_format, container: Box::new(joined), chosen })
    }
}

fn layout_hints(
    file: &VelocityFile,
    gathered: &Gathered,
    source: &FieldSource,
    spec: &Spec,
    remarks: &mut Remarks,
) -> LayoutHints {
    let declared = &gathered.declared;
    // Such a file may be a run's `final.npy`, or have been made to look like one.
    let is_like_ours = file.format == Format::Npy && (gathered.components_first || file.chosen.len() == 3);
    // Arrays from Python with names that tell no axis are taken as a plain one would be.
    let is_from_python = file.format == Format::Npz && !declared.centres(0).name.is_empty();
    let implied_order = (is_like_ours || is_from_python).then_some(AxisOrder::XYZ);

    let likely_stagger = if gathered.on_faces {
        // Each cell keeps its lower face, and the last face has been dropped.
        -0.5
    } else if is_like_ours {
        spec.solver.stagger()
    } else {
        0.0
    };
    let known_stagger = match source.stagger {
        Some(cells) => Some([cells; 3]),
        None => declared.stagger(),
    };
    if source.stagger.is_none() && known_stagger.is_some() {
        remarks.note("by their coordinates its components lie on a staggered grid. `initial.stagger` overrules this");
    } else if gathered.on_faces {
        remarks.note(
            "its components have one more plane along their own axes, so they are taken to lie on the faces of a \
             staggered grid",
        );
    }

    LayoutHints {
        order: declared.order().or(implied_order),
        is_order_declared: declared.order().is_some(),
        likely_stagger,
        known_stagger,
    }
}
