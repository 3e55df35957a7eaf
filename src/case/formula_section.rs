//! A section of a case whose keys hold formulas, which share its `parameters`.

use std::collections::BTreeMap;

use serde_json::Value;

use super::Document;
use super::syntax::expression::{is_built_in, parse};
use super::syntax::keys::join;
use crate::engine::numerics::expression::Expression;
use crate::error::{Error, Result};

pub struct FormulaSection<'a> {
    /// Its dotted key.
    pub path: &'a str,
    /// They are resolved.
    pub keys: &'a Value,
    pub document: &'a Document,
}

impl FormulaSection<'_> {
    /// An error in one of its keys, whose name the `fault` follows.
    pub fn error(&self, name: &str, fault: &str) -> Error {
        let key = join(self.path, name);
        self.document.error(&key, format!("`{key}` {fault}"))
    }

    fn parameters(&self, variables: &[&str]) -> Result<BTreeMap<&str, f64>> {
        let mut parameters = BTreeMap::new();
        for (name, value) in self.keys["parameters"].as_object().into_iter().flatten() {
            if is_built_in(name) || variables.contains(&name.as_str()) {
                let fault = "has a name that every formula has already. Choose another";
                return Err(self.error(&join("parameters", name), fault));
            }
            parameters.insert(name.as_str(), value.as_f64().unwrap_or_default());
        }
        Ok(parameters)
    }

    /// The tree of the formula under the key `name`, and the values of the parameters, which follow its `variables`.
    pub fn parse(&self, name: &str, text: &str, variables: &[&str]) -> Result<(Expression, Vec<f64>)> {
        let parameters = self.parameters(variables)?;
        let names: Vec<&str> = variables.iter().copied().chain(parameters.keys().copied()).collect();
        let key = join(self.path, name);
        let expression = parse(text, &names)
            .map_err(|mistake| self.document.error(&key, format!("`{key}`, {}", mistake.shown_in(text))))?;
        Ok((expression, parameters.into_values().collect()))
    }
}
