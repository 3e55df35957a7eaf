//! A sweep's results against each key that it varies, as means and standard errors over its seeds.

use std::collections::{BTreeMap, BTreeSet};

use serde_json::Value;

use super::axis::Axis;
use super::overlay::style;
use super::plot::{Figure, Mark, Series};
use crate::case::syntax::keys::real;
use crate::case::syntax::text::plain;
use crate::engine::measurement::{ColumnName, Measurement, figures, history, scalars};
use crate::engine::numerics::digits::rounded;
use crate::engine::numerics::estimate::Estimate;
use crate::engine::results::Status;
use crate::files::results::sweep::{SweepTable, is_seed};

const PLOTTED: [Measurement; 7] = [
    history::ENERGY,
    figures::MEAN_ENERGY,
    figures::MEAN_DISSIPATION,
    figures::RE_TAU,
    figures::BULK_VELOCITY_PLUS,
    figures::SKIN_FRICTION,
    figures::LAYER_DEPTH,
];
const MOST_SERIES: usize = 200;
/// The values of a key that span more than this factor get a logarithmic axis.
const WIDE_SPAN: f64 = 30.0;

/// The members that differ only in the plotted key and in their seeds.
struct SweepCurve {
    first_member: usize,
    /// What the seeds gave, for each choice among the plotted key's values.
    samples: BTreeMap<usize, Vec<f64>>,
}

/// Up to `most` of the indices below `count`. Steps of the golden ratio favour no value of a key, as equal ones would.
pub fn thinned(count: usize, most: usize) -> BTreeSet<usize> {
    if count <= most {
        return (0..count).collect();
    }
    let golden = 0.5 * (5f64.sqrt() - 1.0);
    (0..most).map(|step| ((step as f64 * golden).fract() * count as f64) as usize).collect()
}

/// The name on an axis of a value that is no number.
fn category(value: &Value) -> String {
    match value.as_object() {
        Some(keys) => keys.values().map(plain).collect::<Vec<_>>().join(" "),
        None => plain(value),
    }
}

/// The axis for a key's values, and the place of each on it.
fn axis_and_places(key: &str, values: &[Value]) -> (Axis, Vec<f64>) {
    let Some(numbers) = values.iter().map(real).collect::<Option<Vec<f64>>>() else {
        let axis = Axis { categories: values.iter().map(category).collect(), ..Axis::linear(key) };
        let places = (0..values.len()).map(|place| place as f64).collect();
        return (axis, places);
    };
    let lowest = numbers.iter().copied().reduce(f64::min).unwrap_or(0.0);
    let highest = numbers.iter().copied().reduce(f64::max).unwrap_or(0.0);
    let axis = if lowest > 0.0 && highest > WIDE_SPAN * lowest { Axis::log(key) } else { Axis::linear(key) };
    (axis, numbers)
}

/// A figure of the finished members against key number `varied`, with a curve for each combination of the other keys.
fn curves(results: &SweepTable, name: &ColumnName, varied: usize) -> Vec<SweepCurve> {
    let definition = &results.definition;
    let other_keys: Vec<usize> =
        (0..definition.vary.len()).filter(|&index| index != varied && !is_seed(&definition.vary[index].key)).collect();
    let mut curves: BTreeMap<Vec<usize>, SweepCurve> = BTreeMap::new();
    for (member, summary) in results.summaries.iter().enumerate() {
        let Some(summary) = summary else { continue };
        let Some(value) = summary.figures.get(name) else { continue };
        if summary.status != Status::Done {
            continue;
        }
        let choices = definition.choices(member);
        let combination = other_keys.iter().map(|&index| choices[index]).collect();
        let curve = curves.entry(combination).or_insert(SweepCurve { first_member: member, samples: BTreeMap::new() });
        curve.samples.entry(choices[varied]).or_default().push(value);
    }
    curves.into_values().collect()
}

fn caption(key: &str, curves: &[SweepCurve]) -> String {
    if !is_seed(key) {
        return "Finished members. Bars are standard errors over the seeds.".to_owned();
    }
    let mean = Estimate::mean(curves.iter().flat_map(|curve| curve.samples.values().flatten().copied()));
    format!(
        "The mean over the seeds is {}, with a standard error of {}.",
        rounded(mean.value, 6),
        rounded(mean.error, 2)
    )
}

/// The mean over the seeds at each place on the axis, from left to right.
fn means(curve: &SweepCurve, places: &[f64]) -> Vec<(f64, Estimate)> {
    let mut means = Vec::new();
    for (&choice, samples) in &curve.samples {
        means.push((places[choice], Estimate::mean(samples.iter().copied())));
    }
    means.sort_by(|(one, _), (other, _)| one.total_cmp(other));
    means
}

fn against_key(results: &SweepTable, name: &ColumnName, varied: usize) -> Figure {
    let definition = &results.definition;
    let key = &definition.vary[varied].key;
    let (x, places) = axis_and_places(key, &definition.vary[varied].values);
    // A line between categories or between seeds would mean nothing.
    let is_joined = x.categories.is_empty() && !is_seed(key);
    let curves = curves(results, name, varied);
    let mut figure = Figure::new(&format!("{name} against {key}"), &caption(key, &curves), x, Axis::linear(name));

    let shown = thinned(curves.len(), MOST_SERIES);
    for (order, &index) in shown.iter().enumerate() {
        let curve = &curves[index];
        let (colour, dashes, is_named) = style(order, shown.len());
        let label = if is_named {
            definition.label(curve.first_member, |other| other != key && !is_seed(other))
        } else {
            String::new()
        };
        let means = means(curve, &places);
        let points: Vec<[f64; 2]> = means.iter().map(|(place, mean)| [*place, mean.value]).collect();
        let errors = means.iter().map(|(_, mean)| mean.error).collect();
        if is_joined {
            figure.series.push(Series::new(&label, &colour, Mark::Line(dashes), points.clone()));
        }
        figure.series.push(Series { errors, ..Series::new(label, &colour, Mark::Means, points) });
    }
    figure
}

/// `PLOTTED`, and then the headline figures of any scalars.
fn plotted_names(results: &SweepTable) -> Vec<ColumnName> {
    let is_headline = |name: &&str| scalars::HEADLINES.iter().any(|figure| figure.scalar_in(name).is_some());
    let all = results.summaries.iter().flatten().flat_map(|summary| summary.figures.names());
    let of_scalars: BTreeSet<&str> = all.filter(is_headline).collect();
    let mut names = PLOTTED.map(ColumnName::from).to_vec();
    names.extend(of_scalars.into_iter().map(ColumnName::new));
    names
}

pub fn figures(results: &SweepTable) -> Vec<Figure> {
    let variations = &results.definition.vary;
    let only_seeds_vary = variations.iter().all(|variation| is_seed(&variation.key));
    let mut figures = Vec::new();
    for name in plotted_names(results) {
        for (varied, variation) in variations.iter().enumerate() {
            if only_seeds_vary || !is_seed(&variation.key) {
                figures.push(against_key(results, &name, varied));
            }
        }
    }
    figures
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn thinning_keeps_every_value_of_the_fastest_and_the_slowest_key() {
        for (slow, fast) in [(200, 2), (256, 4), (100, 7), (10_000, 10)] {
            let kept = thinned(slow * fast, 256);
            assert!((200..=256).contains(&kept.len()));
            assert!((0..fast).all(|value| kept.iter().any(|member| member % fast == value)));
            assert!((0..fast).all(|value| kept.iter().any(|member| member / slow == value)));
        }
    }
}
