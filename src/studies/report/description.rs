//! What another program needs to know of a result folder, of any format, to read its tables and fields.

use std::path::{Path, PathBuf};

use serde_json::{Value, json};

use crate::case::{Case, Document};
use crate::engine::results::Summary;
use crate::error::{Error, Result};
use crate::files::results::files;
use crate::files::results::folder::Folder;
use crate::files::results::sweep::{Definition, SweepTable};
use crate::studies::{calibrate, score};

fn layout_of(case: &Case) -> Value {
    let spec = &case.spec;
    let offsets = spec.spacing().map(|side| side * spec.solver.stagger());
    let scalars: Vec<&str> = spec.scalars.iter().map(|scalar| scalar.name.as_str()).collect();
    let closure_fields: Vec<&str> = spec.model.own_fields().iter().map(|field| field.name.as_str()).collect();
    json!({
        "grid": spec.grid,
        "coordinates": spec.coordinates(),
        "offsets": offsets,
        "scalars": scalars,
        "closure_fields": closure_fields,
        "closure_grid": spec.structure().working_points(),
    })
}

/// Where the fields of a case lie, as a JSON object.
///
/// It has the `grid`, the `coordinates` of its points, the `offsets` of the components from them, the names of the
/// `scalars` and of the `closure_fields`, and the `closure_grid` on which those lie.
pub fn layout(case: &Case) -> String {
    layout_of(case).to_string()
}

fn of_calibration(folder: &Path) -> Result<Value> {
    if !folder.join(calibrate::folder::FINDINGS).exists() {
        return Ok(json!({ "fitted": null }));
    }
    let fitted = Document::load(&folder.join(files::CASE))?;
    Ok(json!({ "fitted": fitted.value }))
}

fn of_sweep(folder: &Path) -> Result<Value> {
    let mut results = SweepTable::new(Definition::read(folder)?);
    results.refresh(folder);
    let outcome = |summary: &Summary| json!([summary.status, summary.time, summary.steps, summary.figures]);
    let members: Vec<Option<Value>> = results.summaries.iter().map(|summary| summary.as_ref().map(outcome)).collect();
    let definition = &results.definition;
    Ok(json!({ "vary": definition.vary, "members": members, "pools": definition.pooled_members() }))
}

fn of_run(folder: &Path) -> Result<Value> {
    let path = folder.join(files::CASE);
    let summary = Summary::read(folder)?;
    let document = Document::load(&path)?;
    let case = Case::stored(&path)?;
    Ok(json!({ "summary": summary, "case": document.value, "layout": layout_of(&case) }))
}

/// What a folder holds, as a JSON object whose keys depend on its kind.
///
/// - A run has its `summary`, its `case` and its [`layout`].
/// - A sweep has the keys that `vary`, the members of its `pools`, and for each of its `members` either null or the
///   status, the time, the steps and the figures.
/// - A calibration has the `fitted` case, which is null until it has ended.
/// - A scoring has `scored`, which is true.
pub fn describe(folder: &Path) -> Result<String> {
    let description = if folder.join(calibrate::folder::DEFINITION).exists() {
        of_calibration(folder)?
    } else if score::is_in(folder) {
        json!({ "scored": true })
    } else if folder.join(files::SWEEP).exists() {
        of_sweep(folder)?
    } else if folder.join(files::SUMMARY).exists() {
        of_run(folder)?
    } else {
        let folder = folder.display();
        return Err(Error::input(format!(
            "{folder} holds no results of whorls. Name the folder of a run or of a sweep"
        )));
    };
    Ok(description.to_string())
}

/// `runs/NAME`, where the results of a case go unless a folder is named. The rest of the case need not be valid yet.
pub fn default_folder(document: &Document) -> PathBuf {
    files::default_folder(document.value["name"].as_str().unwrap_or(&document.stem))
}

/// The file to read for a result. If another program held it when it was last written, that is the one beside it.
pub fn newest(path: &Path) -> PathBuf {
    files::newest(path)
}

/// Whether no run is writing to the folder.
pub fn is_free(folder: &Path) -> bool {
    Folder::check_free(folder).is_ok()
}
