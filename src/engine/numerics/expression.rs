//! A user's formula as a tree, and its value.

#[derive(Clone, Debug, PartialEq)]
pub enum Expression {
    Number(f64),
    /// The index under which `evaluate` asks for its value.
    Variable(usize),
    Negative(Box<Expression>),
    Call(Function, Box<Expression>),
    /// Operations that are done from left to right. So a long sum makes the tree no deeper.
    Chain(Box<Expression>, Vec<(Operation, Expression)>),
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Function {
    Sin,
    Cos,
    Tan,
    Tanh,
    Exp,
    Log,
    Sqrt,
    Abs,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Operation {
    Add,
    Subtract,
    Multiply,
    Divide,
    Power,
    Min,
    Max,
}

impl Function {
    /// `libm` gives the same bits on every platform.
    fn of(self, argument: f64) -> f64 {
        match self {
            Self::Sin => libm::sin(argument),
            Self::Cos => libm::cos(argument),
            Self::Tan => libm::tan(argument),
            Self::Tanh => libm::tanh(argument),
            Self::Exp => libm::exp(argument),
            Self::Log => libm::log(argument),
            Self::Sqrt => argument.sqrt(),
            Self::Abs => argument.abs(),
        }
    }
}

impl Operation {
    fn of(self, left: f64, right: f64) -> f64 {
        // The least of two numbers and a power of 0 would hide a NaN.
        if left.is_nan() || right.is_nan() {
            return f64::NAN;
        }
        match self {
            Self::Add => left + right,
            Self::Subtract => left - right,
            Self::Multiply => left * right,
            Self::Divide => left / right,
            Self::Power => libm::pow(left, right),
            Self::Min => left.min(right),
            Self::Max => left.max(right),
        }
    }
}

impl Expression {
    pub fn evaluate(&self, variables: &impl Fn(usize) -> f64) -> f64 {
        match self {
            Self::Number(number) => *number,
            Self::Variable(index) => variables(*index),
            Self::Negative(operand) => -operand.evaluate(variables),
            Self::Call(function, argument) => function.of(argument.evaluate(variables)),
            Self::Chain(first, further) => {
                let mut value = first.evaluate(variables);
                for (operation, operand) in further {
                    value = operation.of(value, operand.evaluate(variables));
                }
                value
            }
        }
    }
}
