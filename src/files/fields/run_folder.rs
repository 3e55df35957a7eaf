//! What a velocity and a scalar share when they come from an earlier run of whorls.

use std::path::Path;

use crate::case::Case;
use crate::engine::spec::Spec;
use crate::error::{Error, Result};
use crate::files::foreign;
use crate::files::results::{files, vtk};

/// The case of the run that wrote `path`, which is its folder or one of its ParaView files.
pub fn author(path: &Path) -> Result<Option<Spec>> {
    Ok(authors_case(path)?.map(|case| case.spec))
}

/// As `author`, with its keys.
pub fn authors_case(path: &Path) -> Result<Option<Case>> {
    if !path.is_dir() {
        return Ok(author_of_file(path));
    }
    if let Some(advice) = foreign::of_folder(path) {
        return Err(Error::input(advice).within(path.display()));
    }
    if !path.join(files::FINAL).exists() {
        return Err(Error::input(format!(
            "{} holds no {}. Name the folder of a run that has ended with `output.keep` all, or a file",
            path.display(),
            files::FINAL
        )));
    }
    Ok(Some(Case::stored(&path.join(files::CASE))?))
}

fn author_of_file(path: &Path) -> Option<Case> {
    if !vtk::is_file_name(&path.file_name()?.to_string_lossy()) {
        return None;
    }
    // The ParaView files have a folder of their own inside the run's.
    let run_folder = path.parent()?.parent()?;
    Case::stored(&run_folder.join(files::CASE)).ok()
}

fn takes_lower_half(run: &Spec, spec: &Spec) -> bool {
    run.solver.are_walls() == [true, true] && spec.solver.are_walls() == [true, false]
}

/// Refuses a run whose field cannot start `spec`.
pub fn check_geometry(run: &Spec, spec: &Spec) -> Result<()> {
    let fault = if run.is_channel() != spec.is_channel() {
        "a box and a channel cannot start from each other"
    } else if run.solver.are_walls() != spec.solver.are_walls() && !takes_lower_half(run, spec) {
        "a layer with a free-slip end cannot start a channel whose walls lie elsewhere"
    } else {
        return Ok(());
    };
    Err(Error::input(format!("{fault}. Name a run of the same geometry")))
}

/// The levels of `spec` in the field of a run. A layer under a free-slip top takes the lower half of a channel.
pub fn levels_in(run: Option<&Spec>, spec: &Spec) -> Vec<f64> {
    if run.is_some_and(|run| takes_lower_half(run, spec)) {
        return spec.levels().into_iter().map(|z| 0.5 * (z - 1.0)).collect();
    }
    spec.levels()
}
