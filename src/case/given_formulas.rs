//! Reads the formulas of a force, a source or a wall, which the device evaluates as the run goes on.

use serde_json::Value;

use super::formula_section::FormulaSection;
use crate::engine::field::LARGEST_VALUE;
use crate::engine::numerics::digits::rounded;
use crate::engine::numerics::expression::Expression;
use crate::engine::numerics::sampling::even_points;
use crate::engine::spec::formula::{Formula, TIME, VARIABLES};
use crate::error::Result;

/// Each operation is compiled into a kernel, and paid for at every point.
const MOST_NODES: usize = 500;
/// The places and times within the run at which a formula is tried, besides those on its edges.
const SAMPLES: u32 = 1024;

/// The sides of the domain, and the time at which the run ends.
#[derive(Clone, Copy)]
pub struct Extent(pub [f64; 4]);

impl Extent {
    /// Each mix of the ends and the middles, and then points that fill it evenly.
    fn events(self) -> impl Iterator<Item = [f64; 4]> {
        let on_edges = (0..81_u32).map(|index| [1, 3, 9, 27].map(|place| 0.5 * f64::from(index / place % 3)));
        on_edges.chain(even_points(SAMPLES)).map(move |shares| [0, 1, 2, 3].map(|axis| shares[axis] * self.0[axis]))
    }
}

fn is_unfit(value: f64) -> bool {
    value.is_nan() || value.abs() > LARGEST_VALUE
}

/// Says at which of its variables a formula fails, as in ` at z = 0`.
fn place_of_fault(expression: &Expression, event: [f64; 4]) -> String {
    let read = (0..VARIABLES.len()).filter(|&index| expression.reads(index));
    let values: Vec<String> =
        read.map(|index| format!("{} = {}", VARIABLES[index], rounded(event[index], 4))).collect();
    if values.is_empty() { String::new() } else { format!(" at {}", values.join(", ")) }
}

impl FormulaSection<'_> {
    /// The number or the formula in x, y, z and t that is `written` under the key `name` of this section.
    pub fn in_volume(&self, name: &str, written: &Value, extent: Extent) -> Result<Formula> {
        if let Some(number) = written.as_f64() {
            return self.checked(name, Expression::Number(number), extent);
        }
        let (expression, parameters) = self.parse(name, written.as_str().unwrap_or_default(), &VARIABLES)?;
        self.checked(name, expression.with_values(VARIABLES.len(), &parameters), extent)
    }

    /// As `in_volume`, for one in t alone.
    pub fn on_wall(&self, name: &str, written: &Value, extent: Extent) -> Result<Formula> {
        let formula = self.in_volume(name, written, extent)?;
        if let Some(axis) = (0..TIME).find(|&axis| formula.expression.reads(axis)) {
            let fault = format!("reads {}, but a wall is uniform. Write it in t alone", VARIABLES[axis]);
            return Err(self.error(name, &fault));
        }
        Ok(formula)
    }

    fn checked(&self, name: &str, expression: Expression, extent: Extent) -> Result<Formula> {
        let nodes = expression.nodes();
        if nodes.len() > MOST_NODES {
            let fault = format!("has {} numbers, names and operations, and the limit is {MOST_NODES}", nodes.len());
            return Err(self.error(name, &format!("{fault}. Shorten it")));
        }
        if nodes.iter().filter_map(|node| node.as_number()).any(is_unfit) {
            return Err(self.error(name, "has a number beyond 1e30, or a part with no value. Check its units"));
        }
        let mut formula = Formula { expression, largest: 0.0 };
        for event in extent.events() {
            let value = formula.at(event);
            if is_unfit(value) {
                let fault = format!(
                    "has no finite value below 1e30{}. Look for a division by 0, or a root or logarithm of what is \
                     not positive, and guard it as in log(max(z, 1e-3))",
                    place_of_fault(&formula.expression, event)
                );
                return Err(self.error(name, &fault));
            }
            formula.largest = formula.largest.max(value.abs());
        }
        Ok(formula)
    }
}
