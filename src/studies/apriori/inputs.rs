//! Reads the fields of an a-priori test, and puts each closure into a case on their grid.

use std::path::Path;

use serde_json::{Value, json};

use crate::case::syntax::text::plain;
use crate::case::{Case, Document, field_source};
use crate::engine::field::{Field, Volume};
use crate::engine::remarks::Remarks;
use crate::engine::spec::{ScalarStart, Spec};
use crate::engine::structure::Solver;
use crate::engine::{fit, start};
use crate::error::marks::SCALAR;
use crate::error::{Error, Result};
use crate::files::{fields, starts};
use crate::gpu::Target;

/// A closure's name as it was given, and a case that has it.
pub struct ClosureCase {
    pub name: String,
    pub case: Case,
}

/// All that an a-priori test reads before it needs a device.
pub struct AprioriInputs {
    /// Without its mean.
    pub velocity: Field,
    pub scalars: Vec<Volume>,
    /// There is at least one, and their cases differ only in the closure.
    pub closures: Vec<ClosureCase>,
    pub remarks: Remarks,
}

impl AprioriInputs {
    /// Reads a field or a box's folder. `settings` change the case that each of `models` is put into.
    pub fn read(path: &Path, models: &[Value], settings: &[(String, Value)]) -> Result<Self> {
        let mut document = base_document(path)?;
        let settings = with_full_keys(settings);

        // The grid is not known until the field has been read, so that takes a case of its own.
        let field_settings: Vec<_> =
            settings.iter().filter(|(key, _)| key.starts_with("initial") || key == "domain").cloned().collect();
        let reading_case = Case::resolve(document.with(&field_settings)?)?;
        let Some(source) = &reading_case.sources.velocity else {
            let message = "`apriori` scores a field. Remove the setting of `initial.kind`";
            return Err(reading_case.error("initial", message));
        };
        let imported = fields::read(source, &reading_case.spec)?;
        let mut remarks = imported.remarks.clone();
        remarks.warnings.extend(imported.flaw_warning(source, &reading_case.spec));
        document.value["grid"] = json!(imported.field.size);

        let mut closures = Vec::new();
        for model in models {
            closures.push(ClosureCase::new(&document, model, &settings)?);
        }
        check_closures(&closures)?;
        let case = &closures[0].case;
        check_scalars(case)?;

        let scalar_fields = starts::read_scalars(case, imported.layout.as_ref(), &mut remarks)?;
        let scalars = start::scalars::prepare(&case.spec, scalar_fields);
        let field = imported.resampled(&case.spec);
        let scale = source.scale.unwrap_or(1.0);
        // No closure depends on the mean flow, and the scalar level should not.
        let against_mean = field.speeds().mean.map(|speed| -scale * speed);
        Ok(Self { velocity: field.scaled(scale, against_mean), scalars, closures, remarks })
    }

    /// The grid, the fluid and the scalars, which all of the cases share.
    pub fn spec(&self) -> &Spec {
        &self.closures[0].case.spec
    }
}

impl ClosureCase {
    fn new(document: &Document, model: &Value, settings: &[(String, Value)]) -> Result<Self> {
        let mut all_settings = vec![("model".to_owned(), model.clone())];
        all_settings.extend_from_slice(settings);
        let mut document = document.with(&all_settings)?;
        fill_in_diffusivities(&mut document);
        let name = plain(model.get("name").unwrap_or(model));
        Ok(Self { name, case: Case::resolve(document)? })
    }
}

/// The value of a key `initial` that reads a file or a run's folder.
pub fn start_from(path: &Path) -> Value {
    json!({ "kind": "field", "path": path.to_string_lossy() })
}

/// A case that starts from the field, with the domain, the viscosity and the scalars of any run that wrote it. Its grid
/// is a stand-in.
fn base_document(path: &Path) -> Result<Document> {
    let mut domain = json!("2pi");
    let mut viscosity = 0.0;
    let mut scalars = Value::Null;
    if let Some(run) = fields::author(path)? {
        if run.periodic_axes() < 3 {
            return Err(Error::input(format!(
                "{} holds a channel. `apriori` takes the field of a periodic box",
                path.display()
            )));
        }
        domain = json!(run.domain);
        viscosity = run.viscosity;
        scalars = scalars_of(&run, path);
    }
    let base = json!({
        "solver": { "truncation": "cubic" },
        "grid": 8,
        "domain": domain,
        "viscosity": viscosity,
        "initial": start_from(path),
        "time": { "end": 0 },
        "scalars": scalars,
    });
    Document::parse(&base.to_string(), &path.display().to_string(), "apriori", Path::new(""))
}

/// The scalars of a run, as keys of a case that starts from its folder. A single file of the run brings none.
fn scalars_of(run: &Spec, path: &Path) -> Value {
    let mut scalars = json!({});
    if path.is_dir() {
        for scalar in &run.scalars {
            scalars[&scalar.name] = json!({
                "diffusivity": scalar.diffusivity(run.viscosity),
                "gradient": scalar.gradient,
                "initial": start_from(path),
            });
        }
    }
    scalars
}

/// The settings with `initial.` before each key of the field, which the user may leave out here.
fn with_full_keys(settings: &[(String, Value)]) -> Vec<(String, Value)> {
    let mut settings = settings.to_vec();
    for (key, _) in &mut settings {
        if field_source::KEYS.iter().any(|known| known.name == key.as_str()) {
            key.insert_str(0, "initial.");
        }
    }
    settings
}

/// No built-in flux depends on a scalar's diffusivity, so the user may leave that out.
fn fill_in_diffusivities(document: &mut Document) {
    let Some(Value::Object(scalars)) = document.value.get_mut("scalars") else { return };
    for scalar in scalars.values_mut() {
        if let Value::Object(keys) = scalar
            && !keys.contains_key("prandtl")
        {
            keys.entry("diffusivity").or_insert(0.into());
        }
    }
}

fn check_closures(closures: &[ClosureCase]) -> Result<()> {
    for ClosureCase { case, .. } in closures {
        if case.spec.model.is_none() || !matches!(case.spec.solver, Solver::Spectral { .. }) {
            let message = "`apriori` scores a closure with a stress, on the spectral grid. \
                           Remove `none`, or the `solver` setting";
            return Err(case.error("model", message));
        }
        if case.spec.model.has_memory() {
            let message = format!(
                "`{}` has fields of its own, which follow from a flow's past, and `apriori` sees one instant. Judge it \
                 by a run, as with `whorls score`",
                case.spec.closure_name
            );
            return Err(case.error("model", message));
        }
    }
    // Each custom closure is planned on its own, so that a mistake is laid at the right file.
    for ClosureCase { case, .. } in closures {
        if case.spec.model.source().is_some() {
            let small = case.with(&[("grid", "8")])?;
            fit::plan(&small.spec, Target::discrete_gpu(case.spec.precision))?;
        }
    }
    Ok(())
}

fn check_scalars(case: &Case) -> Result<()> {
    for scalar in &case.spec.scalars {
        if !matches!(scalar.initial, ScalarStart::Field) {
            let key = scalar.key("initial");
            let message = format!("`apriori` scores the flux of a field. Set `{key}` to one, or use {SCALAR}");
            return Err(case.error(&key, message));
        }
    }
    Ok(())
}
