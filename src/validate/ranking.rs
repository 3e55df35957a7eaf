//! Ranks the closures by their error against the data, each with its default constant.

use serde_json::{Value, json};

use super::channel::{Channel, DNS_180, Quantity};
use super::{Estimate, Validation, decay, table_i};
use crate::case::Case;
use crate::closure::CLOSURES;
use crate::error::Result;
use crate::output::Run;
use crate::output::files;

/// The closures that can run alone, `none` first. With `damping`, each that offers it gets it.
pub(super) fn candidates(damping: bool) -> Vec<(&'static str, Value)> {
    let mut closures: Vec<_> =
        CLOSURES.iter().filter(|closure| !closure.unstable_alone && closure.name != "custom").collect();
    closures.sort_by_key(|closure| closure.name != "none");
    let entry = |closure: &crate::closure::Closure| {
        let damped = damping && closure.keys.iter().any(|key| key.name == "damping");
        (
            closure.name,
            if damped { json!({ "kind": closure.name, "damping": "van-driest" }) } else { closure.name.into() },
        )
    };
    closures.into_iter().map(entry).collect()
}

/// The mean of the runs' steps, times that of a stage timed now. Their own wall times include compilation and stops.
fn cost(validation: &Validation, runs: &[Run]) -> Result<f64> {
    let case = Case::load(runs[0].folder.join(files::CASE))?;
    let steps = Estimate::mean(runs.iter().map(|run| f64::from(run.summary.steps))).value;
    Ok(steps * crate::bench::stage_nanoseconds(&validation.device, &case, runs[0].summary.time / steps)?)
}

/// Adds a table with a row for each closure's runs, in the order of the score that comes with its cells.
fn rank(
    validation: &mut Validation,
    closures: &[&[Run]],
    columns: &[&str],
    scored: impl Fn(&[Run]) -> Result<(f64, Vec<String>)>,
) -> Result<()> {
    let costs = closures.iter().map(|runs| cost(validation, runs)).collect::<Result<Vec<f64>>>()?;
    let mut rows = Vec::new();
    for (runs, cost) in closures.iter().zip(&costs) {
        let (score, cells) = scored(runs)?;
        rows.push((score, [vec![runs[0].group.clone()], cells, vec![format!("{:.1}", cost / costs[0])]].concat()));
    }
    rows.sort_by(|a, b| a.0.total_cmp(&b.0));
    let header = [&["closure"], columns, &["cost over none"]].concat().into_iter().map(str::to_owned).collect();
    let table: Vec<Vec<String>> = [header].into_iter().chain(rows.into_iter().map(|(_, row)| row)).collect();
    validation.page.table(&table);
    validation.tables.push(table);
    Ok(())
}

pub fn decay(validation: &mut Validation) -> Result<()> {
    let runs = decay::sweep(validation, ["ranking-cbc", "cbc"], &[], candidates(false), decay::SEEDS)?;
    let (stations, columns) = (decay::stations()?, ["rms of ln(E/E_measured)", "energy ratio at 98", "at 171"]);
    rank(validation, &Vec::from_iter(runs.chunks(decay::SEEDS)), &columns, |runs| {
        let error = decay::spectral_error(&stations, runs);
        let cells = [error].into_iter().chain(stations.iter().map(|station| station.ratio(runs)));
        Ok((error.value, cells.map(|estimate| estimate.text(3)).collect()))
    })
}

pub fn channel(validation: &mut Validation) -> Result<()> {
    const NAME: &str = "ranking-channel";
    let from = table_i::case_2(validation)?;
    let (labels, models): (Vec<&str>, Vec<Value>) = candidates(true).into_iter().unzip();
    let vary = [format!("model={}", Value::from(models))];
    let members = DNS_180.at_flow_rate(&[], |settings| {
        let channel = Channel { settings, from: Some(&from), settling: 2.0, ..Channel::default() };
        let end = channel.settling + 10.0;
        channel.with_settings(end, |settings| validation.members(NAME, "channel-180", settings, &vary))
    })?;
    let mut runs = Vec::new();
    for (member, label) in members.into_iter().zip(labels) {
        let run = validation.unless_diverged(label, member)?;
        runs.extend(run.map(|run| Run { label: label.to_owned(), group: label.to_owned(), ..run }));
    }
    validation.show("ranking-channel", &runs);
    let columns = ["worst error of U⁺, %", "error of U_b⁺, %", "error of peak u_rms, %"];
    rank(validation, &Vec::from_iter(runs.chunks(1)), &columns, |runs| {
        let worst = DNS_180.worst_velocity_error(&runs[0])?;
        let others = [Quantity::Bulk, Quantity::PeakU]
            .map(|quantity| quantity.of(&runs[0]).relative_to(DNS_180.value(quantity)));
        Ok((worst.value, [worst].into_iter().chain(others).map(Estimate::percent).collect()))
    })
}
