//! What a calibration has found, as tables and as a report.

use super::fit::Fit;
use super::quadratic::{Knowledge, QuadraticModel};
use super::trial::FitTrial;
use crate::engine::numerics::digits::rounded;
use crate::files::report::axis::Axis;
use crate::files::report::overlay::INK;
use crate::files::report::page::Page;
use crate::files::report::plot::{Figure, Mark, Series};
use crate::files::results::{number, rounded_cell, text_cell};

/// A value this near an end of its range, as a share of it, lies on that bound.
const ON_BOUND: f64 = 1e-3;
/// A key is not fixed if its uncertainty is more than this share of its range.
const MOST_UNCERTAINTY: f64 = 0.25;
const SHOWN_DIGITS: usize = 5;

/// Whether the data fix a key, or else why they do not.
#[derive(Clone, Copy, Debug)]
enum KeyStatus {
    Fixed,
    Free,
    Entangled,
    OnBound,
    NearDivergence,
}

impl KeyStatus {
    fn name(self) -> &'static str {
        match self {
            Self::Fixed => "fixed",
            Self::Free => "free",
            Self::Entangled => "entangled",
            Self::OnBound => "on a bound",
            Self::NearDivergence => "near divergence",
        }
    }
}

/// What a calibration has found of one key.
#[derive(Clone, Debug)]
pub struct KeyFinding {
    fit: Fit,
    value: f64,
    /// NaN if there is none.
    uncertainty: f64,
    status: KeyStatus,
}

impl KeyFinding {
    /// `share` is the key's place in its range, and `knowledge` is None if the cost has no model there.
    fn new(fit: &Fit, share: f64, knowledge: Option<Knowledge>) -> Self {
        let mut uncertainty = f64::NAN;
        let status = match knowledge {
            Some(Knowledge::Entangled) => KeyStatus::Entangled,
            Some(Knowledge::Free) => KeyStatus::Free,
            _ if share.min(1.0 - share) < ON_BOUND => KeyStatus::OnBound,
            Some(Knowledge::Within(share_uncertainty)) => {
                uncertainty = share_uncertainty * fit.slope(share);
                if share_uncertainty <= MOST_UNCERTAINTY { KeyStatus::Fixed } else { KeyStatus::Free }
            }
            None => KeyStatus::NearDivergence,
        };
        Self { fit: fit.clone(), value: fit.value(share), uncertainty, status }
    }

    pub(super) fn all(fits: &[Fit], best: &FitTrial, model: Option<&QuadraticModel>) -> Vec<Self> {
        let knowledge = model.map(|model| model.knowledge(best.cost()));
        let mut findings = Vec::new();
        for (key, fit) in fits.iter().enumerate() {
            let of_key = knowledge.as_ref().map(|knowledge| knowledge[key]);
            findings.push(Self::new(fit, best.point[key], of_key));
        }
        findings
    }

    /// The dotted key.
    pub fn key(&self) -> &str {
        &self.fit.key
    }

    /// Its value in the best trial.
    pub fn value(&self) -> f64 {
        self.value
    }

    /// The uncertainty of that value, if one could be formed.
    pub fn uncertainty(&self) -> Option<f64> {
        self.uncertainty.is_finite().then_some(self.uncertainty)
    }

    /// Why the value is not to be trusted, and the cure. There is none if the data fix it.
    pub fn warning(&self) -> Option<String> {
        let key = &self.fit.key;
        let warning = match self.status {
            KeyStatus::Fixed => return None,
            KeyStatus::Entangled => format!(
                "the data do not fix `{key}` alone, since other keys can make up for it. Fit fewer keys, or add data"
            ),
            KeyStatus::Free => format!(
                "the data do not fix `{key}`: it moves the loss too little. Widen its range, add seeds, or leave it out"
            ),
            KeyStatus::OnBound => {
                format!("the best `{key}`, {}, lies on a bound. Widen its range", rounded(self.value, 4))
            }
            KeyStatus::NearDivergence => {
                format!("trials beside the best diverged, so `{key}` has no uncertainty. Narrow the ranges")
            }
        };
        Some(warning)
    }

    /// A header and a row for each key, rounded for reading.
    pub fn shown(findings: &[Self]) -> Vec<Vec<String>> {
        Self::table(findings, |value| rounded_cell(value, SHOWN_DIGITS))
    }

    /// The header and the rows of `fit.csv`.
    pub(super) fn stored(findings: &[Self]) -> Vec<Vec<String>> {
        Self::table(findings, number)
    }

    fn table(findings: &[Self], cell: fn(f64) -> String) -> Vec<Vec<String>> {
        let header = ["key", "value", "uncertainty", "low", "high", "status"];
        let mut table = vec![header.map(str::to_owned).to_vec()];
        for finding in findings {
            table.push(vec![
                text_cell(&finding.fit.key),
                cell(finding.value),
                cell(finding.uncertainty),
                cell(finding.fit.low),
                cell(finding.fit.high),
                finding.status.name().to_owned(),
            ]);
        }
        table
    }
}

fn axis(name: &str, is_logarithmic: bool) -> Axis {
    if is_logarithmic { Axis::log(name) } else { Axis::linear(name) }
}

/// `key` is the index of `fit` in the trials' points.
fn loss_against_key(fit: &Fit, key: usize, trials: &[FitTrial]) -> Figure {
    let caption = "Each trial that did not diverge. The other keys differ between them too.";
    let key_axis = axis(&fit.key, fit.is_logarithmic());
    let loss_axis = axis("loss", trials.iter().all(|trial| trial.loss() > 0.0));
    let mut figure = Figure::new(&format!("Loss against {}", fit.key), caption, key_axis, loss_axis);
    let sound = trials.iter().filter(|trial| trial.loss().is_finite());
    let points = sound.map(|trial| [fit.value(trial.point[key]), trial.loss()]).collect();
    figure.series.push(Series::new("", INK, Mark::Points(0), points));
    figure
}

/// Opens a report with the findings, and with the loss of every trial against each key.
pub fn add_to(page: &mut Page, findings: &[KeyFinding], trials: &[FitTrial]) {
    let warnings: Vec<String> = findings.iter().filter_map(KeyFinding::warning).collect();
    page.warnings(&warnings);
    page.table(&KeyFinding::shown(findings));
    page.figures(findings.iter().enumerate().map(|(key, finding)| loss_against_key(&finding.fit, key, trials)));
}
