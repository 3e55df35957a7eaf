//! What a calibration has found, as tables and as a report.

use super::fit::Fit;
use super::quadratic::{Knowledge, QuadraticModel};
use super::trial::Trial;
use crate::engine::numerics::digits::rounded;
use crate::files::report::axis::Axis;
use crate::files::report::overlay::INK;
use crate::files::report::page::Page;
use crate::files::report::plot::{Figure, Mark, Series};
use crate::files::results::text_cell;

/// A value this near an end of its range, as a share of it, lies on that bound.
const ON_BOUND: f64 = 1e-3;
/// A key is not fixed if its uncertainty is more than this share of its range.
const MOST_UNCERTAINTY: f64 = 0.25;

pub struct Finding {
    fit: Fit,
    value: f64,
    uncertainty: f64,
    status: &'static str,
}

impl Finding {
    pub fn all(fits: &[Fit], best: &Trial, model: Option<&QuadraticModel>) -> Vec<Self> {
        let known = model.map(|model| model.knowledge(best.cost()));
        let finding = |(key, (fit, &share)): (usize, (&Fit, &f64))| {
            let (uncertainty, status) = match known.as_ref().map(|known| known[key]) {
                Some(Knowledge::Entangled) => (f64::NAN, "entangled"),
                Some(Knowledge::Free) => (f64::NAN, "free"),
                _ if share.min(1.0 - share) < ON_BOUND => (f64::NAN, "on a bound"),
                Some(Knowledge::Within(own)) => {
                    (own * fit.slope(share), if own <= MOST_UNCERTAINTY { "fixed" } else { "free" })
                }
                None => (f64::NAN, "near divergence"),
            };
            Self { fit: fit.clone(), value: fit.value(share), uncertainty, status }
        };
        fits.iter().zip(&best.point).enumerate().map(finding).collect()
    }

    pub fn warning(&self) -> Option<String> {
        let (key, value) = (&self.fit.key, rounded(self.value, 4));
        Some(match self.status {
            "entangled" => format!(
                "the data do not fix `{key}` alone, since other keys can make up for it. Fit fewer keys, or add data"
            ),
            "free" => format!(
                "the data do not fix `{key}`: it moves the loss too little. Widen its range, add seeds, or leave it out"
            ),
            "on a bound" => format!("the best `{key}`, {value}, lies on a bound. Widen its range"),
            "near divergence" => {
                format!("trials beside the best diverged, so `{key}` has no uncertainty. Narrow the ranges")
            }
            _ => return None,
        })
    }

    /// A header, and a row for each key.
    pub fn table(findings: &[Self], format: impl Fn(f64) -> String) -> Vec<Vec<String>> {
        let row = |own: &Self| {
            let numbers = [own.value, own.uncertainty, own.fit.low, own.fit.high]
                .map(|value| if value.is_finite() { format(value) } else { String::new() });
            [text_cell(&own.fit.key)].into_iter().chain(numbers).chain([own.status.to_owned()]).collect()
        };
        [["key", "value", "uncertainty", "low", "high", "status"].map(str::to_owned).to_vec()]
            .into_iter()
            .chain(findings.iter().map(row))
            .collect()
    }
}

/// Opens a report with the findings, and with the loss of every trial against each key.
pub fn add_to(page: &mut Page, findings: &[Finding], trials: &[Trial]) {
    page.warnings(&Vec::from_iter(findings.iter().filter_map(Finding::warning)));
    page.table(&Finding::table(findings, |value| rounded(value, 5)));
    let axis = |name: &str, is_logarithmic: bool| if is_logarithmic { Axis::log(name) } else { Axis::linear(name) };
    let figure = |(key, Finding { fit, .. }): (usize, &Finding)| {
        let loss = axis("loss", trials.iter().all(|trial| trial.loss() > 0.0));
        let caption = "Each trial that did not diverge. The other keys differ between them too.";
        let mut figure =
            Figure::new(&format!("Loss against {}", fit.key), caption, axis(&fit.key, fit.is_logarithmic()), loss);
        let points =
            trials.iter().map(|trial| [fit.value(trial.point[key]), trial.loss()]).filter(|point| point[1].is_finite());
        figure.series.push(Series::new("", INK, Mark::Points(0), points.collect()));
        figure
    };
    page.figures(findings.iter().enumerate().map(figure));
}
