//! One figure, and what it must be.

use crate::engine::numerics::digits::rounded;
use crate::engine::numerics::estimate::Estimate;

#[derive(Debug)]
pub struct Check {
    name: String,
    found: Estimate,
    reference: String,
    tolerance: String,
    /// None for a figure that is only shown.
    pub holds: Option<bool>,
    /// Whether it is out of its tolerance as it is on every device. It is then only shown.
    pub departs: bool,
    pub(super) source: String,
}

impl Check {
    pub(super) fn beside(name: impl Into<String>, found: impl Into<Estimate>, reference: f64) -> Self {
        let reference = if reference.is_nan() { String::new() } else { rounded(reference, 8) };
        let (name, found) = (name.into(), found.into());
        Self { name, found, reference, tolerance: String::new(), holds: None, departs: false, source: String::new() }
    }

    fn held(self, tolerance: impl Into<String>, holds: impl Fn(f64) -> bool) -> Self {
        Self { tolerance: tolerance.into(), holds: Some(holds(self.found.value)), ..self }
    }

    pub(super) fn near(name: impl Into<String>, found: impl Into<Estimate>, reference: f64, tolerance: f64) -> Self {
        Self::beside(name, found, reference)
            .held(format!("± {}", rounded(tolerance, 2)), |value| (value - reference).abs() <= tolerance)
    }

    pub(super) fn relative(name: impl Into<String>, found: impl Into<Estimate>, reference: f64, share: f64) -> Self {
        let tolerance = format!("± {} %", rounded(100.0 * share, 3));
        Self { tolerance, ..Self::near(name, found, reference, share * reference.abs()) }
    }

    pub(super) fn below(name: impl Into<String>, found: impl Into<Estimate>, limit: f64) -> Self {
        let check = Self::beside(name, found, limit).held("at most", |value| value <= limit);
        Self { reference: rounded(limit, 4), ..check }
    }

    pub(super) fn above(name: impl Into<String>, found: impl Into<Estimate>, limit: f64) -> Self {
        let check = Self::beside(name, found, limit).held("at least", |value| value >= limit);
        Self { reference: rounded(limit, 4), ..check }
    }

    /// For a figure that whorls is known to miss: itself as a departure, and a check against the value that whorls has recorded for it.
    pub(super) fn known_departure(self, recorded: Estimate) -> [Self; 2] {
        // Three standard errors of the difference of two such runs.
        let tolerance = 3.0 * std::f64::consts::SQRT_2 * recorded.error;
        let own = Self::near(self.name.clone(), self.found, recorded.value, tolerance);
        [Self { holds: self.holds.filter(|&holds| holds), departs: self.holds == Some(false), ..self }, own]
    }

    /// A header, and a row for each check.
    pub fn table(checks: &[Self]) -> Vec<Vec<String>> {
        let header = ["", "figure", "value", "reference", "tolerance", "source"].map(str::to_owned).to_vec();
        [header].into_iter().chain(checks.iter().map(Self::cells)).collect()
    }

    fn cells(&self) -> Vec<String> {
        let verdict =
            self.holds.map_or(if self.departs { "departs" } else { "" }, |holds| if holds { "ok" } else { "MISS" });
        let Estimate { value, error } = self.found;
        let error = if error.is_finite() { format!(" ± {}", rounded(error, 2)) } else { String::new() };
        [verdict, &self.name, &(rounded(value, 5) + &error), &self.reference, &self.tolerance, &self.source]
            .map(str::to_owned)
            .to_vec()
    }
}

#[cfg(test)]
#[test]
fn a_known_departure_is_shown_and_only_another_value_fails() {
    let verdicts = |found: f64| {
        let checks = Check::above("ratio", found, 1.0).known_departure(Estimate { value: 0.84, error: 0.02 });
        checks.map(|check| (check.cells().swap_remove(0), check.holds == Some(false)))
    };
    let expected =
        [[("departs", false), ("ok", false)], [("departs", false), ("MISS", true)], [("ok", false), ("MISS", true)]];
    assert_eq!([0.9, 0.7, 1.1].map(verdicts), expected.map(|pair| pair.map(|(word, fails)| (word.to_owned(), fails))));
}
