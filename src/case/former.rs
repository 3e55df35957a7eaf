//! Defaults that have changed. A stored run goes on with those that it began with.

use serde_json::Value;

use super::{Case, scalars};
use crate::engine::spec::Scalar;

/// The edition of today's defaults, which a sweep records. The first edition has no record.
pub const EDITION: u32 = 3;

/// Sections, each with a `kind`.
type Kinds = &'static [(&'static str, &'static str)];

/// The keys whose default has changed, each with where it applies and its JSON in the first edition.
const FORMER: [(&str, Kinds, &str); 8] = [
    ("model.constant", &[("solver", "spectral"), ("model", "amd")], "0.08333333333333333"),
    ("model.alignment", &[("solver", "channel"), ("model", "stretched-vortex")], "\"e2+e3\""),
    ("model.j", &[("solver", "channel"), ("model", "stretched-vortex")], "1.0"),
    ("initial.column", &[("initial", "spectrum")], "2"),
    ("solver.pressure", &[("solver", "compact")], "\"iterative\""),
    ("time.cfl", &[("solver", "spectral")], "0.5"),
    ("time.cfl", &[("solver", "compact")], "0.8"),
    ("time.cfl", &[("solver", "channel")], "0.55"),
];

fn at<'a>(case: &'a Value, key: &str) -> &'a Value {
    key.split('.').fold(case, |value, part| &value[part])
}

impl Case {
    /// The first edition's value of each key that this case leaves to a default which has changed since.
    fn former_defaults(&self) -> impl Iterator<Item = (String, Value)> {
        FORMER.iter().filter_map(|(key, kinds, json)| {
            let applies = kinds.iter().all(|(section, kind)| self.resolved[section]["kind"] == *kind);
            let former: Value = serde_json::from_str(json).ok()?;
            let now = at(&self.resolved, key);
            let differs = at(&self.document.value, key).is_null() && !now.is_null() && *now != former;
            (applies && differs).then(|| ((*key).to_owned(), former))
        })
    }

    /// The scalars that start between their walls' values by default. Before the third edition they started from zero.
    fn formerly_zero(&self) -> impl Iterator<Item = &Scalar> {
        let is_moved = |scalar: &&Scalar| {
            scalars::is_unset(&self.document.value["scalars"][&scalar.name]["initial"]) && scalar.conducted(0.0) != 0.0
        };
        self.spec.scalars.iter().filter(is_moved)
    }

    /// The settings that give it the defaults of an earlier edition.
    pub(crate) fn defaults_of(&self, edition: u32) -> Vec<(String, Value)> {
        let first = self.former_defaults().filter(|_| edition < 2);
        let second = self.formerly_zero().filter(|_| edition < 3).map(|scalar| (scalar.key("initial"), "zero".into()));
        first.chain(second).collect()
    }

    /// The settings with which it continues the `stored` one: its former defaults and the start of its averages, unless it
    /// names its own.
    pub(crate) fn settings_to_continue(&self, stored: &Value) -> Vec<(String, Value)> {
        let mut settings: Vec<_> = self.former_defaults().filter(|(key, former)| at(stored, key) == former).collect();
        let was_zero =
            self.formerly_zero().filter(|scalar| stored["scalars"][&scalar.name]["initial"]["kind"] == "zero");
        settings.extend(was_zero.map(|scalar| (scalar.key("initial"), "zero".into())));
        let key = "statistics.start";
        if at(&self.document.value, key).is_null() && at(stored, key) != at(&self.resolved, key) {
            settings.push((key.to_owned(), at(stored, key).clone()));
        }
        settings
    }
}
