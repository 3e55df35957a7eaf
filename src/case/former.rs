//! Defaults that have changed. A stored run goes on with those that it began with.

use serde_json::Value;

use super::{Case, derived, scalars};
use crate::engine::closure::Gives;
use crate::engine::spec::Scalar;

/// The edition of today's defaults, which a sweep records. The first edition has no record.
pub const EDITION: u32 = 4;
/// The `time.cfl` that the second and third editions had between modelled walls.
const FORMER_MODELLED_CFL: f64 = 0.8;

/// A default that the first edition had otherwise.
struct FormerDefault {
    key: &'static str,
    /// It applies where each of these sections has this `kind`.
    kinds: &'static [(&'static str, &'static str)],
    json: &'static str,
}

const AMD_IN_SPECTRAL: &[(&str, &str)] = &[("solver", "spectral"), ("model", "amd")];
const VORTEX_IN_CHANNEL: &[(&str, &str)] = &[("solver", "channel"), ("model", "stretched-vortex")];

const FORMER: [FormerDefault; 8] = [
    FormerDefault { key: "model.constant", kinds: AMD_IN_SPECTRAL, json: "0.08333333333333333" },
    FormerDefault { key: "model.alignment", kinds: VORTEX_IN_CHANNEL, json: "\"e2+e3\"" },
    FormerDefault { key: "model.j", kinds: VORTEX_IN_CHANNEL, json: "1.0" },
    FormerDefault { key: "initial.column", kinds: &[("initial", "spectrum")], json: "2" },
    FormerDefault { key: "solver.pressure", kinds: &[("solver", "compact")], json: "\"iterative\"" },
    FormerDefault { key: "time.cfl", kinds: &[("solver", "spectral")], json: "0.5" },
    FormerDefault { key: "time.cfl", kinds: &[("solver", "compact")], json: "0.8" },
    FormerDefault { key: "time.cfl", kinds: &[("solver", "channel")], json: "0.55" },
];

/// The value of a dotted key.
fn at<'a>(case: &'a Value, key: &str) -> &'a Value {
    key.split('.').fold(case, |value, part| &value[part])
}

impl Case {
    fn leaves_to_default(&self, key: &str) -> bool {
        at(&self.document.value, key).is_null()
    }

    /// The first edition's value of each key that this case leaves to a default which has changed since.
    fn former_defaults(&self) -> Vec<(String, Value)> {
        let mut settings = Vec::new();
        for FormerDefault { key, kinds, json } in FORMER {
            let applies = kinds.iter().all(|(section, kind)| self.resolved[section]["kind"] == *kind);
            let former: Value = serde_json::from_str(json).expect("each former default is JSON");
            let present = at(&self.resolved, key);
            if applies && self.leaves_to_default(key) && !present.is_null() && *present != former {
                settings.push((key.to_owned(), former));
            }
        }
        settings
    }

    /// The scalars that start between their walls' values by default. Before the third edition they started from zero.
    fn formerly_zero(&self) -> impl Iterator<Item = &Scalar> {
        self.spec.scalars.iter().filter(|scalar| {
            let written = &self.document.value["scalars"][&scalar.name]["initial"];
            scalars::is_unset(written) && scalar.conducted(0.0) != 0.0
        })
    }

    /// The settings that give modelled walls the step which they had before the fourth edition, unless the case sets
    /// its own.
    fn former_step(&self) -> Vec<(String, Value)> {
        if !derived::takes_step_of_modelled_walls(&self.resolved, &self.document.value) {
            return Vec::new();
        }
        // A `cfl` that is given restores the former least speed, but would also lift the cap.
        let capped = self.resolved["time"]["capped"].clone();
        vec![("time.cfl".to_owned(), FORMER_MODELLED_CFL.into()), ("time.capped".to_owned(), capped)]
    }

    /// The settings that take back the shortcuts of a built-in case, except those that the `stored` case has too.
    fn former_methods(&self, stored: &Value) -> Vec<(String, Value)> {
        let mut shortcuts = self.document.inherited_shortcuts();
        shortcuts.retain(|shortcut| !shortcut.is_in(stored));
        shortcuts.into_iter().map(|shortcut| (shortcut.key.to_owned(), Value::Null)).collect()
    }

    /// The setting that gives a dynamic closure in the spectral box the test filter which it had before the third
    /// edition, unless the case names its own.
    fn former_test_filter(&self) -> Option<(String, Value)> {
        let key = "model.test_filter";
        let has_changed = self.spec.model.closure.gives == Gives::Dynamic && !at(&self.resolved, key).is_null();
        (has_changed && self.leaves_to_default(key)).then(|| (key.to_owned(), "trapezoid".into()))
    }

    /// The settings of `former_methods`, `former_step` and `former_test_filter` that the `stored` case ran with.
    pub(crate) fn methods_to_continue(&self, stored: &Value) -> Vec<(String, Value)> {
        let mut settings = self.former_methods(stored);
        if stored["time"]["cfl"] == FORMER_MODELLED_CFL && stored["time"]["least_speed"].is_null() {
            settings.extend(self.former_step());
        }
        if stored["model"]["test_filter"].as_str().is_none_or(|filter| filter == "trapezoid") {
            settings.extend(self.former_test_filter());
        }
        settings
    }

    /// The settings that give it the defaults of an earlier edition.
    pub(crate) fn defaults_of(&self, edition: u32) -> Vec<(String, Value)> {
        let mut settings = Vec::new();
        if edition < 2 {
            settings.extend(self.former_defaults());
        }
        if edition < 3 {
            settings.extend(self.formerly_zero().map(|scalar| (scalar.key("initial"), "zero".into())));
            settings.extend(self.former_test_filter());
        }
        if edition < 4 {
            settings.extend(self.former_methods(&Value::Null));
        }
        if (2..4).contains(&edition) {
            settings.extend(self.former_step());
        }
        settings
    }

    /// The settings with which it continues the `stored` one: its former defaults and the start of its averages, unless
    /// it names its own.
    pub(crate) fn settings_to_continue(&self, stored: &Value) -> Vec<(String, Value)> {
        let mut settings = self.former_defaults();
        settings.retain(|(key, former)| at(stored, key) == former);
        settings.extend(self.methods_to_continue(stored));
        for scalar in self.formerly_zero() {
            if stored["scalars"][&scalar.name]["initial"]["kind"] == "zero" {
                settings.push((scalar.key("initial"), "zero".into()));
            }
        }
        let key = "statistics.start";
        if self.leaves_to_default(key) && at(stored, key) != at(&self.resolved, key) {
            settings.push((key.to_owned(), at(stored, key).clone()));
        }
        settings
    }
}
