//! Follows a kernel's code for some invocations in step, and notes every load and store that they make.
//!
//! No real is computed, and every gate is open. Where a branch depends on a real, they leave the loop if that is one of
//! its ways, and otherwise take the `else`.

mod expressions;
mod statements;

use naga::valid::{FunctionInfo, ModuleInfo};
use naga::{Binding, BuiltIn, Expression, Function, FunctionArgument, GlobalVariable, Handle, Module, TypeInner};

use super::value::{Mask, TracedValue, WIDTH, Words, has_lane, mask_of};

#[derive(Clone, Copy)]
pub struct Invocation {
    pub group: [u32; 3],
    /// Its place within its workgroup.
    pub index: u32,
}

/// One load or store of all the invocations that are followed together.
pub struct MemoryAccess {
    pub variable: Handle<GlobalVariable>,
    pub is_store: bool,
    /// How much each invocation reaches.
    pub bytes: u32,
    /// The first byte of each invocation that takes part.
    pub addresses: Vec<Option<u32>>,
}

/// One call of a function.
struct CallFrame<'a> {
    function: &'a Function,
    info: &'a FunctionInfo,
    arguments: Vec<TracedValue>,
    /// The latest value of each of the function's expressions.
    values: Vec<TracedValue>,
    /// Where its variables begin in the stack.
    first_variable: usize,
    result: Option<TracedValue>,
    /// The invocations that have left the innermost loop or switch.
    broken: Mask,
    /// The invocations that wait for the next turn of the innermost loop.
    continued: Mask,
}

pub struct Follower<'a> {
    module: &'a Module,
    info: &'a ModuleInfo,
    /// The words of the uniform buffer.
    job: Vec<u32>,
    /// The value of each of the module's constant expressions.
    constants: Vec<TracedValue>,
    /// The private variables, and then those of each call.
    stack: Vec<TracedValue>,
    /// The turns of all loops so far.
    turns: u32,
    accesses: Vec<MemoryAccess>,
}

/// A word of each invocation. The gaps get 0.
fn word_of_each(invocations: &[Option<Invocation>], word: impl Fn(Invocation) -> u32) -> TracedValue {
    TracedValue::Scalar(Words::from_fn(|lane| match invocations.get(lane) {
        Some(&Some(invocation)) => word(invocation),
        _ => 0,
    }))
}

/// What the GPU passes for an argument of the entry point.
fn entry_argument(argument: &FunctionArgument, invocations: &[Option<Invocation>]) -> TracedValue {
    match argument.binding {
        Some(Binding::BuiltIn(BuiltIn::WorkGroupId)) => {
            TracedValue::from_parts((0..3).map(|axis| word_of_each(invocations, |invocation| invocation.group[axis])))
        }
        Some(Binding::BuiltIn(BuiltIn::LocalInvocationIndex)) => {
            word_of_each(invocations, |invocation| invocation.index)
        }
        _ => TracedValue::Unknown,
    }
}

impl<'a> Follower<'a> {
    pub fn new(module: &'a Module, info: &'a ModuleInfo, job: Vec<u32>) -> Self {
        let mut follower =
            Self { module, info, job, constants: Vec::new(), stack: Vec::new(), turns: 0, accesses: Vec::new() };
        // An expression refers only to earlier ones.
        for (_, expression) in module.global_expressions.iter() {
            let value = follower.constructed(expression, |part| follower.constants[part.index()].clone());
            follower.constants.push(value);
        }
        follower
    }

    /// The accesses of up to `WIDTH` invocations, among which there may be gaps.
    pub fn run(&mut self, invocations: &[Option<Invocation>]) -> Vec<MemoryAccess> {
        self.turns = 0;
        self.stack.clear();
        for (_, variable) in self.module.global_variables.iter() {
            let value = match variable.init {
                Some(expression) => self.constants[expression.index()].clone(),
                None => self.zero(variable.ty),
            };
            self.stack.push(value);
        }
        let main = &self.module.entry_points[0].function;
        let arguments = main.arguments.iter().map(|argument| entry_argument(argument, invocations)).collect();
        let present = mask_of(invocations.iter().map(Option::is_some));
        self.call(main, self.info.get_entry_point(0), arguments, present);
        std::mem::take(&mut self.accesses)
    }

    /// Follows a function for the invocations in `active`, and gives what it returns.
    fn call(
        &mut self,
        function: &'a Function,
        info: &'a FunctionInfo,
        arguments: Vec<TracedValue>,
        active: Mask,
    ) -> TracedValue {
        let mut frame = CallFrame {
            function,
            info,
            arguments,
            values: vec![TracedValue::Unknown; function.expressions.len()],
            first_variable: self.stack.len(),
            result: None,
            broken: 0,
            continued: 0,
        };
        for (_, variable) in function.local_variables.iter() {
            let value = match variable.init {
                Some(expression) => self.constant(function, expression),
                None => self.zero(variable.ty),
            };
            self.stack.push(value);
        }
        self.follow_block(&mut frame, &function.body, active);
        self.stack.truncate(frame.first_variable);
        frame.result.unwrap_or(TracedValue::Unknown)
    }

    /// Notes that the invocations in `active` load or store a value of this type.
    fn note_access(
        &mut self,
        kind: &TypeInner,
        variable: Handle<GlobalVariable>,
        addresses: &Words,
        active: Mask,
        is_store: bool,
    ) {
        let bytes = kind.size(self.module.to_ctx());
        let addresses = (0..WIDTH).map(|lane| has_lane(active, lane).then_some(addresses.at(lane))).collect();
        self.accesses.push(MemoryAccess { variable, is_store, bytes, addresses });
    }

    fn type_of(&self, frame: &CallFrame<'a>, expression: Handle<Expression>) -> &'a TypeInner {
        frame.info[expression].ty.inner_with(&self.module.types)
    }
}
