//! A sweep's results against each key that it varies, as means and standard errors over its seeds.

use std::collections::{BTreeMap, BTreeSet};

use serde_json::Value;

use super::axis::Axis;
use super::overlay::style;
use super::plot::{Figure, Mark, Series};
use crate::case::syntax::keys::real;
use crate::case::syntax::text::plain;
use crate::engine::measurement::scalars::HEADLINES;
use crate::engine::numerics::digits::rounded;
use crate::engine::numerics::estimate::Estimate;
use crate::engine::results::Status;
use crate::files::results::sweep::{SweepTable, is_seed};

const PLOTTED: [&str; 6] =
    ["energy", "mean_energy", "mean_dissipation", "re_tau", "bulk_velocity_plus", "skin_friction"];
const MOST_SERIES: usize = 200;

/// For one combination of the other keys: a member that has it, and the values at each choice of the plotted key.
type Curve = (usize, BTreeMap<usize, Vec<f64>>);

/// Up to `most` of the indices below `count`. Steps of the golden ratio favour no value of a key, as equal ones would.
pub fn thinned(count: usize, most: usize) -> BTreeSet<usize> {
    if count <= most {
        return (0..count).collect();
    }
    let golden = 0.5 * (5f64.sqrt() - 1.0);
    (0..most).map(|step| ((step as f64 * golden).fract() * count as f64) as usize).collect()
}

/// The axis for a key's values, and the place of each on it.
fn axis(key: &str, values: &[Value]) -> (Axis, Vec<f64>) {
    let numbers: Option<Vec<f64>> = values.iter().map(real).collect();
    let Some(numbers) = numbers else {
        let name = |value: &Value| {
            value
                .as_object()
                .map_or_else(|| plain(value), |keys| keys.values().map(plain).collect::<Vec<_>>().join(" "))
        };
        return (
            Axis { categories: values.iter().map(name).collect(), ..Axis::linear(key) },
            (0..values.len()).map(|place| place as f64).collect(),
        );
    };
    let [low, high] = [f64::min, f64::max].map(|pick| numbers.iter().copied().reduce(pick).unwrap_or(0.0));
    (if low > 0.0 && high > 30.0 * low { Axis::log(key) } else { Axis::linear(key) }, numbers)
}

fn against(results: &SweepTable, name: &str, varied: usize) -> Figure {
    let (definition, key) = (&results.definition, &results.definition.vary[varied].key);
    let (x, places) = axis(key, &definition.vary[varied].values);
    let mut curves: BTreeMap<Vec<usize>, Curve> = BTreeMap::new();
    let done = results.summaries.iter().enumerate().filter_map(|(member, summary)| Some((member, summary.as_ref()?)));
    for (member, summary) in
        done.filter(|(_, summary)| summary.status == Status::Done && summary.figure(name).is_finite())
    {
        let choices = definition.choices(member);
        let others = (0..choices.len())
            .filter(|&index| index != varied && !is_seed(&definition.vary[index].key))
            .map(|index| choices[index]);
        curves
            .entry(others.collect())
            .or_insert((member, BTreeMap::new()))
            .1
            .entry(choices[varied])
            .or_default()
            .push(summary.figure(name));
    }
    let mut caption = "Finished members. Bars are standard errors over the seeds.".to_owned();
    if is_seed(key) {
        let Estimate { value: mean, error } =
            Estimate::mean(curves.values().flat_map(|(_, values)| values.values().flatten().copied()));
        caption =
            format!("The mean over the seeds is {}, with a standard error of {}.", rounded(mean, 6), rounded(error, 2));
    }
    let mut figure = Figure::new(&format!("{name} against {key}"), &caption, x, Axis::linear(name));
    let shown = thinned(curves.len(), MOST_SERIES);
    let drawn = curves.values().enumerate().filter(|(index, _)| shown.contains(index));
    for (index, (_, (member, values))) in drawn.enumerate() {
        let (colour, dash, named) = style(index, shown.len());
        let mut means: Vec<(f64, Estimate)> =
            values.iter().map(|(&choice, values)| (places[choice], Estimate::mean(values.iter().copied()))).collect();
        means.sort_by(|a, b| a.0.total_cmp(&b.0));
        let (points, errors): (Vec<_>, _) =
            means.into_iter().map(|(place, mean)| ([place, mean.value], mean.error)).unzip();
        let label =
            if named { definition.label(*member, |other| other != key && !is_seed(other)) } else { String::new() };
        let joined = figure.x.categories.is_empty() && !is_seed(key);
        if joined {
            figure.series.push(Series::new(&label, &colour, Mark::Line(dash), points.clone()));
        }
        figure.series.push(Series { errors, ..Series::new(label, &colour, Mark::Means, points) });
    }
    figure
}

pub fn figures(results: &SweepTable) -> Vec<Figure> {
    let vary = &results.definition.vary;
    let only_seeds = vary.iter().all(|variation| is_seed(&variation.key));
    let keys = || (0..vary.len()).filter(|&index| only_seeds || !is_seed(&vary[index].key));
    let names = results.summaries.iter().flatten().flat_map(|summary| summary.figures.names());
    let is_of_scalar = |name: &&str| HEADLINES.iter().any(|figure| figure.scalar_in(name).is_some());
    let of_scalars: BTreeSet<&str> = names.filter(is_of_scalar).collect();
    PLOTTED
        .into_iter()
        .chain(of_scalars)
        .flat_map(|name| keys().map(move |varied| against(results, name, varied)))
        .collect()
}

#[cfg(test)]
#[test]
fn thinning_keeps_every_value_of_the_fastest_and_the_slowest_key() {
    for (slow, fast) in [(200, 2), (256, 4), (100, 7), (10_000, 10)] {
        let kept = thinned(slow * fast, 256);
        assert!((200..=256).contains(&kept.len()));
        assert!((0..fast).all(|value| kept.iter().any(|member| member % fast == value)));
        assert!((0..fast).all(|value| kept.iter().any(|member| member / slow == value)));
    }
}
