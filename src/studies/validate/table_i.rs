//! The channels of Table I of Voelkl et al. Each starts from the end of the nearest one before it.

use super::channel::{Channel, check_balance};
use super::dns::Quantity::{Bulk, Centreline, PeakU, PeakV, PeakW, ReTau};
use super::dns::{DNS_180, DNS_590, DNS_1000, Dns, Goal, check_wall_power, highest};
use super::{Check, Estimate, Validation};
use crate::error::Result;
use crate::files::results::Run;

const GOALS_180: [Goal; 5] = [(Bulk, 0.03), (Centreline, 0.03), (PeakU, 0.08), (PeakV, 0.08), (PeakW, 0.08)];
const GOALS_590: [Goal; 2] = [(ReTau, 0.04), (PeakU, 0.1)];
const GOALS_1017: [Goal; 2] = [(Bulk, 0.05), (Centreline, 0.05)];
/// Batch means of a shorter average would hide the slow changes of the outer flow.
pub const LEAST_AVERAGING: f64 = 3.0;
/// The factor on an error that counts as clearly worse.
const CLEARLY: f64 = 1.5;
/// One pair of cases 9 and 10 leaves the ratio of their Re_τ uncertain by more than its distance from its limit.
const PAIRS: usize = 8;
/// Without a closure the largest eddies hold the friction high or low for longer than `LEAST_AVERAGING`.
const AVERAGING_10: [f64; 2] = [5.0, 8.0];

pub fn case_2(validation: &mut Validation) -> Result<Run> {
    let case = "channel-180";
    Channel { case, settling: 6.0, averaging: [10.0, 30.0], goals: &GOALS_180, ..Channel::default() }
        .run(validation, case)
}

pub fn case_1(validation: &mut Validation, case_2: &Run) -> Result<Run> {
    let goals = [(Bulk, 0.04), (Centreline, 0.04)];
    follow(validation, "case 1", following("channel-180-dealiased", case_2, 2.0, 30.0, &goals))
}

/// A built-in case from the end of `from`, which averages at most as long as the paper did.
fn following<'a>(case: &'a str, from: &'a Run, settling: f64, most: f64, goals: &'a [Goal]) -> Channel<'a> {
    let least = (most / 3.0).floor().max(LEAST_AVERAGING);
    Channel { case, from: Some(from), settling, averaging: [least, most], goals, ..Channel::default() }
}

/// Runs the channel under its fixed pressure gradient.
fn follow(validation: &mut Validation, label: &str, channel: Channel) -> Result<Run> {
    channel.run_in_balance(validation, label, channel.case)
}

pub fn case_9(validation: &mut Validation) -> Result<Run> {
    let from = case_2(validation)?;
    modelled_590(validation, &from, "")
}

fn modelled_590(validation: &mut Validation, from: &Run, suffix: &str) -> Result<Run> {
    following("channel-590", from, 2.0, 9.75, &GOALS_590).run(validation, &format!("channel-590{suffix}"))
}

/// Cases 9 and 10, from the end of a channel at Re_τ = 180. `suffix` ends their folders' names.
fn pair_590(validation: &mut Validation, from: &Run, suffix: &str) -> Result<[Run; 2]> {
    let (case, modelled) = ("channel-590-no-model", modelled_590(validation, from, suffix)?);
    let (from, goals) = (Some(&modelled), &GOALS_590);
    let bare = Channel { case, from, settling: 1.0, averaging: AVERAGING_10, goals, ..Channel::default() }
        .run(validation, &format!("{case}{suffix}"))?;
    Ok([modelled, bare])
}

/// Case 10's Re_τ over case 9's, as a mean over `first` and the pairs from further seeds.
fn pooled_ratio(validation: &mut Validation, first: &[Run; 2]) -> Result<Estimate> {
    let mut pairs = vec![first.each_ref().map(|run| ReTau.of(run).value)];
    for seed in (1..PAIRS).map(|seed| seed.to_string()) {
        let suffix = format!("-seed-{seed}");
        let settings = [("initial.seed", seed.as_str()), ("time.end", "6")];
        let from = validation.run(&format!("channel-180{suffix}"), "channel-180", &settings)?;
        pairs.push(pair_590(validation, &from, &suffix)?.map(|run| ReTau.of(&run).value));
    }
    for (index, (label, printed)) in [("case 9", 584.0), ("case 10", 633.0)].into_iter().enumerate() {
        let mean = Estimate::mean(pairs.iter().map(|pair| pair[index]));
        validation.add(Check::beside(format!("{label}: re_tau of {PAIRS} seeds"), mean, printed), "Voelkl et al.");
    }
    Ok(Estimate::mean(pairs.iter().map(|[modelled, bare]| bare / modelled)))
}

fn clearly_worse(validation: &mut Validation, label: &str, dns: &Dns, [bare, modelled]: [&Run; 2]) -> Result<()> {
    let limit = CLEARLY * dns.worst_velocity_error(modelled)?.value;
    let check = Check::above(format!("{label}, no closure: worst error of U⁺"), dns.worst_velocity_error(bare)?, limit);
    validation.add(check, &format!("{CLEARLY} times that with the closure"));
    Ok(())
}

/// The heights z⁺ and the production over the dissipation there.
fn balance(run: &Run) -> Vec<[f64; 2]> {
    run.budget.points("z_plus", "production_over_dissipation")
}

fn peak_subgrid_share(run: &Run) -> f64 {
    highest(run.profiles.points("z_plus", "subgrid_dissipation_ratio"))[1]
}

/// Figs 8 to 11. Only a de-aliased run owes a closed budget.
fn budget(validation: &mut Validation, label: &str, dns: &Dns, run: &Run, closes: bool) {
    let figures = [
        ("budget's imbalance over the production", "budget_imbalance", 0.02),
        ("largest residual over the peak production", "budget_residual", 0.1),
    ];
    for (name, key, tolerance) in figures {
        let (name, found) = (format!("{label}: {name}"), run.summary.figure(key));
        let check = if closes { Check::near(name, found, 0.0, tolerance) } else { Check::beside(name, found, 0.0) };
        validation.add(check, "Voelkl et al., eq 31");
    }
    let name = format!("{label}: peak of production over dissipation");
    validation.add(Check::beside(name, highest(balance(run))[1], dns.peak_balance), dns.source);
    let name = format!("{label}: peak subgrid share of the dissipation");
    validation.add(Check::beside(name, peak_subgrid_share(run), f64::NAN), "Voelkl et al., Fig. 8");
}

/// What the paper says of Figs 8 and 11 at the two higher Reynolds numbers. `lower` is the run at the next lower one.
fn log_layer(validation: &mut Validation, label: &str, run: &Run, lower: &Run) {
    let layer = 100.0..0.4 * ReTau.of(run).value;
    let ratios = balance(run).into_iter().filter(|point| layer.contains(&point[0])).map(|point| point[1]);
    let name = format!("{label}: production over dissipation from z⁺ = 100 to 0.4 δ");
    validation.add(Check::near(name, Estimate::mean(ratios).value, 1.0, 0.2), "Voelkl et al., Fig. 11");
    let name = format!("{label}: peak subgrid share over that of {}", lower.label);
    validation
        .add(Check::above(name, peak_subgrid_share(run) / peak_subgrid_share(lower), 1.0), "Voelkl et al., Fig. 8");
}

/// Fig. 5: cases 1 to 3, and case 2's grid without a closure.
pub fn re_180(validation: &mut Validation) -> Result<()> {
    let plain = case_2(validation)?;
    DNS_180.compare(validation, "case 2", &plain, &GOALS_180);
    check_balance(validation, "case 2", &plain);
    DNS_180.show_worst_error(validation, "case 2", &plain)?;
    budget(validation, "case 2", &DNS_180, &plain, false);
    let bare =
        Channel { settings: &[("model", "none")], ..following("channel-180", &plain, 2.0, LEAST_AVERAGING, &[]) }
            .run_in_balance(validation, "case 2's grid, no closure", "channel-180-bare")?;
    DNS_180.compare(validation, "case 2's grid, no closure", &bare, &[]);
    clearly_worse(validation, "case 2's grid", &DNS_180, [&bare, &plain])?;

    let dealiased = case_1(validation, &plain)?;
    DNS_180.compare(validation, "case 1", &dealiased, &[]);
    let error = DNS_180.worst_velocity_error(&dealiased)?;
    validation.add(Check::below("case 1: worst error of U⁺", error, 0.04), DNS_180.source);
    budget(validation, "case 1", &DNS_180, &dealiased, true);
    let unmodelled =
        follow(validation, "case 3", following("channel-180-no-model", &dealiased, 2.0, 30.0, &GOALS_180))?;
    DNS_180.compare(validation, "case 3", &unmodelled, &[]);
    clearly_worse(validation, "case 3", &DNS_180, [&unmodelled, &dealiased])?;
    let runs = [dealiased, plain, unmodelled, bare];
    validation.show("Re_τ = 180: Fig. 5 of Voelkl et al.", &runs);
    validation.show("Case 1: Figs 8 to 11 of Voelkl et al.", &runs[..1]);
    Ok(())
}

pub fn near_wall_viscosity(validation: &mut Validation) -> Result<()> {
    let from = case_2(validation)?;
    for model in ["dynamic-r", "dynamic-smagorinsky", "wale", "sigma"] {
        let (case, settings) = ("channel-180", &[("model", model)]);
        let run =
            Channel { case, settings, from: Some(&from), settling: 0.1, averaging: [0.2; 2], ..Channel::default() }
                .run(validation, &format!("channel-180-{model}"))?;
        check_wall_power(validation, model, &run);
    }
    Ok(())
}

/// Fig. 6: cases 9 and 10.
pub fn re_590(validation: &mut Validation) -> Result<()> {
    let lower = case_2(validation)?;
    let runs = pair_590(validation, &lower, "")?;
    let [modelled, bare] = &runs;
    DNS_590.compare(validation, "case 9", modelled, &GOALS_590);
    DNS_590.show_worst_error(validation, "case 9", modelled)?;
    budget(validation, "case 9", &DNS_590, modelled, false);
    log_layer(validation, "case 9", modelled, &lower);
    DNS_590.compare(validation, "case 10", bare, &[]);
    let check = Check::above("case 10: re_tau over case 9's", pooled_ratio(validation, &runs)?, 1.04);
    validation.add_departure(check, "Voelkl et al. have 633/584", Estimate { value: 1.043, error: 0.0044 });
    validation.show("Re_τ = 590: Fig. 6 of Voelkl et al.", &runs);
    validation.show("Case 9: Figs 8 to 11 of Voelkl et al.", &runs[..1]);
    Ok(())
}

/// Cases 5, 6 and 8. A direct simulation stands in for the experiment of Fig. 7.
pub fn re_1017(validation: &mut Validation) -> Result<()> {
    let lower = case_9(validation)?;
    let one = follow(validation, "case 5", following("channel-1017", &lower, 1.5, 10.0, &GOALS_1017))?;
    let two = follow(validation, "case 8", following("channel-1017-two-vortices", &one, 1.0, 10.0, &GOALS_1017))?;
    for (label, run) in [("case 5", &one), ("case 8", &two)] {
        DNS_1000.compare(validation, label, run, &GOALS_1017);
        DNS_1000.show_worst_error(validation, label, run)?;
        budget(validation, label, &DNS_1000, run, false);
        log_layer(validation, label, run, &lower);
    }
    // Without a closure the wall stress first overshoots, and takes 2 δ/u_τ to come back.
    let bare = following("channel-1017-no-model", &one, 4.0, 10.0, &GOALS_1017).run_in_balance(
        validation,
        "case 6",
        "channel-1017-bare",
    )?;
    DNS_1000.compare(validation, "case 6", &bare, &[]);
    clearly_worse(validation, "case 6", &DNS_1000, [&bare, &one])?;
    let runs = [two, one, bare];
    validation.show("Re_τ = 1017: after Fig. 7 of Voelkl et al.", &runs);
    validation.show("Case 8: Figs 8 to 11 of Voelkl et al.", &runs[..1]);
    Ok(())
}
