use tempfile::TempDir;

use super::channel::ChannelRun;
use super::decay::{DecaySweep, DecayVariant};
use super::dns::Quantity;
use super::sets::SetPart;
use super::*;
use crate::case::parse_pairs;
use crate::engine::closure::CLOSURES;
use crate::studies::run::console::Console;
use crate::studies::run::{Context, job};

fn quiet_validation(folder: &TempDir) -> Validation {
    let context = Context { console: Console::new(true).into(), ..Default::default() };
    Validation::new(crate::testing::device(), &context, folder.path().into(), Vec::new())
}

fn misses(validation: &Validation) -> Vec<&FigureCheck> {
    validation.checks.iter().filter(|check| check.verdict == Verdict::Misses).collect()
}

fn assert_passes(parts: &[SetPart]) {
    let folder = tempfile::tempdir().unwrap();
    let mut validation = quiet_validation(&folder);
    for part in parts {
        part(&mut validation).unwrap();
    }
    assert!(!validation.checks.is_empty());
    let misses = misses(&validation);
    assert!(misses.is_empty(), "{misses:#?}");
}

#[test]
fn the_boxes_meet_exact_solutions_and_the_shaders_meet_the_papers_tables_and_asymptotes() {
    assert_passes(&[exact::spectral, exact::compact, vortex::tables, voke::curves]);
}

#[test]
fn the_channel_meets_laminar_solutions() {
    assert_passes(&[laminar::poiseuille, waves::rates]);
}

#[test]
fn forces_boundaries_and_formulas_meet_exact_solutions() {
    assert_passes(&[
        boundaries::onset,
        boundaries::streams,
        boundaries::conduction,
        boundaries::internal_wave,
        boundaries::formulas,
    ]);
}

#[test]
fn both_boxes_reproduce_the_decay_of_comte_bellot_and_corrsin() {
    assert_passes(&[|validation| decay::spectral(validation, 1), |validation| decay::compact(validation, 1)]);
}

#[test]
fn a_taylor_green_vortex_follows_the_reference_while_it_is_resolved() {
    assert_passes(&[taylor_green::resolved]);
}

#[test]
fn a_wrong_constant_turns_the_decay_red() {
    let folder = tempfile::tempdir().unwrap();
    let mut validation = quiet_validation(&folder);
    let wrong = DecayVariant::new("J = 3", serde_json::json!({ "j": 3 }), [1.00, 0.93]);
    DecaySweep::new("wrong", 1).compare(&mut validation, &[wrong], 0.03).unwrap();
    assert!(!misses(&validation).is_empty());
}

/// The time at which a small channel ends in `folder`, if its bulk velocity may differ by `share`.
fn end_of_channel(folder: &TempDir, share: f64, fresh_sets: &[&str]) -> f64 {
    let mut validation = quiet_validation(folder);
    validation.start_afresh(fresh_sets);
    validation.begin_set("set");
    let channel = ChannelRun {
        case: "channel-180",
        settings: &[("grid", "[8,8,17]"), ("domain", "[2,1,2]"), ("viscosity", "0.02"), ("model", "stretched-vortex")],
        settling: 0.5,
        least_averaging: 1.0,
        most_averaging: 2.5,
        goals: &[Quantity::Bulk.within(share)],
        ..ChannelRun::default()
    };
    channel.run(&mut validation, "channel").unwrap().summary.time
}

#[test]
fn a_channel_averages_until_its_error_is_small_and_goes_on_from_its_folder() {
    let folder = tempfile::tempdir().unwrap();
    assert_eq!(end_of_channel(&folder, 1.0, &[]), 1.5);
    assert_eq!(end_of_channel(&folder, 1e-9, &[]), 3.0);
    assert_eq!(end_of_channel(&folder, 1.0, &[]), 3.0);
    assert_eq!(end_of_channel(&folder, 1.0, &["set"]), 1.5);
}

#[test]
fn the_channel_ranking_lists_every_stable_closure_by_its_error() {
    let folder = tempfile::tempdir().unwrap();
    let mut validation = quiet_validation(&folder);
    let settings = [("grid", "[8,8,17]"), ("time.end", "0.002"), ("time.dt", "1e-4"), ("statistics.start", "0")];
    validation.settings = parse_pairs(&settings).unwrap();
    ranking::rank(&mut validation, "channel-180").unwrap();

    let rows = &validation.tables[0][1..];
    for closure in CLOSURES.iter().filter(|closure| !closure.unstable_alone && closure.name != "custom") {
        assert!(rows.iter().any(|row| row[1] == closure.name), "{rows:?}");
    }
    let leading_number = |cell: &str| cell.split(' ').next().unwrap().parse::<f64>().unwrap();
    assert!(rows.iter().map(|row| leading_number(&row[3])).is_sorted(), "{rows:?}");
}

#[test]
fn a_divergence_is_a_miss_and_any_other_error_ends_the_validation() {
    let folder = tempfile::tempdir().unwrap();
    let mut validation = quiet_validation(&folder);
    let unstable = [("grid", "8"), ("time.dt", "5"), ("time.end", "500"), ("output", "{}")];
    let outcome = validation.run("blown", "taylor-green", &unstable);
    assert!(validation.unless_diverged("blown", outcome).unwrap().is_none());
    assert_eq!(validation.checks[0].verdict, Verdict::Misses);
    assert!(validation.unless_diverged::<()>("stopped", Err(job::stopped())).is_err());
}
