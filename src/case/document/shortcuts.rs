//! The faster methods that some built-in cases take. Before the fourth edition of the defaults none did.

use serde_json::Value;

use super::Document;

const PHASE_SHIFT: Shortcut = Shortcut { key: "solver.dealias", value: "phase-shift" };
const ONCE_A_STEP: Shortcut = Shortcut { key: "model.refresh", value: "step" };
/// Whoever sets one of these may be asking for a solver that cannot shift its phases.
const RIVALS_OF_PHASE_SHIFT: [&str; 2] = ["solver.kind", "solver.truncation"];

#[derive(Clone, Copy)]
pub struct Shortcut {
    /// A section and its key, with a dot between them.
    pub key: &'static str,
    value: &'static str,
}

impl Shortcut {
    fn section_and_name(self) -> (&'static str, &'static str) {
        self.key.split_once('.').unwrap_or_default()
    }

    /// Whether a case, as it is written or resolved, takes it.
    pub fn is_in(self, case: &Value) -> bool {
        let (section, name) = self.section_and_name();
        case[section][name] == self.value
    }

    fn remove_from(self, case: &mut Value) {
        let (section, name) = self.section_and_name();
        if let Some(keys) = case[section].as_object_mut() {
            keys.shift_remove(name);
        }
    }
}

impl Document {
    fn has_set(&self, key: &str) -> bool {
        self.overridden.iter().any(|set| set == key)
    }

    /// Whether it takes a shortcut because its built-in case does, and not because the user has asked for it.
    fn inherits(&self, shortcut: Shortcut) -> bool {
        let (section, _) = shortcut.section_and_name();
        self.is_built_in && shortcut.is_in(&self.value) && !self.has_set(shortcut.key) && !self.has_set(section)
    }

    pub(crate) fn inherited_shortcuts(&self) -> Vec<Shortcut> {
        [PHASE_SHIFT, ONCE_A_STEP].into_iter().filter(|&shortcut| self.inherits(shortcut)).collect()
    }

    pub(super) fn without_shortcuts(mut self) -> Self {
        for shortcut in self.inherited_shortcuts() {
            shortcut.remove_from(&mut self.value);
        }
        self
    }

    /// Drops an inherited phase shift once the user has chosen the solver or its truncation.
    pub(super) fn yield_shortcuts(&mut self) {
        if self.inherits(PHASE_SHIFT) && RIVALS_OF_PHASE_SHIFT.iter().any(|key| self.has_set(key)) {
            PHASE_SHIFT.remove_from(&mut self.value);
        }
    }
}
