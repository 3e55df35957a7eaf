//! The starts that a case gives as formulas.

use serde_json::Value;

use super::Document;
use super::formula_section::FormulaSection;
use super::syntax::keys::join;
use crate::engine::spec::Scalar;
use crate::engine::start::formula::{PartFormula, VARIABLES};
use crate::error::Result;

const COMPONENTS: [&str; 3] = ["u", "v", "w"];

fn part(section: &FormulaSection, name: &str, axis: Option<usize>) -> Result<PartFormula> {
    let (expression, parameters) = section.parse(name, section.keys[name].as_str().unwrap_or_default(), &VARIABLES)?;
    let seed = section.keys["seed"].as_u64().unwrap_or_default();
    Ok(PartFormula { key: join(section.path, name), expression, parameters, axis, seed })
}

pub fn velocity(case: &Value, document: &Document) -> Result<[PartFormula; 3]> {
    let section = FormulaSection { path: "initial", keys: &case["initial"], document };
    let [u, v, w] = [0, 1, 2].map(|axis| part(&section, COMPONENTS[axis], Some(axis)));
    Ok([u?, v?, w?])
}

pub fn scalar(scalar: &Scalar, case: &Value, document: &Document) -> Result<PartFormula> {
    let keys = &case["scalars"][&scalar.name]["initial"];
    part(&FormulaSection { path: &scalar.key("initial"), keys, document }, "value", None)
}
