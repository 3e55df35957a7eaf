//! Evaluates expressions, as far as they are whole numbers, truths or pointers.

use naga::{
    AddressSpace, ArraySize, BinaryOperator, Expression, Function, Handle, Literal, MathFunction, RelationalFunction,
    ScalarKind, Type, TypeInner, UnaryOperator,
};

use super::{CallFrame, Follower};
use crate::gpu::trace::value::{Mask, TracedValue, Words};

impl<'a> Follower<'a> {
    /// The value with which a variable of this type begins.
    pub(super) fn zero(&self, kind: Handle<Type>) -> TracedValue {
        let kind = &self.module.types[kind].inner;
        if kind.scalar_kind() == Some(ScalarKind::Float) {
            return TracedValue::Unknown;
        }
        match kind {
            TypeInner::Scalar(_) => TracedValue::uniform(0),
            TypeInner::Vector { size, .. } => TracedValue::from_parts(vec![TracedValue::uniform(0); *size as usize]),
            TypeInner::Struct { members, .. } => {
                TracedValue::from_parts(members.iter().map(|member| self.zero(member.ty)))
            }
            TypeInner::Array { base, size: ArraySize::Constant(count), .. } => match self.zero(*base) {
                TracedValue::Unknown => TracedValue::Unknown,
                element => TracedValue::from_parts(vec![element; count.get() as usize]),
            },
            _ => TracedValue::Unknown,
        }
    }

    /// The value of an expression that only puts constants or other values together.
    pub(super) fn constructed(
        &self,
        expression: &Expression,
        value_of: impl Fn(Handle<Expression>) -> TracedValue,
    ) -> TracedValue {
        match expression {
            Expression::Literal(Literal::U32(word)) => TracedValue::uniform(*word),
            Expression::Literal(Literal::I32(number)) => TracedValue::uniform(*number as u32),
            Expression::Literal(Literal::Bool(truth)) => TracedValue::uniform(u32::from(*truth)),
            Expression::Constant(constant) => {
                let definition = self.module.constants[*constant].init;
                self.constants[definition.index()].clone()
            }
            Expression::ZeroValue(kind) => self.zero(*kind),
            Expression::Splat { size, value } => TracedValue::from_parts(vec![value_of(*value); *size as usize]),
            Expression::Compose { ty, components } => {
                let is_vector = matches!(self.module.types[*ty].inner, TypeInner::Vector { .. });
                let mut parts = Vec::new();
                for &component in components {
                    match value_of(component) {
                        // A vector may be made of shorter ones.
                        TracedValue::Parts(shorter) if is_vector => parts.extend_from_slice(&shorter),
                        part => parts.push(part),
                    }
                }
                TracedValue::from_parts(parts)
            }
            _ => TracedValue::Unknown,
        }
    }

    /// The value of a constant expression within a function.
    pub(super) fn constant(&self, function: &Function, expression: Handle<Expression>) -> TracedValue {
        self.constructed(&function.expressions[expression], |part| self.constant(function, part))
    }

    /// The value of an expression which has been evaluated, or which needs no evaluation.
    pub(super) fn value(&self, frame: &CallFrame, expression: Handle<Expression>) -> TracedValue {
        match &frame.function.expressions[expression] {
            Expression::FunctionArgument(index) => frame.arguments[*index as usize].clone(),
            Expression::LocalVariable(variable) => {
                TracedValue::Variable { place: frame.first_variable + variable.index(), path: Vec::new() }
            }
            Expression::GlobalVariable(variable) => match self.module.global_variables[*variable].space {
                AddressSpace::Private => TracedValue::Variable { place: variable.index(), path: Vec::new() },
                _ => TracedValue::Address { variable: *variable, offsets: Words::Same(0) },
            },
            constant if constant.needs_pre_emit() => self.constant(frame.function, expression),
            _ => frame.values[expression.index()].clone(),
        }
    }

    /// Computes an expression from the values of its operands.
    pub(super) fn evaluate(&mut self, frame: &CallFrame<'a>, handle: Handle<Expression>, active: Mask) -> TracedValue {
        let expression = &frame.function.expressions[handle];
        let kind = self.type_of(frame, handle);
        // A load counts even if it gives a real.
        if let Expression::Load { pointer } = expression {
            return self.load(&self.value(frame, *pointer), kind, active);
        }
        if kind.scalar_kind() == Some(ScalarKind::Float) {
            return TracedValue::Unknown;
        }
        let value_of = |operand| self.value(frame, operand);
        let is_signed = |operand| self.type_of(frame, operand).scalar_kind() == Some(ScalarKind::Sint);
        match *expression {
            Expression::Access { base, index } => self.indexed(frame, base, value_of(index)),
            Expression::AccessIndex { base, index } => self.indexed(frame, base, TracedValue::uniform(index)),
            Expression::Swizzle { size, vector, pattern } => {
                let vector = value_of(vector);
                let components = &pattern[..size as usize];
                TracedValue::from_parts(components.iter().map(|&component| vector.part(component as usize)))
            }
            Expression::Unary { op: UnaryOperator::Negate, expr } => value_of(expr).map(&u32::wrapping_neg),
            Expression::Unary { op: UnaryOperator::LogicalNot, expr } => value_of(expr).map(&|truth| truth ^ 1),
            Expression::Unary { op: UnaryOperator::BitwiseNot, expr } => value_of(expr).map(&|word| !word),
            Expression::Binary { op, left, right } => value_of(left).binary(op, &value_of(right), is_signed(left)),
            Expression::Select { condition, accept, reject } => {
                TracedValue::select(&value_of(reject), &value_of(accept), &value_of(condition))
            }
            Expression::Relational { fun: RelationalFunction::All, argument } => {
                value_of(argument).reduce(|a, b| a & b)
            }
            Expression::Relational { fun: RelationalFunction::Any, argument } => {
                value_of(argument).reduce(|a, b| a | b)
            }
            Expression::Math { fun, arg, arg1, arg2, .. } => {
                let second = arg1.map_or(TracedValue::Unknown, value_of);
                let third = arg2.map_or(TracedValue::Unknown, value_of);
                built_in(fun, &value_of(arg), &second, &third, is_signed(arg))
            }
            Expression::As { expr, target } if target.kind == ScalarKind::Bool => {
                value_of(expr).map(&|word| u32::from(word != 0))
            }
            Expression::As { expr, .. } | Expression::Bitcast { expr, .. } => value_of(expr),
            _ => self.constructed(expression, value_of),
        }
    }

    fn load(&mut self, pointer: &TracedValue, kind: &TypeInner, active: Mask) -> TracedValue {
        match pointer {
            TracedValue::Variable { place, path } => {
                let mut value = self.stack[*place].clone();
                for index in path {
                    value = value.pick(index);
                }
                value
            }
            TracedValue::Address { variable, offsets } => {
                let declared = &self.module.global_variables[*variable];
                if declared.space == AddressSpace::Uniform {
                    let job_word = |offset: u32| self.job.get(offset as usize / size_of::<u32>()).copied().unwrap_or(0);
                    return TracedValue::Scalar(offsets.clone()).map(&job_word);
                }
                self.note_access(kind, *variable, offsets, active, false);
                let is_gates = declared.name.as_deref() == Some("gates");
                if is_gates { TracedValue::uniform(u32::MAX) } else { TracedValue::Unknown }
            }
            _ => TracedValue::Unknown,
        }
    }

    /// A part of a value, or a pointer to a part.
    fn indexed(&self, frame: &CallFrame<'a>, base: Handle<Expression>, index: TracedValue) -> TracedValue {
        match self.value(frame, base) {
            TracedValue::Variable { place, mut path } => {
                path.push(index);
                TracedValue::Variable { place, path }
            }
            TracedValue::Address { variable, mut offsets } => {
                let whole = match self.type_of(frame, base) {
                    TypeInner::Pointer { base, .. } => &self.module.types[*base].inner,
                    vector => vector,
                };
                // An index that depends on a real counts as 0.
                if let TracedValue::Scalar(indices) = index {
                    offsets = offsets.zip(&indices, |start, index| start.wrapping_add(bytes_before(whole, index)));
                }
                TracedValue::Address { variable, offsets }
            }
            whole => whole.pick(&index),
        }
    }
}

/// The bytes before a part of an array, a struct or a vector.
fn bytes_before(whole: &TypeInner, index: u32) -> u32 {
    match whole {
        TypeInner::Array { stride, .. } => stride.wrapping_mul(index),
        TypeInner::Struct { members, .. } => members[index as usize].offset,
        TypeInner::Vector { scalar, .. } | TypeInner::ValuePointer { scalar, .. } => {
            u32::from(scalar.width).wrapping_mul(index)
        }
        _ => 0,
    }
}

/// Those of WGSL's own functions that addresses are computed with.
fn built_in(
    function: MathFunction,
    first: &TracedValue,
    second: &TracedValue,
    third: &TracedValue,
    is_signed: bool,
) -> TracedValue {
    let less = |left: &TracedValue, right: &TracedValue| left.binary(BinaryOperator::Less, right, is_signed);
    let min = |left: &TracedValue, right: &TracedValue| TracedValue::select(right, left, &less(left, right));
    let max = |left: &TracedValue, right: &TracedValue| TracedValue::select(left, right, &less(left, right));
    match function {
        MathFunction::Min => min(first, second),
        MathFunction::Max => max(first, second),
        MathFunction::Clamp => min(&max(first, second), third),
        MathFunction::Abs if is_signed => first.map(&|word| (word as i32).unsigned_abs()),
        MathFunction::Abs => first.clone(),
        MathFunction::Dot => first.zip(second, &u32::wrapping_mul).reduce(u32::wrapping_add),
        _ => TracedValue::Unknown,
    }
}
