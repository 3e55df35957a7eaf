//! Writes the trees of a case's formulas as WGSL. No text of the user's enters it, and neither does any number.

use super::{Formula, ScalarWall, Spec};
use crate::engine::numerics::expression::{Expression, Function, Operation};
use crate::engine::structure::FormulaShape;

#[derive(Default)]
pub struct FormulaCode {
    pub shape: FormulaShape,
    /// What the code reads as `formula_number(i)`.
    pub numbers: Vec<f64>,
}

/// The statements that work out one formula. Each has one operation, so that no expression is deep.
struct Statements<'a> {
    lines: Vec<String>,
    numbers: &'a mut Vec<f64>,
}

/// Its name in `gpu/elementary.wgsl`, unless WGSL's own is exact.
fn function_name(function: Function) -> &'static str {
    match function {
        Function::Sin => "sine",
        Function::Cos => "cosine",
        Function::Tan => "tangent",
        Function::Tanh => "hyperbolic_tangent",
        Function::Exp => "exponential",
        Function::Log => "logarithm",
        Function::Sqrt => "sqrt",
        Function::Abs => "abs",
    }
}

fn applied(operation: Operation, left: &str, right: &str) -> String {
    match operation {
        Operation::Add => format!("{left} + {right}"),
        Operation::Subtract => format!("{left} - {right}"),
        Operation::Multiply => format!("{left} * {right}"),
        Operation::Divide => format!("{left} / {right}"),
        Operation::Power => format!("raised({left}, {right})"),
        Operation::Min => format!("min({left}, {right})"),
        Operation::Max => format!("max({left}, {right})"),
    }
}

impl Statements<'_> {
    fn name(&mut self, value: &str) -> String {
        let name = format!("v{}", self.lines.len());
        self.lines.push(format!("let {name} = {value};"));
        name
    }

    /// Adds the statements of an expression, and returns what stands for its value.
    fn add(&mut self, expression: &Expression) -> String {
        match expression {
            Expression::Number(number) => {
                self.numbers.push(*number);
                format!("formula_number({}u)", self.numbers.len() - 1)
            }
            Expression::Variable(index) => format!("event[{index}]"),
            Expression::Negative(operand) => {
                let operand = self.add(operand);
                self.name(&format!("-{operand}"))
            }
            Expression::Call(function, argument) => {
                let argument = self.add(argument);
                self.name(&format!("{}({argument})", function_name(*function)))
            }
            Expression::Chain(first, further) => {
                let mut value = self.add(first);
                for (operation, operand) in further {
                    let operand = self.add(operand);
                    value = self.name(&applied(*operation, &value, &operand));
                }
                value
            }
        }
    }
}

impl FormulaCode {
    pub fn of(spec: &Spec) -> Self {
        let of_force: Vec<Option<&Formula>> = spec.force_formulas.iter().flatten().map(Some).collect();
        let of_sources: Vec<_> = spec.scalars.iter().map(|scalar| scalar.source_formula.as_ref()).collect();
        let on_walls = spec.scalars.iter().flat_map(|scalar| &scalar.walls).map(ScalarWall::given);
        let changes_on_walls = on_walls.clone().any(Formula::changes_in_time);
        let of_walls: Vec<_> = on_walls.filter(|_| changes_on_walls).map(Some).collect();

        let mut code = Self::default();
        if spec.volume_formulas().next().is_none() && !changes_on_walls {
            return code;
        }
        code.add_function("force_formula", &of_force);
        code.add_function("source_formula", &of_sources);
        code.add_function("wall_formula", &of_walls);
        code.shape = FormulaShape {
            numbers: code.numbers.len().max(1),
            has_force: !of_force.is_empty(),
            has_sources: of_sources.iter().any(Option::is_some),
            changes_in_volume: spec.volume_formulas().any(Formula::changes_in_time),
            changes_on_walls,
            code: code.shape.code,
        };
        code.numbers.resize(code.shape.numbers, 0.0);
        code
    }

    /// Adds a function of an index among these formulas and of (x, y, z, t). It gives 0 where there is none.
    fn add_function(&mut self, name: &str, formulas: &[Option<&Formula>]) {
        let code = &mut self.shape.code;
        *code += &format!("fn {name}(index: u32, event: Quad) -> real {{\n");
        for (index, formula) in formulas.iter().enumerate() {
            let Some(formula) = formula else { continue };
            let mut statements = Statements { lines: Vec::new(), numbers: &mut self.numbers };
            let value = statements.add(&formula.expression);
            statements.lines.push(format!("return {value};"));
            *code += &format!("    if index == {index}u {{\n        {}\n    }}\n", statements.lines.join("\n        "));
        }
        *code += "    return 0.0;\n}\n";
    }
}
