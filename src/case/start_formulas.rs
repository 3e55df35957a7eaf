//! The starts that a case gives as formulas.

use std::collections::BTreeMap;

use serde_json::Value;

use super::Document;
use super::syntax::expression::{is_built_in, parse};
use super::syntax::keys::join;
use crate::engine::spec::Scalar;
use crate::engine::start::formula::{PartFormula, VARIABLES};
use crate::error::Result;

const COMPONENTS: [&str; 3] = ["u", "v", "w"];

/// A resolved section of the kind `formula`.
struct Section<'a> {
    /// Its dotted key.
    path: &'a str,
    keys: &'a Value,
    document: &'a Document,
}

impl Section<'_> {
    fn parameters(&self) -> Result<BTreeMap<&str, f64>> {
        let mut parameters = BTreeMap::new();
        for (name, value) in self.keys["parameters"].as_object().into_iter().flatten() {
            if is_built_in(name) || VARIABLES.contains(&name.as_str()) {
                let key = format!("{}.parameters.{name}", self.path);
                let message = format!("`{key}` has a name that every formula has already. Choose another");
                return Err(self.document.error(&key, message));
            }
            parameters.insert(name.as_str(), value.as_f64().unwrap_or_default());
        }
        Ok(parameters)
    }

    fn part(&self, name: &str, axis: Option<usize>) -> Result<PartFormula> {
        let key = join(self.path, name);
        let text = self.keys[name].as_str().unwrap_or_default();
        let parameters = self.parameters()?;
        let names: Vec<&str> = VARIABLES.into_iter().chain(parameters.keys().copied()).collect();
        let expression = parse(text, &names)
            .map_err(|mistake| self.document.error(&key, format!("`{key}`, {}", mistake.shown_in(text))))?;
        let seed = self.keys["seed"].as_u64().unwrap_or_default();
        Ok(PartFormula { key, expression, parameters: parameters.into_values().collect(), axis, seed })
    }
}

pub fn velocity(case: &Value, document: &Document) -> Result<[PartFormula; 3]> {
    let section = Section { path: "initial", keys: &case["initial"], document };
    let [u, v, w] = [0, 1, 2].map(|axis| section.part(COMPONENTS[axis], Some(axis)));
    Ok([u?, v?, w?])
}

pub fn scalar(scalar: &Scalar, case: &Value, document: &Document) -> Result<PartFormula> {
    let keys = &case["scalars"][&scalar.name]["initial"];
    Section { path: &scalar.key("initial"), keys, document }.part("value", None)
}
