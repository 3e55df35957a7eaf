//! The summary of a pool: the means of its members' figures, and the doubts about them.

use super::average::is_error;
use crate::case::syntax::text::excerpt;
use crate::engine::measurement::{ColumnName, Measurement, figures, profiles};
use crate::engine::numerics::estimate::Samples;
use crate::engine::results::convergence::{MOST_SHEAR_ERROR, budget_residual, largest, scalar_doubt};
use crate::engine::results::{Figures, Status, Summary, Table};
use crate::files::results::Run;

/// The figures that are worked out again from the pooled tables, since noise cancels in those. They have no errors.
const CHECKS: [Measurement; 2] = [figures::SHEAR_STRESS_DEPARTURE, figures::BUDGET_RESIDUAL];

/// Those of `members` that have this status, each with its summary.
fn with_status<'a>(summaries: &'a [Option<Summary>], members: &[usize], status: Status) -> Vec<(usize, &'a Summary)> {
    let begun = members.iter().filter_map(|&member| Some((member, summaries[member].as_ref()?)));
    begun.filter(|(_, summary)| summary.status == status).collect()
}

/// The mean and the standard error of each figure that the first member has.
fn pooled_figures(members: &[&Summary]) -> Figures {
    let mut pooled = Figures::default();
    for name in members[0].figures.names().filter(|name| !is_error(name)) {
        let figure = ColumnName::new(name);
        let samples: Samples = members.iter().filter_map(|member| member.figures.get(&figure)).collect();
        if name == figures::AVERAGED_TIME.name {
            // The spans of the members' averages add up.
            pooled.set(figure, samples.mean() * members.len() as f64);
            continue;
        }
        pooled.set(&figure, samples.mean());
        if CHECKS.iter().all(|check| check.name != name) {
            pooled.set(figure.error(), samples.error());
        }
    }
    pooled
}

/// The summary of those of `members` that are done, and that have come as far as any. None if there is no such member.
pub fn summarise(summaries: &[Option<Summary>], members: &[usize]) -> Option<Summary> {
    let done = with_status(summaries, members, Status::Done);
    let latest = done.iter().map(|(_, summary)| summary.time).fold(0.0, f64::max);
    let (numbers, finished): (Vec<usize>, Vec<&Summary>) =
        done.into_iter().filter(|(_, summary)| summary.time == latest).unzip();

    let (&first, others) = finished.split_first()?;
    let steps: Samples = finished.iter().map(|summary| f64::from(summary.steps)).collect();
    let mut pool = Summary {
        members: numbers,
        figures: pooled_figures(&finished),
        steps: steps.mean().round() as u32,
        ..first.clone()
    };
    for other in others {
        pool.wall_seconds += other.wall_seconds;
        pool.seconds += other.seconds;
        // The pool keeps only the warnings that all its members have.
        pool.warnings.retain(|warning| other.warnings.contains(warning));
    }

    let diverged: Vec<usize> =
        with_status(summaries, members, Status::Diverged).into_iter().map(|(member, _)| member).collect();
    if !diverged.is_empty() {
        let list = excerpt(&format!("{diverged:?}"));
        pool.warnings.push(format!("the members {list} diverged and are left out, which may bias the mean"));
    }
    Some(pool)
}

/// Why a pool's averages need more time or more seeds.
pub fn doubts(pool: &Summary) -> Vec<String> {
    let mut doubts = Vec::new();
    if let Some(departure) = pool.figures.get(figures::SHEAR_STRESS_DEPARTURE)
        && departure > MOST_SHEAR_ERROR
    {
        doubts.push(format!(
            "the pooled averages have not converged: the total shear stress departs from that of a steady state by \
             {:.1} % of the wall stress. Raise `statistics.start` and `time.end`, or add seeds",
            100.0 * departure
        ));
    }
    let known = pool.figures.iter().filter(|(_, value)| value.is_finite());
    doubts.extend(known.filter_map(|(name, value)| scalar_doubt(name, value)));
    doubts
}

/// The largest departure of the total stress from that of a steady state, which in a plain channel is 1 − z.
fn stress_departure(table: &Table) -> f64 {
    if !table.has(profiles::STEADY_SHEAR_STRESS) {
        let stresses = table.points(profiles::Z, profiles::TOTAL_SHEAR_STRESS);
        return largest(stresses.into_iter().map(|[z, stress]| stress - (1.0 - z)));
    }
    let along_x = table.points(profiles::TOTAL_SHEAR_STRESS, profiles::STEADY_SHEAR_STRESS);
    let along_y = table.points(profiles::TOTAL_CROSS_STRESS, profiles::STEADY_CROSS_STRESS);
    largest(along_x.iter().zip(along_y).map(|(x, y)| (x[0] - x[1]).hypot(y[0] - y[1])))
}

/// Works out the `CHECKS` of a channel from its pooled tables, and warns of what they show.
pub fn check_channel(run: &mut Run) {
    let departure = if run.spec.has_wall_units() { stress_departure(&run.profiles) } else { f64::NAN };
    let residual = budget_residual(&run.spec, &run.budget);
    run.summary.figures.set(figures::SHEAR_STRESS_DEPARTURE, departure);
    run.summary.figures.set(figures::BUDGET_RESIDUAL, residual);
    let doubts = doubts(&run.summary);
    run.summary.add_warnings(&doubts);
}
