//! The values of some invocations that run in step. Only whole numbers and truths are followed, since addresses are
//! made of nothing else.

use std::rc::Rc;

use naga::{BinaryOperator, GlobalVariable, Handle};

/// The invocations that are followed at once. More of them share the cost of reading the code.
pub const WIDTH: usize = Mask::BITS as usize;

/// One bit for each invocation.
pub type Mask = u128;

/// One word for each invocation. A truth is 0 or 1.
#[derive(Clone)]
pub enum Words {
    Same(u32),
    Each(Rc<[u32; WIDTH]>),
}

impl Words {
    pub fn from_fn(word: impl Fn(usize) -> u32) -> Self {
        let mut words = [0; WIDTH];
        for (lane, slot) in words.iter_mut().enumerate() {
            *slot = word(lane);
        }
        Self::Each(Rc::new(words))
    }

    pub fn at(&self, lane: usize) -> u32 {
        match self {
            Self::Same(word) => *word,
            Self::Each(words) => words[lane],
        }
    }

    pub fn zip(&self, other: &Self, combine: impl Fn(u32, u32) -> u32) -> Self {
        match (self, other) {
            (Self::Same(left), Self::Same(right)) => Self::Same(combine(*left, *right)),
            _ => Self::from_fn(|lane| combine(self.at(lane), other.at(lane))),
        }
    }
}

#[derive(Clone)]
pub enum Value {
    /// A real, or anything that depends on one or on the contents of an array.
    Unknown,
    Scalar(Words),
    /// A vector, an array or a struct.
    Parts(Rc<Vec<Value>>),
    /// Points into the variable at this place of the stack, by these indices.
    Variable(usize, Vec<Value>),
    /// Points to these bytes of a buffer or of workgroup memory.
    Address(Handle<GlobalVariable>, Words),
}

impl Value {
    pub fn uniform(word: u32) -> Self {
        Self::Scalar(Words::Same(word))
    }

    pub fn from_parts(parts: impl IntoIterator<Item = Self>) -> Self {
        Self::Parts(Rc::new(parts.into_iter().collect()))
    }

    /// The invocations for which a scalar has this word. None if it is not known.
    pub fn equal_to(&self, word: u32) -> Option<Mask> {
        match self {
            Self::Scalar(Words::Same(same)) => Some(if *same == word { Mask::MAX } else { 0 }),
            Self::Scalar(Words::Each(words)) => {
                Some(words.iter().rev().fold(0, |mask, &one| mask << 1 | Mask::from(one == word)))
            }
            _ => None,
        }
    }

    pub fn map(&self, change: &impl Fn(u32) -> u32) -> Self {
        self.zip(self, &|word, _| change(word))
    }

    /// Combines two values part by part. A scalar goes with every part of a vector.
    pub fn zip(&self, other: &Self, combine: &impl Fn(u32, u32) -> u32) -> Self {
        match (self, other) {
            (Self::Scalar(left), Self::Scalar(right)) => Self::Scalar(left.zip(right, combine)),
            (Self::Parts(parts), _) | (_, Self::Parts(parts)) => {
                Self::from_parts((0..parts.len()).map(|index| self.part(index).zip(&other.part(index), combine)))
            }
            _ => Self::Unknown,
        }
    }

    /// A scalar is each of its own parts.
    pub fn part(&self, index: usize) -> Self {
        match self {
            Self::Parts(parts) => parts.get(index).cloned().unwrap_or(Self::Unknown),
            whole => whole.clone(),
        }
    }

    /// Combines the parts of a vector into one scalar.
    pub fn reduce(&self, combine: impl Fn(u32, u32) -> u32) -> Self {
        let Self::Parts(parts) = self else { return self.clone() };
        parts[1..].iter().fold(parts[0].clone(), |total, part| total.zip(part, &combine))
    }

    /// `new` for the invocations in `mask`, and itself for the others.
    pub fn blend(&self, new: &Self, mask: Mask) -> Self {
        match (self, new) {
            _ if mask == 0 => self.clone(),
            _ if mask == Mask::MAX => new.clone(),
            (Self::Scalar(old), Self::Scalar(new)) => {
                Self::Scalar(Words::from_fn(|lane| if mask >> lane & 1 == 1 { new.at(lane) } else { old.at(lane) }))
            }
            (Self::Parts(old), Self::Parts(new)) => {
                Self::from_parts(old.iter().zip(new.iter()).map(|(old, new)| old.blend(new, mask)))
            }
            _ => Self::Unknown,
        }
    }

    /// WGSL's `select`.
    pub fn select(reject: &Self, accept: &Self, condition: &Self) -> Self {
        match condition {
            Self::Parts(conditions) => Self::from_parts(
                (0..conditions.len()).map(|at| Self::select(&reject.part(at), &accept.part(at), &conditions[at])),
            ),
            _ => condition.equal_to(1).map_or(Self::Unknown, |mask| reject.blend(accept, mask)),
        }
    }

    /// The part that each invocation's index names.
    pub fn pick(&self, index: &Self) -> Self {
        let (Self::Parts(parts), Self::Scalar(indices)) = (self, index) else { return Self::Unknown };
        let first = self.part(indices.at(0) as usize);
        if matches!(indices, Words::Same(_)) {
            return first;
        }
        (0..).zip(parts.iter()).fold(first, |picked, (at, part)| picked.blend(part, index.equal_to(at).unwrap_or(0)))
    }

    /// Sets the part that `path` leads to, for the invocations in `mask`.
    pub fn assign(&mut self, path: &[Self], new: &Self, mask: Mask) {
        match (&mut *self, path) {
            (_, []) => *self = self.blend(new, mask),
            (Self::Parts(parts), [index @ Self::Scalar(_), rest @ ..]) => {
                for (at, part) in (0..).zip(Rc::make_mut(parts)) {
                    part.assign(rest, new, mask & index.equal_to(at).unwrap_or(0));
                }
            }
            _ => *self = Self::Unknown,
        }
    }

    pub fn binary(&self, operator: BinaryOperator, right: &Self, is_signed: bool) -> Self {
        use BinaryOperator as Op;
        let number = |word: u32| if is_signed { i64::from(word as i32) } else { i64::from(word) };
        match operator {
            Op::Add => self.zip(right, &u32::wrapping_add),
            Op::Subtract => self.zip(right, &u32::wrapping_sub),
            Op::Multiply => self.zip(right, &u32::wrapping_mul),
            Op::Divide => self.zip(right, &|a, b| number(a).checked_div(number(b)).map_or(a, |whole| whole as u32)),
            Op::Modulo => self.zip(right, &|a, b| number(a).checked_rem(number(b)).unwrap_or(0) as u32),
            Op::Equal => self.zip(right, &|a, b| u32::from(a == b)),
            Op::NotEqual => self.zip(right, &|a, b| u32::from(a != b)),
            Op::Less => self.zip(right, &|a, b| u32::from(number(a) < number(b))),
            Op::LessEqual => self.zip(right, &|a, b| u32::from(number(a) <= number(b))),
            Op::Greater => self.zip(right, &|a, b| u32::from(number(a) > number(b))),
            Op::GreaterEqual => self.zip(right, &|a, b| u32::from(number(a) >= number(b))),
            Op::And | Op::LogicalAnd => self.zip(right, &|a, b| a & b),
            Op::InclusiveOr | Op::LogicalOr => self.zip(right, &|a, b| a | b),
            Op::ExclusiveOr => self.zip(right, &|a, b| a ^ b),
            Op::ShiftLeft => self.zip(right, &u32::wrapping_shl),
            Op::ShiftRight => self.zip(right, &|a, b| (number(a) >> (b % 32)) as u32),
        }
    }
}
