//! Generates straight-line WGSL for a discrete Fourier transform of quads, with constant twiddles.

use std::f64::consts::TAU;
use std::fmt::Write;

use crate::gpu::literal;

/// A list of `let` statements under construction.
#[derive(Default)]
pub struct Statements {
    pub text: String,
    count: usize,
}

impl Statements {
    /// Binds `expression` to a fresh name.
    pub fn value(&mut self, expression: impl std::fmt::Display) -> String {
        self.count += 1;
        let _ = writeln!(self.text, "    let v{} = {expression};", self.count);
        format!("v{}", self.count)
    }

    /// Declares a fresh variable, which starts as zero.
    pub fn variable(&mut self, kind: &str) -> String {
        self.count += 1;
        let _ = writeln!(self.text, "    var v{} = {kind}();", self.count);
        format!("v{}", self.count)
    }

    pub fn line(&mut self, statement: impl std::fmt::Display) {
        let _ = writeln!(self.text, "    {statement}");
    }

    /// `value` times exp(2πi · sign · step / length).
    fn rotate(&mut self, value: &str, step: usize, length: usize, sign: f64) -> String {
        let (sine, cosine) = libm::sincos(sign * TAU * step as f64 / length as f64);
        match (4 * step % length, 4 * step / length % 4) {
            (0, 0) => value.to_owned(),
            (0, 2) => self.value(format!("-{value}")),
            (0, _) => self.value(turned(value, sine.round())),
            _ => self.value(format!("{value} * {} + {}", literal(cosine), turned(value, sine))),
        }
    }

    /// `value` times the root of unity at `index` of the kernel's table, or with a negative sign its conjugate.
    pub fn twiddled(&mut self, value: &str, index: &str, sign: f64) -> String {
        let root = self.value(format!("roots_at({index})"));
        let operator = if sign > 0.0 { '+' } else { '-' };
        self.value(format!("{value} * {root}.x {operator} times_i({value}) * {root}.y"))
    }

    /// The weights of the next round of a cyclic reduction, and the root r that it leaves.
    pub fn next_reduction(&mut self, root: &str) -> (String, String) {
        let weights = self.value(format!("Vector(-{root}, 1.0 + {root} * {root}, -{root})"));
        (weights, self.value(format!("-{root} * {root}")))
    }

    /// The transform of `inputs`, by decimation in time.
    pub fn transform(&mut self, inputs: &[String], sign: f64) -> Vec<String> {
        let length = inputs.len();
        match length {
            1 => return inputs.to_vec(),
            2 => {
                return ["+", "-"]
                    .map(|operator| self.value(format!("{} {operator} {}", inputs[0], inputs[1])))
                    .to_vec();
            }
            _ => {}
        }
        // The split nearest the square root keeps the fewest values live between the two halves.
        let Some(radix) = (2..=length.isqrt()).rev().find(|radix| length.is_multiple_of(*radix)) else {
            return self.odd_prime(inputs, sign);
        };
        let rest = length / radix;
        let decimated = |first: usize| inputs.iter().skip(first).step_by(radix).cloned().collect::<Vec<_>>();
        let parts: Vec<Vec<String>> = (0..radix).map(|first| self.transform(&decimated(first), sign)).collect();
        let mut outputs = vec![String::new(); length];
        for k in 0..rest {
            let twiddled: Vec<String> = (0..radix).map(|j| self.rotate(&parts[j][k], j * k, length, sign)).collect();
            for (j, output) in self.transform(&twiddled, sign).into_iter().enumerate() {
                outputs[k + j * rest] = output;
            }
        }
        outputs
    }

    /// X(±k) = x0 + Σ cos · (xj + x−j) ± i Σ sin · (xj − x−j).
    fn odd_prime(&mut self, inputs: &[String], sign: f64) -> Vec<String> {
        let length = inputs.len();
        let mut pair =
            |j: usize, operator: &str| self.value(format!("{} {operator} {}", inputs[j], inputs[length - j]));
        let pairs: Vec<(String, String)> = (1..=length / 2).map(|j| (pair(j, "+"), pair(j, "-"))).collect();
        let sums: Vec<&str> = pairs.iter().map(|(sum, _)| sum.as_str()).collect();
        let mut outputs = vec![self.value(format!("{} + {}", inputs[0], sums.join(" + "))); length];
        for k in 1..=length / 2 {
            let (mut even, mut odd) = (vec![inputs[0].clone()], Vec::new());
            for (j, (sum, difference)) in (1..).zip(&pairs) {
                let (sine, cosine) = libm::sincos(sign * TAU * (j * k) as f64 / length as f64);
                even.push(format!("{sum} * {}", literal(cosine)));
                odd.push(turned(difference, sine));
            }
            let (even, odd) = (self.value(even.join(" + ")), self.value(odd.join(" + ")));
            outputs[k] = self.value(format!("{even} + {odd}"));
            outputs[length - k] = self.value(format!("{even} - {odd}"));
        }
        outputs
    }
}

/// The expression i · factor · value.
fn turned(value: &str, factor: f64) -> String {
    let (minus, plus) = (literal(-factor), literal(factor));
    format!("{value}.yxwz * Quad({minus}, {plus}, {minus}, {plus})")
}
