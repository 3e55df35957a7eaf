//! The values of some invocations that run in step. Only whole numbers and truths are followed, since addresses are
//! made of nothing else.

use std::rc::Rc;

use naga::{BinaryOperator, GlobalVariable, Handle};

/// The invocations that are followed at once. More of them share the cost of reading the code.
pub const WIDTH: usize = Mask::BITS as usize;

/// One bit for each invocation.
pub type Mask = u128;

/// The mask of the invocations for which something holds.
pub fn mask_of(truths: impl Iterator<Item = bool>) -> Mask {
    let mut mask = 0;
    for (lane, holds) in truths.enumerate() {
        mask |= Mask::from(holds) << lane;
    }
    mask
}

pub fn has_lane(mask: Mask, lane: usize) -> bool {
    (mask >> lane) & 1 == 1
}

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
pub enum TracedValue {
    /// A real, or anything that depends on one or on the contents of an array.
    Unknown,
    Scalar(Words),
    /// A vector, an array or a struct.
    Parts(Rc<Vec<TracedValue>>),
    /// Points into the variable at this place of the stack, by these indices.
    Variable {
        place: usize,
        path: Vec<TracedValue>,
    },
    /// Points to these bytes of a buffer or of workgroup memory.
    Address {
        variable: Handle<GlobalVariable>,
        offsets: Words,
    },
}

impl TracedValue {
    /// The same word for every invocation.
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
            Self::Scalar(Words::Each(words)) => Some(mask_of(words.iter().map(|&each| each == word))),
            _ => None,
        }
    }

    /// The invocations for which a truth holds. None if it is not known.
    pub fn is_true(&self) -> Option<Mask> {
        self.equal_to(1)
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
        let mut total = parts[0].clone();
        for part in &parts[1..] {
            total = total.zip(part, &combine);
        }
        total
    }

    /// `new` for the invocations in `mask`, and itself for the others.
    pub fn blend(&self, new: &Self, mask: Mask) -> Self {
        if mask == 0 {
            return self.clone();
        }
        if mask == Mask::MAX {
            return new.clone();
        }
        match (self, new) {
            (Self::Scalar(old), Self::Scalar(new)) => {
                Self::Scalar(Words::from_fn(|lane| if has_lane(mask, lane) { new.at(lane) } else { old.at(lane) }))
            }
            (Self::Parts(old), Self::Parts(new)) => {
                Self::from_parts(old.iter().zip(new.iter()).map(|(old, new)| old.blend(new, mask)))
            }
            _ => Self::Unknown,
        }
    }

    /// WGSL's `select`.
    pub fn select(reject: &Self, accept: &Self, condition: &Self) -> Self {
        if let Self::Parts(conditions) = condition {
            let select_part = |at: usize| Self::select(&reject.part(at), &accept.part(at), &conditions[at]);
            return Self::from_parts((0..conditions.len()).map(select_part));
        }
        match condition.is_true() {
            Some(mask) => reject.blend(accept, mask),
            None => Self::Unknown,
        }
    }

    /// The part that each invocation's index names.
    pub fn pick(&self, index: &Self) -> Self {
        let Self::Parts(parts) = self else { return Self::Unknown };
        let Self::Scalar(indices) = index else { return Self::Unknown };
        let mut picked = self.part(indices.at(0) as usize);
        if let Words::Each(_) = indices {
            for (at, part) in (0..).zip(parts.iter()) {
                picked = picked.blend(part, index.equal_to(at).unwrap_or(0));
            }
        }
        picked
    }

    /// Sets the part that `path` leads to, for the invocations in `mask`.
    pub fn assign(&mut self, path: &[Self], new: &Self, mask: Mask) {
        let Some((index, rest)) = path.split_first() else {
            *self = self.blend(new, mask);
            return;
        };
        if let Self::Parts(parts) = self
            && let Self::Scalar(_) = index
        {
            for (at, part) in (0..).zip(Rc::make_mut(parts)) {
                part.assign(rest, new, mask & index.equal_to(at).unwrap_or(0));
            }
        } else {
            *self = Self::Unknown;
        }
    }

    /// An operator of WGSL. There a division by zero gives the dividend, and its remainder is zero.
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
