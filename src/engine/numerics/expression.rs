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
    /// The nodes right below this one.
    fn operands(&self) -> Vec<&Self> {
        match self {
            Self::Number(_) | Self::Variable(_) => Vec::new(),
            Self::Negative(operand) | Self::Call(_, operand) => vec![operand],
            Self::Chain(first, further) => {
                std::iter::once(&**first).chain(further.iter().map(|(_, operand)| operand)).collect()
            }
        }
    }

    /// This node and all below it.
    pub fn nodes(&self) -> Vec<&Self> {
        std::iter::once(self).chain(self.operands().into_iter().flat_map(Self::nodes)).collect()
    }

    pub fn reads(&self, variable: usize) -> bool {
        self.nodes().contains(&&Self::Variable(variable))
    }

    pub fn as_number(&self) -> Option<f64> {
        if let Self::Number(number) = self { Some(*number) } else { None }
    }

    /// With the variables from `first` on replaced by these values, and each part that is then constant worked out.
    pub fn with_values(&self, first: usize, values: &[f64]) -> Self {
        let below = |operand: &Self| operand.with_values(first, values);
        let replaced = match self {
            Self::Variable(index) if *index >= first => Self::Number(values[index - first]),
            Self::Number(_) | Self::Variable(_) => return self.clone(),
            Self::Negative(operand) => Self::Negative(below(operand).into()),
            Self::Call(function, argument) => Self::Call(*function, below(argument).into()),
            Self::Chain(start, further) => {
                let further = further.iter().map(|(operation, operand)| (*operation, below(operand)));
                Self::Chain(below(start).into(), further.collect())
            }
        };
        let is_constant = replaced.operands().iter().all(|operand| operand.as_number().is_some());
        if is_constant { Self::Number(replaced.evaluate(&|_| f64::NAN)) } else { replaced }
    }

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
