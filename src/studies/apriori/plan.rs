//! What a user asks of an a-priori test, and the test from its start to its end.

use std::path::PathBuf;

use serde_json::Value;

use super::inputs::scalar_setting;
use super::study::Study;
use super::table::AprioriScores;
use crate::case::parse_value;
use crate::engine::closure::{CLOSURES, CUSTOM, Filter, Gives};
use crate::error::marks::{SAVE, SET};
use crate::error::{Error, Result};
use crate::gpu::DeviceOptions;
use crate::studies::run::console::Console;
use crate::studies::run::devices;

/// The field to filter, the filter, and the closures to score.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct AprioriPlan {
    /// A file that a case can start from, or the folder of a run.
    pub field: PathBuf,
    /// The field of a scalar, whose subgrid flux is then scored too. A run's folder brings its own.
    pub scalar: Option<PathBuf>,
    /// Each closure, as the key `model` of a case takes it. If there is none, all built-in ones are scored.
    pub models: Vec<Value>,
    /// Dotted keys of a case, or keys of the field such as `axes`, with their values.
    pub settings: Vec<(String, Value)>,
    /// The filter that separates the scales, which is one of [`filter_names`].
    pub filter: String,
    /// The widths of the filter, in grid spacings of the field.
    pub widths: Vec<u32>,
    /// An .npz file for the filtered velocity, its gradient and the exact stress. It needs a single width.
    pub save: Option<PathBuf>,
}

impl AprioriPlan {
    /// Scores all built-in closures on a field, under a Gaussian filter that is four spacings wide.
    pub fn new(field: impl Into<PathBuf>) -> Self {
        Self {
            field: field.into(),
            scalar: None,
            models: Vec::new(),
            settings: Vec::new(),
            filter: "gaussian".to_owned(),
            widths: vec![4],
            save: None,
        }
    }

    fn study(&self) -> Result<Study> {
        let mut settings = Vec::new();
        if let Some(path) = &self.scalar {
            settings.push(scalar_setting("scalar", path));
        }
        // A closure that is set joins the list. Left among the settings, it would stand in for every other.
        let mut set_model = None;
        for (key, value) in &self.settings {
            if key == "model" || key == "model.kind" {
                set_model = Some(value);
            } else {
                settings.push((key.clone(), value.clone()));
            }
        }
        let mut models = self.models.clone();
        if let Some(model) = set_model
            && !models.contains(model)
        {
            models.push(model.clone());
        }
        if models.is_empty() {
            models = default_models();
        }
        Study::new(&self.field, &models, &settings)
    }
}

pub(super) fn filter_named(name: &str) -> Result<Filter> {
    let choices = || filter_names().join(", ");
    Filter::named(name).ok_or_else(|| Error::input(format!("there is no filter `{name}`. Choose one of {}", choices())))
}

/// Every closure that has a stress and no memory, and needs no file.
fn default_models() -> Vec<Value> {
    let usable = CLOSURES.iter().filter(|closure| closure.gives != Gives::Nothing && closure.name != CUSTOM);
    usable.filter(|closure| !closure.has_memory()).map(|closure| closure.name.into()).collect()
}

/// The names of the filters that a plan can choose.
pub fn filter_names() -> Vec<&'static str> {
    Filter::NAMED.iter().map(|&(name, _)| name).collect()
}

/// Reads closures for a plan from a text, which has either names with commas between them, or one closure as JSON.
pub fn parse_models(text: &str) -> Result<Vec<Value>> {
    if text.starts_with('{') {
        return Ok(vec![parse_value(text)?]);
    }
    text.split(',').map(parse_value).collect()
}

/// Filters a field, and scores each closure at each width. It tells the console what it has had to guess.
pub fn run(plan: &AprioriPlan, device: &DeviceOptions, console: &Console) -> Result<AprioriScores> {
    let filter = filter_named(&plan.filter)?;
    let study = plan.study()?;
    console.remark(&study.inputs.remarks);
    if study.inputs.spec().viscosity == 0.0 {
        console.note(format!(
            "the viscosity is taken as 0, which matters to both vortex closures and to `voke`. \
             Give it with {SET} viscosity=…"
        ));
    }

    let device = devices::open(device, console)?;
    if plan.save.is_some() && plan.widths.len() != 1 {
        return Err(Error::input(format!("{SAVE} takes one filter width. Run the command once for each")));
    }
    let mut scores = Vec::new();
    for &width in &plan.widths {
        scores.extend(study.score(&device, filter, width, plan.save.as_deref())?);
    }
    Ok(AprioriScores { scores })
}
