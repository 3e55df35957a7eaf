//! Reads the fields of an a-priori test, and puts each closure into a case on their grid.

use std::path::Path;

use serde_json::{Value, json};

use crate::case::syntax::text::plain;
use crate::case::{Case, Document, field_source};
use crate::engine::field::{Field, Volume};
use crate::engine::remarks::Remarks;
use crate::engine::spec::{ScalarStart, Spec};
use crate::engine::{fit, start};
use crate::error::marks::{SCALAR, SET};
use crate::error::{Error, Result};
use crate::files::{fields, starts};
use crate::gpu::Target;

/// The points along each axis of the case that reads a field, whose own are not yet known.
const STAND_IN_POINTS: u32 = 8;

/// A closure's name as it was given, and a case that has it.
pub struct ClosureCase {
    pub name: String,
    pub case: Case,
}

/// All that an a-priori test reads before it needs a device.
pub struct AprioriInputs {
    /// Without its `means`, whose products would cost the exact stress its digits.
    pub velocity: Field,
    /// For each component its mean in each plane, or in a box its mean over all of them.
    pub means: [Vec<f64>; 3],
    pub scalars: Vec<Volume>,
    /// Their cases differ only in the closure.
    pub closures: Vec<ClosureCase>,
    /// That of the first closure, or one without any.
    case: Case,
    pub remarks: Remarks,
}

impl AprioriInputs {
    /// Reads a field or a run's folder. `settings` change the case that each of `models` is put into.
    pub fn read(path: &Path, models: &[Value], settings: &[(String, Value)]) -> Result<Self> {
        let mut document = base_document(path)?;
        if models.is_empty() && document.value["viscosity"] == 0 {
            // No filter depends on it, but a channel must have one.
            document.value["viscosity"] = 1.into();
        }
        let settings = with_full_keys(settings);

        // The grid is not known until the field has been read, so that takes a case of its own.
        let is_of_field = |key: &str| {
            ["initial", "domain", "solver", "viscosity", "precision"].iter().any(|start| key.starts_with(start))
        };
        let field_settings: Vec<_> = settings.iter().filter(|(key, _)| is_of_field(key)).cloned().collect();
        let reading_case = completed(document.with(&field_settings)?)?;
        let Some(source) = &reading_case.sources.velocity else {
            let message = "`apriori` scores a field. Remove the setting of `initial.kind`";
            return Err(reading_case.error("initial", message));
        };
        let imported = fields::read(source, &reading_case.spec)?;
        let mut remarks = imported.remarks.clone();
        remarks.warnings.extend(imported.flaw_warning(source, &reading_case.spec));
        let [.., planes] = imported.field.size;
        let sets_grid = settings.iter().any(|(key, _)| key == "grid");
        if planes % 2 == 1 && !reading_case.spec.is_channel() && !sets_grid {
            return Err(Error::input(format!(
                "the field has {planes} points along z, and a box needs an even count. For a channel, add \
                 {SET} solver=channel and its `domain`. Otherwise resample it with {SET} grid=…"
            )));
        }
        document.value["grid"] = json!(imported.field.size);

        let mut closures = Vec::new();
        for model in models {
            closures.push(ClosureCase::new(&document, model, &settings)?);
        }
        check_closures(&closures)?;
        let case = match closures.first() {
            Some(first) => first.case.clone(),
            None => ClosureCase::new(&document, &json!("none"), &settings)?.case,
        };
        check_scalars(&case)?;

        let scalar_fields = starts::read_scalars(&case, imported.layout.as_ref(), &mut remarks)?;
        let scalars = start::scalars::prepare(&case.spec, scalar_fields);
        let field = imported.resampled(&case.spec).scaled(source.scale.unwrap_or(1.0), [0.0; 3]);
        let means = [0, 1, 2].map(|axis| homogeneous_means(&field.parts()[axis], &case.spec));
        let less_means = |(part, means): (&Volume, &Vec<f64>)| {
            part.clone().plus_profile(&means.iter().map(|mean| -mean).collect::<Vec<_>>())
        };
        let velocity = Field::new(field.parts().iter().zip(&means).map(less_means).collect());
        Ok(Self { velocity, means, scalars, closures, case, remarks })
    }

    /// The grid, the fluid and the scalars, which all of the cases share.
    pub fn spec(&self) -> &Spec {
        &self.case.spec
    }
}

/// For each plane its mean, or in a box that of the whole.
fn homogeneous_means(values: &Volume, spec: &Spec) -> Vec<f64> {
    let [width, rows, planes] = values.size;
    let mut means = vec![0.0; planes];
    values.read(&values.slab(2, 0..planes), [0, 0, 1], |plane, value| means[plane] += value / (width * rows) as f64);
    if spec.is_channel() { means } else { vec![means.iter().sum::<f64>() / planes as f64; planes] }
}

/// The case of a document, which here needs neither a channel's driving nor a scalar's diffusivity.
fn completed(mut document: Document) -> Result<Case> {
    fill_in_diffusivities(&mut document);
    if document.value["solver"]["kind"] == "channel" && document.value["grid"] == STAND_IN_POINTS {
        // The planes of a channel are odd in number.
        document.value["grid"] = json!([STAND_IN_POINTS, STAND_IN_POINTS, STAND_IN_POINTS + 1]);
    }
    let solver = &mut document.value["solver"];
    let drivings = ["pressure_gradient", "bulk_velocity", "geostrophic_wind"];
    if solver["kind"] == "channel" && drivings.iter().all(|key| solver[key].is_null()) {
        solver["pressure_gradient"] = 0.into();
    }
    Case::resolve(document)
}

impl ClosureCase {
    fn new(document: &Document, model: &Value, settings: &[(String, Value)]) -> Result<Self> {
        let mut all_settings = vec![("model".to_owned(), model.clone())];
        all_settings.extend_from_slice(settings);
        let name = plain(model.get("name").unwrap_or(model));
        Ok(Self { name, case: completed(document.with(&all_settings)?)? })
    }
}

/// The value of a key `initial` that reads a file or a run's folder.
fn start_from(path: &Path) -> Value {
    json!({ "kind": "field", "path": path.to_string_lossy() })
}

/// The setting that adds a scalar from a file.
pub fn scalar_setting(name: &str, path: &Path) -> (String, Value) {
    (format!("scalars.{name}"), json!({ "initial": start_from(path) }))
}

/// A case that starts from the field, with the domain, the viscosity and the scalars of any run that wrote it. Its grid
/// is a stand-in.
fn base_document(path: &Path) -> Result<Document> {
    let mut base = json!({
        "solver": { "truncation": "cubic" },
        "grid": STAND_IN_POINTS,
        "domain": "2pi",
        "viscosity": 0,
        "initial": start_from(path),
        "time": { "end": 0 },
    });
    if let Some(run) = fields::authors_case(path)? {
        base["domain"] = json!(run.spec.domain);
        base["viscosity"] = run.spec.viscosity.into();
        base["scalars"] = scalars_of(&run, path);
        // A channel's planes follow from its solver, and its wind from its rotation.
        if run.spec.is_channel() {
            for key in ["solver", "grid", "rotation"] {
                base[key] = run.resolved[key].clone();
            }
            base["solver"]["dealias"] = false.into();
        }
    }
    Document::parse(&base.to_string(), &path.display().to_string(), "apriori", Path::new(""))
}

/// The scalars of a run, as keys of a case that starts from its folder. A single file of the run brings none.
fn scalars_of(run: &Case, path: &Path) -> Value {
    let mut scalars = json!({});
    if path.is_dir() {
        for scalar in &run.spec.scalars {
            scalars[&scalar.name] = json!({
                "diffusivity": scalar.diffusivity(run.spec.viscosity),
                "gradient": scalar.gradient,
                "walls": run.resolved["scalars"][&scalar.name]["walls"],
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
    // Between walls it must be positive.
    let (key, value) = if document.value["solver"]["kind"] == "channel" { ("prandtl", 1) } else { ("diffusivity", 0) };
    let Some(Value::Object(scalars)) = document.value.get_mut("scalars") else { return };
    for scalar in scalars.values_mut() {
        if let Value::Object(keys) = scalar
            && !keys.contains_key("prandtl")
            && !keys.contains_key("diffusivity")
        {
            keys.insert(key.to_owned(), value.into());
        }
    }
}

fn check_closures(closures: &[ClosureCase]) -> Result<()> {
    for ClosureCase { case, .. } in closures {
        if case.spec.model.is_none() || case.spec.solver.is_compact() {
            let message = "`apriori` scores a closure with a stress, with spectral derivatives. \
                           Remove `none`, or the `solver` setting";
            return Err(case.error("model", message));
        }
        if case.spec.is_channel() && case.spec.solver.has_even_planes() {
            let message = "`apriori` needs a channel on Legendre's planes, as a direct simulation between walls has. \
                           Name such a run, or only filter this one";
            return Err(case.error("solver", message));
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
            let small = case.with(&[("grid", if case.spec.is_channel() { "[8, 8, 9]" } else { "8" })])?;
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
