//! One figure, and what it must be.

use std::f64::consts::SQRT_2;

use crate::engine::numerics::digits::rounded;
use crate::engine::numerics::estimate::Estimate;

/// The standard errors by which two estimates may differ by chance.
pub const CHANCE: f64 = 3.0;

/// How far two independent estimates of the same thing may lie apart.
pub fn chance_difference(one: Estimate, other: Estimate) -> f64 {
    CHANCE * one.error.hypot(other.error)
}

/// How a figure stands against its reference.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Verdict {
    /// It is within its tolerance.
    Holds,
    /// It is out of its tolerance, or could not be formed.
    Misses,
    /// It is out of its tolerance as it is on every device. Another check holds it to the value recorded for whorls.
    Departs,
    /// It has no tolerance, and is only shown.
    Shown,
}

impl Verdict {
    /// The word for it in tables.
    fn word(self) -> &'static str {
        match self {
            Self::Holds => "ok",
            Self::Misses => "MISS",
            Self::Departs => "departs",
            Self::Shown => "",
        }
    }
}

/// A figure of a validation, and how it stands against its reference.
#[derive(Clone, Debug)]
pub struct FigureCheck {
    name: String,
    found: Estimate,
    reference: String,
    tolerance: String,
    pub(super) verdict: Verdict,
    pub(super) source: String,
}

impl FigureCheck {
    /// The case and the quantity, in words.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The value that was found, or NaN if it could not be formed.
    pub fn value(&self) -> f64 {
        self.found.value
    }

    /// How the value stands against the reference.
    pub fn verdict(&self) -> Verdict {
        self.verdict
    }

    /// A figure that is only shown, and has no reference.
    pub(super) fn shown(name: impl Into<String>, found: impl Into<Estimate>) -> Self {
        Self {
            name: name.into(),
            found: found.into(),
            reference: String::new(),
            tolerance: String::new(),
            verdict: Verdict::Shown,
            source: String::new(),
        }
    }

    /// A figure that is only shown, beside its reference.
    pub(super) fn beside(name: impl Into<String>, found: impl Into<Estimate>, reference: f64) -> Self {
        let mut check = Self::shown(name, found);
        if !reference.is_nan() {
            check.reference = rounded(reference, 8);
        }
        check
    }

    /// A figure that must lie within `tolerance` of its reference.
    pub(super) fn near(name: impl Into<String>, found: impl Into<Estimate>, reference: f64, tolerance: f64) -> Self {
        let check = Self::beside(name, found, reference);
        let holds = (check.value() - reference).abs() <= tolerance;
        check.judged(format!("± {}", rounded(tolerance, 2)), holds)
    }

    /// A figure that may differ from its reference by a share of that.
    pub(super) fn relative(name: impl Into<String>, found: impl Into<Estimate>, reference: f64, share: f64) -> Self {
        let mut check = Self::near(name, found, reference, share * reference.abs());
        check.tolerance = format!("± {} %", rounded(100.0 * share, 3));
        check
    }

    pub(super) fn below(name: impl Into<String>, found: impl Into<Estimate>, limit: f64) -> Self {
        let mut check = Self::shown(name, found);
        check.reference = rounded(limit, 4);
        let holds = check.value() <= limit;
        check.judged("at most", holds)
    }

    pub(super) fn above(name: impl Into<String>, found: impl Into<Estimate>, limit: f64) -> Self {
        let mut check = Self::shown(name, found);
        check.reference = rounded(limit, 4);
        let holds = check.value() >= limit;
        check.judged("at least", holds)
    }

    /// `holds` must come from a comparison that NaN makes false, so that a missing value is a miss.
    fn judged(mut self, tolerance: impl Into<String>, holds: bool) -> Self {
        self.tolerance = tolerance.into();
        self.verdict = if holds { Verdict::Holds } else { Verdict::Misses };
        self
    }

    /// For a figure that whorls is known to miss: the same check, in which a miss counts as a departure.
    pub(super) fn excused(mut self) -> Self {
        if self.verdict == Verdict::Misses {
            self.verdict = Verdict::Departs;
        }
        self
    }

    /// A check of the same figure against the value that whorls has recorded for it.
    pub(super) fn against_record(&self, recorded: Estimate) -> Self {
        // The difference of two such runs has √2 times the standard error of one.
        let tolerance = CHANCE * SQRT_2 * recorded.error;
        Self::near(self.name.clone(), self.found, recorded.value, tolerance)
    }

    /// A header, and a row for each check.
    pub(super) fn table(checks: &[Self]) -> Vec<Vec<String>> {
        let header = ["", "figure", "value", "reference", "tolerance", "source"];
        let mut rows = vec![header.map(str::to_owned).to_vec()];
        rows.extend(checks.iter().map(Self::cells));
        rows
    }

    fn cells(&self) -> Vec<String> {
        let mut value = rounded(self.found.value, 5);
        if self.found.error.is_finite() {
            value += &format!(" ± {}", rounded(self.found.error, 2));
        }
        vec![
            self.verdict.word().to_owned(),
            self.name.clone(),
            value,
            self.reference.clone(),
            self.tolerance.clone(),
            self.source.clone(),
        ]
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_known_departure_is_shown_and_only_another_value_fails() {
        let recorded = Estimate { value: 0.84, error: 0.02 };
        for (found, published_word, recorded_word) in
            [(0.9, "departs", "ok"), (0.7, "departs", "MISS"), (1.1, "ok", "MISS")]
        {
            let check = FigureCheck::above("ratio", found, 1.0);
            let against_record = check.against_record(recorded);
            let published = check.excused();
            assert_eq!(published.cells()[0], published_word);
            assert_ne!(published.verdict, Verdict::Misses);
            assert_eq!(against_record.cells()[0], recorded_word);
            assert_eq!(against_record.verdict == Verdict::Misses, recorded_word == "MISS");
        }
    }

    #[test]
    fn a_missing_value_misses_every_kind_of_check() {
        let checks = [
            FigureCheck::near("near", f64::NAN, 1.0, 1.0),
            FigureCheck::relative("relative", f64::NAN, 1.0, 1.0),
            FigureCheck::below("below", f64::NAN, 1.0),
            FigureCheck::above("above", f64::NAN, 1.0),
        ];
        for check in checks {
            assert_eq!(check.verdict, Verdict::Misses, "{}", check.name);
        }
    }
}
