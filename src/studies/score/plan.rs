//! What the user asks a scoring for, and the checks of it.

use std::path::{Path, PathBuf};

use serde_json::Value;

use super::closure::{NamedClosure, is_of_model};
use super::flows::SEED;
use super::library;
use crate::case::parse_value;
use crate::error::marks::VARY;
use crate::error::{Error, Result};
use crate::files::results::files;
use crate::files::results::sweep::{Variation, is_seed};

/// Stands for every closure of the library.
pub const ALL: &str = "all";
/// The keys that would put another closure in place of the one that is scored.
const CLOSURE_KEYS: [&str; 3] = ["model", "model.kind", "model.path"];

/// What to score. Start from the default, and add closures.
#[derive(Clone, Debug, Default, serde::Deserialize)]
#[non_exhaustive]
pub struct ScoringPlan {
    /// The closures. Each is a name, the path of a `.wgsl` file or of a case file, a case's `model` section, or `all`.
    pub models: Vec<Value>,
    /// The names of the flows. With none, all are run.
    pub flows: Vec<String>,
    /// Dotted keys that are changed in every flow, with their values.
    pub settings: Vec<(String, Value)>,
    /// Keys of which each value is scored, written `KEY=VALUES`. The key `initial.seed` chooses the seeds instead.
    pub vary: Vec<String>,
}

impl ScoringPlan {
    /// Adds a closure that is written as on the command line, which is as JSON or else as a name or a path.
    pub fn add_model(&mut self, text: &str) -> Result<()> {
        self.models.push(parse_value(text)?);
        Ok(())
    }

    /// The keys that are set, and then those that are varied.
    fn changed_keys<'a>(&'a self, variations: &'a [Variation]) -> impl Iterator<Item = &'a str> {
        let set = self.settings.iter().map(|(key, _)| key.as_str());
        set.chain(variations.iter().map(|variation| variation.key.as_str()))
    }

    /// Refuses keys that choose the closure, and any way to choose the seeds but the one that suits every flow.
    pub(super) fn check_keys(&self, variations: &[Variation]) -> Result<()> {
        if let Some(key) = self.changed_keys(variations).find(|key| CLOSURE_KEYS.contains(key)) {
            return Err(Error::input(format!(
                "a scoring does not set `{key}`. Name each closure, as in `whorls score wale mine.wgsl`"
            )));
        }
        let sets_a_seed = self.settings.iter().any(|(key, _)| is_seed(key));
        let varies_another_seed = variations.iter().any(|variation| variation.key != SEED && is_seed(&variation.key));
        if sets_a_seed || varies_another_seed {
            return Err(Error::input(format!(
                "each flow runs several seeds. Choose them with {VARY}, as in {SEED}=10..14"
            )));
        }
        Ok(())
    }

    /// The first key that makes the flows differ from those on which the library was scored.
    pub(super) fn key_that_changes_the_flows(&self, variations: &[Variation]) -> Option<String> {
        let is_harmless =
            |key: &str| is_of_model(key) || key.starts_with("output.") || key == SEED || key == "precision";
        self.changed_keys(variations).find(|key| !is_harmless(key)).map(str::to_owned)
    }

    /// Each closure once, with those of the library in place of `all`.
    pub(super) fn closures(&self) -> Result<Vec<NamedClosure>> {
        let mut models = Vec::new();
        for model in &self.models {
            if model == ALL {
                models.extend(library::closures().into_iter().map(Value::from));
            } else {
                models.push(model.clone());
            }
        }
        let mut closures: Vec<NamedClosure> = Vec::new();
        for model in &models {
            let closure = NamedClosure::new(model, &self.settings)?;
            if closures.contains(&closure) {
                continue;
            }
            let label = &closure.label;
            if closures.iter().any(|known| known.label == *label) {
                return Err(Error::input(format!("two closures are called `{label}`. Give each its own `name`")));
            }
            closures.push(closure);
        }
        Ok(closures)
    }

    /// A folder that is named after the first closure, if that is given by a name or a path.
    pub(super) fn default_folder(&self) -> PathBuf {
        let first = self.models.first().and_then(Value::as_str);
        match first.and_then(|model| Path::new(model).file_stem()?.to_str()) {
            Some(name) => files::default_folder(&format!("score-{name}")),
            None => files::default_folder("score"),
        }
    }
}
