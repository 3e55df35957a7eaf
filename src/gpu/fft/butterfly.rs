//! Generates straight-line WGSL for a discrete Fourier transform of quads, with constant twiddles.

use std::f64::consts::TAU;
use std::fmt::Write;

use crate::gpu::literal;

/// The table that `Statements::twiddled` reads: each root of unity of this order as a quad (cos, sin, 0, 0).
pub fn roots_of_unity(order: u32) -> Vec<[f64; 4]> {
    let mut roots = Vec::new();
    for index in 0..order {
        let (sine, cosine) = libm::sincos(TAU * f64::from(index) / f64::from(order));
        roots.push([cosine, sine, 0.0, 0.0]);
    }
    roots
}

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

    /// Adds a statement as it is.
    pub fn line(&mut self, statement: impl std::fmt::Display) {
        let _ = writeln!(self.text, "    {statement}");
    }

    /// `value` times exp(2πi · sign · step / length).
    fn rotate(&mut self, value: &str, step: usize, length: usize, sign: f64) -> String {
        let (sine, cosine) = libm::sincos(sign * TAU * step as f64 / length as f64);
        // Whole quarter turns need no arithmetic beyond swaps and signs.
        if !(4 * step).is_multiple_of(length) {
            return self.value(format!("{value} * {} + {}", literal(cosine), times_imaginary(value, sine)));
        }
        let quarter_turns = 4 * step / length % 4;
        match quarter_turns {
            0 => value.to_owned(),
            2 => self.value(format!("-{value}")),
            _ => self.value(times_imaginary(value, sine.round())),
        }
    }

    /// `value` times the root of unity at `index` of the kernel's table, or with a negative sign its conjugate.
    pub fn twiddled(&mut self, value: &str, index: &str, sign: f64) -> String {
        let root = self.value(format!("roots_at({index})"));
        let operator = if sign > 0.0 { '+' } else { '-' };
        self.value(format!("{value} * {root}.x {operator} times_i({value}) * {root}.y"))
    }

    /// The transform of `inputs`, by decimation in time.
    pub fn transform(&mut self, inputs: &[String], sign: f64) -> Vec<String> {
        let length = inputs.len();
        if length == 1 {
            return inputs.to_vec();
        }
        if length == 2 {
            let sum = self.value(format!("{} + {}", inputs[0], inputs[1]));
            let difference = self.value(format!("{} - {}", inputs[0], inputs[1]));
            return vec![sum, difference];
        }
        // The split nearest the square root keeps the fewest values live between the two halves.
        match (2..=length.isqrt()).rev().find(|radix| length.is_multiple_of(*radix)) {
            Some(radix) => self.composite(inputs, radix, sign),
            None => self.odd_prime(inputs, sign),
        }
    }

    /// Cooley and Tukey's split. Part j is the transform Y_j of every `radix`th input from j on. With n outputs in a
    /// part and w = exp(2πi · sign / length), X(k + m n) = Σ_j w^(j m n) w^(j k) Y_j(k).
    fn composite(&mut self, inputs: &[String], radix: usize, sign: f64) -> Vec<String> {
        let length = inputs.len();
        let part_length = length / radix;
        let mut parts = Vec::new();
        for first in 0..radix {
            let decimated: Vec<String> = inputs.iter().skip(first).step_by(radix).cloned().collect();
            parts.push(self.transform(&decimated, sign));
        }
        let mut outputs = vec![String::new(); length];
        for k in 0..part_length {
            let mut twiddled = Vec::new();
            for (j, part) in parts.iter().enumerate() {
                twiddled.push(self.rotate(&part[k], j * k, length, sign));
            }
            for (m, output) in self.transform(&twiddled, sign).into_iter().enumerate() {
                outputs[k + m * part_length] = output;
            }
        }
        outputs
    }

    /// X(±k) = x0 + Σ cos · (xj + x−j) ± i Σ sin · (xj − x−j).
    fn odd_prime(&mut self, inputs: &[String], sign: f64) -> Vec<String> {
        let length = inputs.len();
        let mut sums = Vec::new();
        let mut differences = Vec::new();
        for j in 1..=length / 2 {
            sums.push(self.value(format!("{} + {}", inputs[j], inputs[length - j])));
            differences.push(self.value(format!("{} - {}", inputs[j], inputs[length - j])));
        }
        let mut outputs = vec![String::new(); length];
        outputs[0] = self.value(format!("{} + {}", inputs[0], sums.join(" + ")));
        for k in 1..=length / 2 {
            let mut even_terms = vec![inputs[0].clone()];
            let mut odd_terms = Vec::new();
            for j in 1..=length / 2 {
                let (sine, cosine) = libm::sincos(sign * TAU * (j * k) as f64 / length as f64);
                even_terms.push(format!("{} * {}", sums[j - 1], literal(cosine)));
                odd_terms.push(times_imaginary(&differences[j - 1], sine));
            }
            let even = self.value(even_terms.join(" + "));
            let odd = self.value(odd_terms.join(" + "));
            outputs[k] = self.value(format!("{even} + {odd}"));
            outputs[length - k] = self.value(format!("{even} - {odd}"));
        }
        outputs
    }
}

/// The expression i · factor · value.
fn times_imaginary(value: &str, factor: f64) -> String {
    let minus = literal(-factor);
    let plus = literal(factor);
    format!("{value}.yxwz * Quad({minus}, {plus}, {minus}, {plus})")
}
