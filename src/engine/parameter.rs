//! How a closure, a flux or a force declares what a user may set. The reader of cases makes its keys from these.

/// What a parameter may be.
#[derive(Clone, Copy, Debug)]
pub enum Values {
    NonNegative,
    Positive,
    PositiveOrInfinite,
    /// Three numbers.
    Vector,
    /// True or false.
    Flag,
    Among(&'static [u64]),
    /// One of these names, of which the first is the default.
    Choice(&'static [&'static str]),
}

#[derive(Clone, Copy, Debug)]
pub struct Parameter {
    pub name: &'static str,
    pub values: Values,
    pub help: &'static str,
    /// As a user would write it, for the spectral, compact and channel solvers. Empty where it is required, and
    /// `null` where it may be left out.
    pub defaults: [&'static str; 3],
    /// Whether it is a number that members which share kernels may differ in.
    pub per_member: bool,
}

impl Parameter {
    pub const fn new(name: &'static str, values: Values, help: &'static str) -> Self {
        Self { name, values, help, defaults: [""; 3], per_member: false }
    }

    pub const fn choice(name: &'static str, choices: &'static [&'static str], help: &'static str) -> Self {
        Self::new(name, Values::Choice(choices), help)
    }

    pub const fn default(self, value: &'static str) -> Self {
        self.by_solver([value; 3])
    }

    pub const fn by_solver(self, defaults: [&'static str; 3]) -> Self {
        Self { defaults, ..self }
    }

    pub const fn per_member(self) -> Self {
        Self { per_member: true, ..self }
    }
}
