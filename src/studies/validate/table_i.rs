//! The channels of Table I of Voelkl et al. Each starts from the end of the nearest one before it.

use super::channel::{ChannelRun, check_balance};
use super::dns::Quantity::{Bulk, Centreline, PeakU, PeakV, PeakW, ReTau};
use super::dns::{DNS_180, DNS_590, DNS_1000, Dns, Goal, check_wall_power, highest};
use super::{FigureCheck, Validation};
use crate::engine::measurement::{budget, figures, profiles};
use crate::engine::numerics::estimate::Estimate;
use crate::error::Result;
use crate::files::results::Run;

const GOALS_180: [Goal; 5] =
    [Bulk.within(0.03), Centreline.within(0.03), PeakU.within(0.08), PeakV.within(0.08), PeakW.within(0.08)];
const GOALS_590: [Goal; 2] = [ReTau.within(0.04), PeakU.within(0.1)];
const GOALS_1017: [Goal; 2] = [Bulk.within(0.05), Centreline.within(0.05)];
/// Batch means of a shorter average would hide the slow changes of the outer flow.
pub const LEAST_AVERAGING: f64 = 3.0;
/// The factor on an error that counts as clearly worse.
const CLEARLY: f64 = 1.5;
/// One pair of cases 9 and 10 leaves the ratio of their Re_τ uncertain by more than its distance from its limit.
const PAIRS: usize = 8;

/// A built-in case from the end of `from`. It averages at most as long as the paper did, and about a third at least.
fn following<'a>(
    case: &'a str,
    from: &'a Run,
    settling: f64,
    most_averaging: f64,
    goals: &'a [Goal],
) -> ChannelRun<'a> {
    let least_averaging = (most_averaging / 3.0).floor().max(LEAST_AVERAGING);
    ChannelRun { case, from: Some(from), settling, least_averaging, most_averaging, goals, ..ChannelRun::default() }
}

/// Re_τ = 180 without de-aliasing, from which all the others descend.
pub fn case_2(validation: &mut Validation) -> Result<Run> {
    let channel = ChannelRun {
        case: "channel-180",
        settling: 6.0,
        least_averaging: 10.0,
        most_averaging: 30.0,
        goals: &GOALS_180,
        ..ChannelRun::default()
    };
    channel.run(validation, channel.case)
}

/// Re_τ = 180 with de-aliasing.
pub fn case_1(validation: &mut Validation, case_2: &Run) -> Result<Run> {
    let goals = [Bulk.within(0.04), Centreline.within(0.04)];
    let channel = following("channel-180-dealiased", case_2, 2.0, 30.0, &goals);
    channel.run_in_balance(validation, "case 1", channel.case)
}

/// Re_τ = 590.
pub fn case_9(validation: &mut Validation) -> Result<Run> {
    let from = case_2(validation)?;
    modelled_590(validation, &from, "")
}

/// Case 9 from the end of a channel at Re_τ = 180. `suffix` ends its folder's name.
fn modelled_590(validation: &mut Validation, from: &Run, suffix: &str) -> Result<Run> {
    following("channel-590", from, 2.0, 9.75, &GOALS_590).run(validation, &format!("channel-590{suffix}"))
}

/// Case 10, which has no closure, from the end of case 9. `suffix` ends its folder's name.
fn bare_590(validation: &mut Validation, modelled: &Run, suffix: &str) -> Result<Run> {
    let channel = ChannelRun {
        case: "channel-590-no-model",
        from: Some(modelled),
        settling: 1.0,
        // Without a closure the largest eddies hold the friction high or low for longer than `LEAST_AVERAGING`.
        least_averaging: 5.0,
        most_averaging: 8.0,
        goals: &GOALS_590,
        ..ChannelRun::default()
    };
    channel.run(validation, &format!("{}{suffix}", channel.case))
}

/// Case 10's Re_τ over case 9's, as a mean over this first pair and those from further seeds.
fn pooled_ratio(validation: &mut Validation, first_modelled: &Run, first_bare: &Run) -> Result<Estimate> {
    let mut modelled_re_taus = vec![ReTau.of(first_modelled).value];
    let mut bare_re_taus = vec![ReTau.of(first_bare).value];
    for seed in 1..PAIRS {
        let seed = seed.to_string();
        let suffix = format!("-seed-{seed}");
        let settings = [("initial.seed", seed.as_str()), ("time.end", "6")];
        let from = validation.run(&format!("channel-180{suffix}"), "channel-180", &settings)?;
        let modelled = modelled_590(validation, &from, &suffix)?;
        let bare = bare_590(validation, &modelled, &suffix)?;
        modelled_re_taus.push(ReTau.of(&modelled).value);
        bare_re_taus.push(ReTau.of(&bare).value);
    }
    show_mean_re_tau(validation, "case 9", &modelled_re_taus, 584.0);
    show_mean_re_tau(validation, "case 10", &bare_re_taus, 633.0);
    let ratios = bare_re_taus.iter().zip(&modelled_re_taus).map(|(bare, modelled)| bare / modelled);
    Ok(Estimate::mean(ratios))
}

fn show_mean_re_tau(validation: &mut Validation, label: &str, re_taus: &[f64], printed: f64) {
    let mean = Estimate::mean(re_taus.iter().copied());
    validation.add(FigureCheck::beside(format!("{label}: re_tau of {PAIRS} seeds"), mean, printed), "Voelkl et al.");
}

/// Checks that the mean velocity is clearly worse without a closure than with it.
fn check_closure_helps(validation: &mut Validation, label: &str, dns: &Dns, bare: &Run, modelled: &Run) -> Result<()> {
    let limit = CLEARLY * dns.worst_velocity_error(modelled)?.value;
    let check =
        FigureCheck::above(format!("{label}, no closure: worst error of U⁺"), dns.worst_velocity_error(bare)?, limit);
    validation.add(check, &format!("{CLEARLY} times that with the closure"));
    Ok(())
}

/// The production over the dissipation, against z⁺.
fn production_ratios(run: &Run) -> Vec<[f64; 2]> {
    run.budget.points(budget::Z_PLUS, budget::PRODUCTION_OVER_DISSIPATION)
}

fn peak_subgrid_share(run: &Run) -> f64 {
    let [_, peak] = highest(run.profiles.points(profiles::Z_PLUS, profiles::SUBGRID_DISSIPATION_RATIO));
    peak
}

/// Only a de-aliased run owes a closed budget.
#[derive(Clone, Copy)]
enum BudgetClosing {
    Required,
    OnlyShown,
}

/// Figs 8 to 11.
fn compare_budget(validation: &mut Validation, label: &str, dns: &Dns, run: &Run, closing: BudgetClosing) {
    let residuals = [
        ("budget's imbalance over the production", figures::BUDGET_IMBALANCE, 0.02),
        ("largest residual over the peak production", figures::BUDGET_RESIDUAL, 0.1),
    ];
    for (title, figure, tolerance) in residuals {
        let name = format!("{label}: {title}");
        let found = run.estimate(figure).value;
        let check = match closing {
            BudgetClosing::Required => FigureCheck::near(name, found, 0.0, tolerance),
            BudgetClosing::OnlyShown => FigureCheck::beside(name, found, 0.0),
        };
        validation.add(check, "Voelkl et al., eq 31");
    }

    let [_, peak_ratio] = highest(production_ratios(run));
    let name = format!("{label}: peak of production over dissipation");
    validation.add(FigureCheck::beside(name, peak_ratio, dns.peak_balance), dns.source);

    let name = format!("{label}: peak subgrid share of the dissipation");
    validation.add(FigureCheck::shown(name, peak_subgrid_share(run)), "Voelkl et al., Fig. 8");
}

/// What the paper says of Figs 8 and 11 at the two higher Reynolds numbers. `lower` is the run at the next lower one.
fn check_log_layer(validation: &mut Validation, label: &str, run: &Run, lower: &Run) {
    let layer = 100.0..0.4 * ReTau.of(run).value;
    let in_layer = production_ratios(run).into_iter().filter(|[height, _]| layer.contains(height));
    let mean_ratio = Estimate::mean(in_layer.map(|[_, ratio]| ratio)).value;
    let name = format!("{label}: production over dissipation from z⁺ = 100 to 0.4 δ");
    validation.add(FigureCheck::near(name, mean_ratio, 1.0, 0.2), "Voelkl et al., Fig. 11");

    let growth = peak_subgrid_share(run) / peak_subgrid_share(lower);
    let name = format!("{label}: peak subgrid share over that of {}", lower.label);
    validation.add(FigureCheck::above(name, growth, 1.0), "Voelkl et al., Fig. 8");
}

/// Fig. 5: cases 1 to 3, and case 2's grid without a closure.
pub fn re_180(validation: &mut Validation) -> Result<()> {
    let aliased = case_2(validation)?;
    DNS_180.compare(validation, "case 2", &aliased, &GOALS_180);
    check_balance(validation, "case 2", &aliased);
    DNS_180.show_worst_error(validation, "case 2", &aliased)?;
    compare_budget(validation, "case 2", &DNS_180, &aliased, BudgetClosing::OnlyShown);

    let mut channel = following("channel-180", &aliased, 2.0, LEAST_AVERAGING, &[]);
    channel.settings = &[("model", "none")];
    let aliased_bare = channel.run_in_balance(validation, "case 2's grid, no closure", "channel-180-bare")?;
    DNS_180.compare(validation, "case 2's grid, no closure", &aliased_bare, &[]);
    check_closure_helps(validation, "case 2's grid", &DNS_180, &aliased_bare, &aliased)?;

    let dealiased = case_1(validation, &aliased)?;
    DNS_180.compare(validation, "case 1", &dealiased, &[]);
    let error = DNS_180.worst_velocity_error(&dealiased)?;
    validation.add(FigureCheck::below("case 1: worst error of U⁺", error, 0.04), DNS_180.source);
    compare_budget(validation, "case 1", &DNS_180, &dealiased, BudgetClosing::Required);

    let channel = following("channel-180-no-model", &dealiased, 2.0, 30.0, &GOALS_180);
    let dealiased_bare = channel.run_in_balance(validation, "case 3", channel.case)?;
    DNS_180.compare(validation, "case 3", &dealiased_bare, &[]);
    check_closure_helps(validation, "case 3", &DNS_180, &dealiased_bare, &dealiased)?;

    let runs = [dealiased, aliased, dealiased_bare, aliased_bare];
    validation.show("Re_τ = 180: Fig. 5 of Voelkl et al.", &runs);
    validation.show("Case 1: Figs 8 to 11 of Voelkl et al.", &runs[..1]);
    Ok(())
}

/// The closures that need no damping must let their eddy viscosity vanish at the wall by themselves.
pub fn near_wall_viscosity(validation: &mut Validation) -> Result<()> {
    let from = case_2(validation)?;
    for model in ["dynamic-r", "dynamic-smagorinsky", "wale", "sigma", "lagrangian"] {
        let channel = ChannelRun {
            case: "channel-180",
            settings: &[("model", model)],
            from: Some(&from),
            // The averages along path lines must first forget their start, which is one coefficient for all heights.
            settling: if model == "lagrangian" { 1.5 } else { 0.1 },
            least_averaging: 0.2,
            most_averaging: 0.2,
            ..ChannelRun::default()
        };
        let run = channel.run(validation, &format!("channel-180-{model}"))?;
        check_wall_power(validation, model, &run);
    }
    Ok(())
}

/// Fig. 6: cases 9 and 10.
pub fn re_590(validation: &mut Validation) -> Result<()> {
    let lower = case_2(validation)?;
    let modelled = modelled_590(validation, &lower, "")?;
    let bare = bare_590(validation, &modelled, "")?;
    DNS_590.compare(validation, "case 9", &modelled, &GOALS_590);
    DNS_590.show_worst_error(validation, "case 9", &modelled)?;
    compare_budget(validation, "case 9", &DNS_590, &modelled, BudgetClosing::OnlyShown);
    check_log_layer(validation, "case 9", &modelled, &lower);

    DNS_590.compare(validation, "case 10", &bare, &[]);
    let ratio = pooled_ratio(validation, &modelled, &bare)?;
    let check = FigureCheck::above("case 10: re_tau over case 9's", ratio, 1.04);
    validation.add_departure(check, "Voelkl et al. have 633/584", Estimate { value: 1.043, error: 0.0044 });

    let runs = [modelled, bare];
    validation.show("Re_τ = 590: Fig. 6 of Voelkl et al.", &runs);
    validation.show("Case 9: Figs 8 to 11 of Voelkl et al.", &runs[..1]);
    Ok(())
}

/// Cases 5, 6 and 8. A direct simulation stands in for the experiment of Fig. 7.
pub fn re_1017(validation: &mut Validation) -> Result<()> {
    let lower = case_9(validation)?;
    let channel = following("channel-1017", &lower, 1.5, 10.0, &GOALS_1017);
    let one_vortex = channel.run_in_balance(validation, "case 5", channel.case)?;
    let channel = following("channel-1017-two-vortices", &one_vortex, 1.0, 10.0, &GOALS_1017);
    let two_vortices = channel.run_in_balance(validation, "case 8", channel.case)?;
    for (label, run) in [("case 5", &one_vortex), ("case 8", &two_vortices)] {
        DNS_1000.compare(validation, label, run, &GOALS_1017);
        DNS_1000.show_worst_error(validation, label, run)?;
        compare_budget(validation, label, &DNS_1000, run, BudgetClosing::OnlyShown);
        check_log_layer(validation, label, run, &lower);
    }

    // Without a closure the wall stress first overshoots, and takes 2 δ/u_τ to come back.
    let channel = following("channel-1017-no-model", &one_vortex, 4.0, 10.0, &GOALS_1017);
    let bare = channel.run_in_balance(validation, "case 6", "channel-1017-bare")?;
    DNS_1000.compare(validation, "case 6", &bare, &[]);
    check_closure_helps(validation, "case 6", &DNS_1000, &bare, &one_vortex)?;

    let runs = [two_vortices, one_vortex, bare];
    validation.show("Re_τ = 1017: after Fig. 7 of Voelkl et al.", &runs);
    validation.show("Case 8: Figs 8 to 11 of Voelkl et al.", &runs[..1]);
    Ok(())
}
