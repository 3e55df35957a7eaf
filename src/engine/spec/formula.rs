//! A force, a source or a wall's value that the user gives as a formula.

use crate::engine::numerics::expression::{Expression, Function};
use crate::engine::numerics::sampling::even_points;

/// The variables of such a formula. Its parameters follow them.
pub const VARIABLES: [&str; 4] = ["x", "y", "z", "t"];
pub const TIME: usize = 3;
/// The places and times at which its pace and its periods are judged.
const SAMPLES: u32 = 64;
/// The jump between the ends of an axis that counts as none, over its largest value.
const TOLERATED_JUMP: f64 = 0.01;
/// Half the span of a central difference in time, over the time at hand.
const DIFFERENCE_STEP: f64 = 1e-7;
/// Beyond this argument tanh is flat, and so is exp below twice its negative.
const FLAT_BEYOND: f64 = 10.0;

#[derive(Clone, Debug, PartialEq)]
pub struct Formula {
    /// Its parameters are numbers in it.
    pub expression: Expression,
    /// The largest magnitude that it has been found to take in the run.
    pub largest: f64,
}

impl Formula {
    pub fn constant(value: f64) -> Self {
        Self { expression: Expression::Number(value), largest: value.abs() }
    }

    pub fn as_constant(&self) -> Option<f64> {
        self.expression.as_number()
    }

    pub fn changes_in_time(&self) -> bool {
        self.expression.reads(TIME)
    }

    /// Its value at (x, y, z, t).
    pub fn at(&self, event: [f64; 4]) -> f64 {
        self.expression.evaluate(&|index| event[index])
    }

    /// The value of one that depends on the time alone.
    pub fn at_time(&self, time: f64) -> f64 {
        self.at([0.0, 0.0, 0.0, time])
    }

    /// Whether it differs between the ends of an axis, at some time up to `end`.
    pub fn jumps_along(&self, axis: usize, domain: [f64; 3], end: f64) -> bool {
        even_points(SAMPLES).any(|[x, y, z, t]| {
            let mut event = [x * domain[0], y * domain[1], z * domain[2], t * end];
            event[axis] = 0.0;
            let at_start = self.at(event);
            event[axis] = domain[axis];
            (self.at(event) - at_start).abs() > TOLERATED_JUMP * self.largest
        })
    }

    /// The fastest rate at which the argument of one of its waves, ramps or exponentials changes between two times.
    pub fn pace(&self, domain: [f64; 3], [from, to]: [f64; 2]) -> f64 {
        if to <= from || !self.changes_in_time() {
            return 0.0;
        }
        let event_of = |[x, y, z, t]: [f64; 4]| [x * domain[0], y * domain[1], z * domain[2], from + t * (to - from)];
        let ends = [[0.5, 0.5, 0.5, 0.0], [0.5, 0.5, 0.5, 1.0]];
        let events: Vec<[f64; 4]> = even_points(SAMPLES).chain(ends).map(event_of).collect();
        let mut pace: f64 = 0.0;
        for node in self.expression.nodes() {
            if let Expression::Call(function, argument) = node {
                pace = pace.max(pace_of_call(*function, argument, &events, DIFFERENCE_STEP * to));
            }
        }
        pace
    }
}

/// The fastest change of a function's argument at these events, unless the function is flat or has no scale there.
fn pace_of_call(function: Function, argument: &Expression, events: &[[f64; 4]], step: f64) -> f64 {
    let value = |event: &[f64; 4], delay: f64| {
        argument.evaluate(&|index| if index == TIME { event[index] + delay } else { event[index] })
    };
    let least = events.iter().map(|event| value(event, 0.0)).fold(f64::INFINITY, f64::min);
    let most = events.iter().map(|event| value(event, 0.0)).fold(f64::NEG_INFINITY, f64::max);
    let matters = match function {
        Function::Sin | Function::Cos | Function::Tan => true,
        Function::Tanh => least < FLAT_BEYOND && most > -FLAT_BEYOND,
        Function::Exp => most > -2.0 * FLAT_BEYOND,
        Function::Log | Function::Sqrt | Function::Abs => false,
    };
    if !matters {
        return 0.0;
    }
    let rates = events.iter().map(|event| (value(event, step) - value(event, -step)).abs() / (2.0 * step));
    rates.filter(|rate| rate.is_finite()).fold(0.0, f64::max)
}
