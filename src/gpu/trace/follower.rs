//! Follows a kernel's code for some invocations in step, and notes every load and store that they make.
//!
//! No real is computed, and every gate is open. Where a branch depends on a real, they leave the loop if that is one of
//! its ways, and otherwise take the `else`.

use naga::valid::{FunctionInfo, ModuleInfo};
use naga::{
    AddressSpace, BinaryOperator, Binding, Block, BuiltIn, Expression, Function, GlobalVariable, Handle, Literal,
    MathFunction, Module, RelationalFunction, ScalarKind, Statement, SwitchValue, Type, TypeInner, UnaryOperator,
};

use super::value::{Mask, Value, WIDTH, Words};

/// The turns of all loops together, after which a user's loop counts as endless.
const MOST_TURNS: u32 = 1 << 16;

#[derive(Clone, Copy)]
pub struct Invocation {
    pub group: [u32; 3],
    pub index: u32,
}

/// One load or store.
pub struct Access {
    pub variable: Handle<GlobalVariable>,
    pub is_store: bool,
    /// What each invocation reaches, and its first byte if it takes part.
    pub bytes: u32,
    pub addresses: Vec<Option<u32>>,
}

/// One call of a function.
struct Frame<'a> {
    function: &'a Function,
    info: &'a FunctionInfo,
    arguments: Vec<Value>,
    values: Vec<Value>,
    /// Where its variables begin in the stack.
    first_variable: usize,
    result: Option<Value>,
    /// The invocations that have left the innermost loop or switch, and those that wait for the loop's next turn.
    broken: Mask,
    continued: Mask,
}

pub struct Follower<'a> {
    module: &'a Module,
    info: &'a ModuleInfo,
    job: &'a [u32],
    /// The value of each of the module's constant expressions.
    constants: Vec<Value>,
    /// The private variables, and then those of each call.
    stack: Vec<Value>,
    turns: u32,
    accesses: Vec<Access>,
}

impl<'a> Follower<'a> {
    /// `job` has the words of the uniform buffer.
    pub fn new(module: &'a Module, info: &'a ModuleInfo, job: &'a [u32]) -> Self {
        let mut follower =
            Self { module, info, job, constants: Vec::new(), stack: Vec::new(), turns: 0, accesses: Vec::new() };
        for (_, expression) in module.global_expressions.iter() {
            let value = follower.constructed(expression, |part| follower.constants[part.index()].clone());
            follower.constants.push(value);
        }
        follower
    }

    /// The accesses of up to `WIDTH` invocations, among which there may be gaps.
    pub fn run(&mut self, invocations: &[Option<Invocation>]) -> Vec<Access> {
        let of_each = |word: &dyn Fn(Invocation) -> u32| {
            Value::Scalar(Words::from_fn(|lane| invocations.get(lane).copied().flatten().map_or(0, word)))
        };
        let argument = |argument: &naga::FunctionArgument| match argument.binding {
            Some(Binding::BuiltIn(BuiltIn::WorkGroupId)) => {
                Value::from_parts((0..3).map(|axis| of_each(&|one| one.group[axis])))
            }
            Some(Binding::BuiltIn(BuiltIn::LocalInvocationIndex)) => of_each(&|one| one.index),
            _ => Value::Unknown,
        };
        let initial = |(_, variable): (_, &GlobalVariable)| match variable.init {
            Some(expression) => self.constants[expression.index()].clone(),
            None => self.zero(variable.ty),
        };
        self.stack = self.module.global_variables.iter().map(initial).collect();
        self.turns = 0;
        let main = &self.module.entry_points[0].function;
        let present = invocations.iter().rev().fold(0, |mask, one| mask << 1 | Mask::from(one.is_some()));
        self.call(main, self.info.get_entry_point(0), main.arguments.iter().map(argument).collect(), present);
        std::mem::take(&mut self.accesses)
    }

    fn call(&mut self, function: &'a Function, info: &'a FunctionInfo, arguments: Vec<Value>, mask: Mask) -> Value {
        let mut frame = Frame {
            function,
            info,
            arguments,
            values: vec![Value::Unknown; function.expressions.len()],
            first_variable: self.stack.len(),
            result: None,
            broken: 0,
            continued: 0,
        };
        for (_, variable) in function.local_variables.iter() {
            let value =
                variable.init.map_or_else(|| self.zero(variable.ty), |initial| self.constant(function, initial));
            self.stack.push(value);
        }
        self.block(&mut frame, &function.body, mask);
        self.stack.truncate(frame.first_variable);
        frame.result.unwrap_or(Value::Unknown)
    }

    /// Returns the invocations that reach its end.
    fn block(&mut self, frame: &mut Frame<'a>, block: &'a Block, mut mask: Mask) -> Mask {
        for statement in block {
            if mask == 0 {
                break;
            }
            mask = self.statement(frame, statement, mask);
        }
        mask
    }

    fn statement(&mut self, frame: &mut Frame<'a>, statement: &'a Statement, mask: Mask) -> Mask {
        match statement {
            Statement::Emit(expressions) => {
                for expression in expressions.clone() {
                    frame.values[expression.index()] = self.evaluate(frame, expression, mask);
                }
            }
            Statement::Block(block) => return self.block(frame, block, mask),
            Statement::If { condition, accept, reject } => {
                let breaks = || accept.iter().any(|statement| matches!(statement, Statement::Break));
                let chosen =
                    self.value(frame, *condition).equal_to(1).unwrap_or_else(|| if breaks() { mask } else { 0 });
                return self.block(frame, accept, mask & chosen) | self.block(frame, reject, mask & !chosen);
            }
            Statement::Switch { selector, cases } => return self.switch(frame, *selector, cases, mask),
            Statement::Loop { body, continuing, break_if } => {
                return self.repeat(frame, body, continuing, *break_if, mask);
            }
            Statement::Break => {
                frame.broken |= mask;
                return 0;
            }
            Statement::Continue => {
                frame.continued |= mask;
                return 0;
            }
            Statement::Return { value } => {
                let value = value.map_or(Value::Unknown, |value| self.value(frame, value));
                frame.result = Some(frame.result.as_ref().map_or(value.clone(), |earlier| earlier.blend(&value, mask)));
                return 0;
            }
            Statement::Store { pointer, value } => match self.value(frame, *pointer) {
                Value::Variable(place, path) => {
                    let value = self.value(frame, *value);
                    self.stack[place].assign(&path, &value, mask);
                }
                Value::Address(variable, addresses) => {
                    self.note(self.kind(frame, *value), variable, &addresses, mask, true)
                }
                _ => {}
            },
            Statement::Call { function, arguments, result } => {
                let arguments = arguments.iter().map(|&argument| self.value(frame, argument)).collect();
                let value = self.call(&self.module.functions[*function], &self.info[*function], arguments, mask);
                if let Some(result) = result {
                    frame.values[result.index()] = value;
                }
            }
            _ => {}
        }
        mask
    }

    fn switch(
        &mut self,
        frame: &mut Frame<'a>,
        selector: Handle<Expression>,
        cases: &'a [naga::SwitchCase],
        mask: Mask,
    ) -> Mask {
        let selector = self.value(frame, selector);
        let named = |case: &naga::SwitchCase| match case.value {
            SwitchValue::U32(word) => Some(selector.equal_to(word).unwrap_or(0)),
            SwitchValue::I32(number) => Some(selector.equal_to(number as u32).unwrap_or(0)),
            SwitchValue::Default => None,
        };
        let unnamed = !cases.iter().filter_map(named).fold(0, |all, one| all | one);
        let outer = std::mem::take(&mut frame.broken);
        let mut falling = 0;
        for case in cases {
            falling = self.block(frame, &case.body, falling | mask & named(case).unwrap_or(unnamed));
            if !case.fall_through {
                frame.broken |= std::mem::take(&mut falling);
            }
        }
        std::mem::replace(&mut frame.broken, outer)
    }

    fn repeat(
        &mut self,
        frame: &mut Frame<'a>,
        body: &'a Block,
        continuing: &'a Block,
        break_if: Option<Handle<Expression>>,
        mut mask: Mask,
    ) -> Mask {
        let outer_broken = std::mem::take(&mut frame.broken);
        let outer_continued = std::mem::take(&mut frame.continued);
        while mask != 0 && self.turns < MOST_TURNS {
            self.turns += 1;
            mask = self.block(frame, body, mask) | std::mem::take(&mut frame.continued);
            mask = self.block(frame, continuing, mask);
            let leaving = break_if.map_or(0, |condition| self.value(frame, condition).equal_to(1).unwrap_or(mask));
            frame.broken |= mask & leaving;
            mask &= !leaving;
        }
        frame.continued = outer_continued;
        mask | std::mem::replace(&mut frame.broken, outer_broken)
    }

    fn note(
        &mut self,
        kind: &TypeInner,
        variable: Handle<GlobalVariable>,
        addresses: &Words,
        mask: Mask,
        is_store: bool,
    ) {
        let addresses = (0..WIDTH).map(|lane| (mask >> lane & 1 == 1).then_some(addresses.at(lane))).collect();
        self.accesses.push(Access { variable, is_store, bytes: kind.size(self.module.to_ctx()), addresses });
    }

    fn kind(&self, frame: &Frame<'a>, expression: Handle<Expression>) -> &'a TypeInner {
        frame.info[expression].ty.inner_with(&self.module.types)
    }

    fn zero(&self, kind: Handle<Type>) -> Value {
        match &self.module.types[kind].inner {
            whole if whole.scalar_kind() == Some(ScalarKind::Float) => Value::Unknown,
            TypeInner::Scalar(_) => Value::uniform(0),
            TypeInner::Vector { size, .. } => Value::from_parts(vec![Value::uniform(0); *size as usize]),
            TypeInner::Struct { members, .. } => Value::from_parts(members.iter().map(|member| self.zero(member.ty))),
            TypeInner::Array { base, size: naga::ArraySize::Constant(count), .. } => match self.zero(*base) {
                Value::Unknown => Value::Unknown,
                element => Value::from_parts(vec![element; count.get() as usize]),
            },
            _ => Value::Unknown,
        }
    }

    /// The value of an expression that only puts constants or other values together.
    fn constructed(&self, expression: &Expression, value_of: impl Fn(Handle<Expression>) -> Value) -> Value {
        match expression {
            Expression::Literal(Literal::U32(word)) => Value::uniform(*word),
            Expression::Literal(Literal::I32(number)) => Value::uniform(*number as u32),
            Expression::Literal(Literal::Bool(truth)) => Value::uniform(u32::from(*truth)),
            Expression::Constant(constant) => self.constants[self.module.constants[*constant].init.index()].clone(),
            Expression::ZeroValue(kind) => self.zero(*kind),
            Expression::Splat { size, value } => Value::from_parts(vec![value_of(*value); *size as usize]),
            Expression::Compose { ty, components } => {
                // A vector may be made of shorter ones.
                let is_vector = matches!(self.module.types[*ty].inner, TypeInner::Vector { .. });
                Value::from_parts(components.iter().flat_map(|&component| match value_of(component) {
                    Value::Parts(parts) if is_vector => parts.to_vec(),
                    whole => vec![whole],
                }))
            }
            _ => Value::Unknown,
        }
    }

    fn constant(&self, function: &Function, expression: Handle<Expression>) -> Value {
        self.constructed(&function.expressions[expression], |part| self.constant(function, part))
    }

    /// That of an expression which has been evaluated, or which needs no evaluation.
    fn value(&self, frame: &Frame, expression: Handle<Expression>) -> Value {
        match &frame.function.expressions[expression] {
            Expression::FunctionArgument(index) => frame.arguments[*index as usize].clone(),
            Expression::LocalVariable(variable) => Value::Variable(frame.first_variable + variable.index(), Vec::new()),
            Expression::GlobalVariable(variable) => match self.module.global_variables[*variable].space {
                AddressSpace::Private => Value::Variable(variable.index(), Vec::new()),
                _ => Value::Address(*variable, Words::Same(0)),
            },
            constant if constant.needs_pre_emit() => self.constant(frame.function, expression),
            _ => frame.values[expression.index()].clone(),
        }
    }

    fn evaluate(&mut self, frame: &Frame<'a>, handle: Handle<Expression>, mask: Mask) -> Value {
        let expression = &frame.function.expressions[handle];
        let kind = self.kind(frame, handle);
        if let Expression::Load { pointer } = expression {
            return self.load(&self.value(frame, *pointer), kind, mask);
        }
        if kind.scalar_kind() == Some(ScalarKind::Float) {
            return Value::Unknown;
        }
        let value_of = |operand: Handle<Expression>| self.value(frame, operand);
        let is_signed = |operand: Handle<Expression>| self.kind(frame, operand).scalar_kind() == Some(ScalarKind::Sint);
        match *expression {
            Expression::Access { base, index } => self.indexed(frame, base, value_of(index)),
            Expression::AccessIndex { base, index } => self.indexed(frame, base, Value::uniform(index)),
            Expression::Swizzle { size, vector, pattern } => {
                let vector = value_of(vector);
                Value::from_parts(pattern[..size as usize].iter().map(|&component| vector.part(component as usize)))
            }
            Expression::Unary { op: UnaryOperator::Negate, expr } => value_of(expr).map(&u32::wrapping_neg),
            Expression::Unary { op: UnaryOperator::LogicalNot, expr } => value_of(expr).map(&|truth| truth ^ 1),
            Expression::Unary { op: UnaryOperator::BitwiseNot, expr } => value_of(expr).map(&|word| !word),
            Expression::Binary { op, left, right } => value_of(left).binary(op, &value_of(right), is_signed(left)),
            Expression::Select { condition, accept, reject } => {
                Value::select(&value_of(reject), &value_of(accept), &value_of(condition))
            }
            Expression::Relational { fun: RelationalFunction::All, argument } => {
                value_of(argument).reduce(|a, b| a & b)
            }
            Expression::Relational { fun: RelationalFunction::Any, argument } => {
                value_of(argument).reduce(|a, b| a | b)
            }
            Expression::Math { fun, arg, arg1, arg2, .. } => {
                let arguments = [Some(arg), arg1, arg2].map(|argument| argument.map_or(Value::Unknown, value_of));
                built_in(fun, arguments, is_signed(arg))
            }
            Expression::As { expr, target } if target.kind == ScalarKind::Bool => {
                value_of(expr).map(&|word| word.min(1))
            }
            Expression::As { expr, .. } | Expression::Bitcast { expr, .. } => value_of(expr),
            _ => self.constructed(expression, value_of),
        }
    }

    fn load(&mut self, pointer: &Value, kind: &TypeInner, mask: Mask) -> Value {
        match pointer {
            Value::Variable(place, path) => {
                path.iter().fold(self.stack[*place].clone(), |whole, index| whole.pick(index))
            }
            Value::Address(variable, addresses) => {
                let declared = &self.module.global_variables[*variable];
                if declared.space == AddressSpace::Uniform {
                    return Value::Scalar(addresses.clone())
                        .map(&|address| self.job.get(address as usize / 4).copied().unwrap_or(0));
                }
                self.note(kind, *variable, addresses, mask, false);
                if declared.name.as_deref() == Some("gates") { Value::uniform(u32::MAX) } else { Value::Unknown }
            }
            _ => Value::Unknown,
        }
    }

    /// A part of a value, or a pointer to a part.
    fn indexed(&self, frame: &Frame<'a>, base: Handle<Expression>, index: Value) -> Value {
        match self.value(frame, base) {
            Value::Variable(place, mut path) => {
                path.push(index);
                Value::Variable(place, path)
            }
            Value::Address(variable, addresses) => {
                let whole = match self.kind(frame, base) {
                    TypeInner::Pointer { base, .. } => &self.module.types[*base].inner,
                    vector => vector,
                };
                // An index that depends on a real counts as 0.
                let Value::Scalar(indices) = index else { return Value::Address(variable, addresses) };
                Value::Address(
                    variable,
                    addresses.zip(&indices, |address, index| address.wrapping_add(offset(whole, index))),
                )
            }
            whole => whole.pick(&index),
        }
    }
}

/// The bytes before a part of an array, a struct or a vector.
fn offset(whole: &TypeInner, index: u32) -> u32 {
    match whole {
        TypeInner::Array { stride, .. } => stride.wrapping_mul(index),
        TypeInner::Struct { members, .. } => members[index as usize].offset,
        TypeInner::Vector { scalar, .. } | TypeInner::ValuePointer { scalar, .. } => {
            u32::from(scalar.width).wrapping_mul(index)
        }
        _ => 0,
    }
}

fn built_in(function: MathFunction, [first, second, third]: [Value; 3], is_signed: bool) -> Value {
    let less = |left: &Value, right: &Value| left.binary(BinaryOperator::Less, right, is_signed);
    let min = |left: &Value, right: &Value| Value::select(right, left, &less(left, right));
    let max = |left: &Value, right: &Value| Value::select(left, right, &less(left, right));
    match function {
        MathFunction::Min => min(&first, &second),
        MathFunction::Max => max(&first, &second),
        MathFunction::Clamp => min(&max(&first, &second), &third),
        MathFunction::Abs if is_signed => first.map(&|word| (word as i32).unsigned_abs()),
        MathFunction::Abs => first,
        MathFunction::Dot => first.zip(&second, &u32::wrapping_mul).reduce(u32::wrapping_add),
        _ => Value::Unknown,
    }
}
