use super::*;
use crate::studies::run::console::Console;

fn validation(folder: &tempfile::TempDir) -> Validation {
    let context = Context { console: Console::new(true).into(), ..Default::default() };
    Validation::new(crate::testing::device(), context, folder.path().into(), Vec::new())
}

fn passes(parts: &[Part]) {
    let folder = tempfile::tempdir().unwrap();
    let mut validation = validation(&folder);
    parts.iter().for_each(|part| part(&mut validation).unwrap());
    let misses: Vec<_> = validation.checks.iter().filter(|check| check.holds == Some(false)).collect();
    assert!(misses.is_empty() && !validation.checks.is_empty(), "{misses:#?}");
}

#[test]
fn the_boxes_meet_exact_solutions_and_the_shaders_meet_the_papers_tables_and_asymptotes() {
    passes(&[exact::spectral, exact::compact, vortex::tables, voke::curves]);
}

#[test]
fn the_channel_meets_laminar_solutions() {
    passes(&[laminar::poiseuille, laminar::waves]);
}

#[test]
fn both_boxes_reproduce_the_decay_of_comte_bellot_and_corrsin() {
    passes(&[|own| decay::spectral(own, 1), |own| decay::compact(own, 1)]);
}

#[test]
fn a_taylor_green_vortex_follows_the_reference_while_it_is_resolved() {
    passes(&[taylor_green::resolved]);
}

#[test]
fn a_wrong_constant_turns_the_decay_red() {
    let folder = tempfile::tempdir().unwrap();
    let (mut validation, wrong) = (validation(&folder), [("J = 3", serde_json::json!({ "j": 3 }), [1.00, 0.93])]);
    decay::compare(&mut validation, ["wrong", "cbc"], &[], &wrong, 1, 0.03).unwrap();
    assert!(validation.checks.iter().any(|check| check.holds == Some(false)));
}

#[test]
fn a_channel_averages_until_its_error_is_small_and_goes_on_from_its_folder() {
    let folder = tempfile::tempdir().unwrap();
    let settings = &[("grid", "[8,8,17]"), ("domain", "[2,1,2]"), ("viscosity", "0.02"), ("model", "stretched-vortex")];
    let time = |share: f64, afresh: bool| {
        let (goals, mut validation) = (&[(dns::Quantity::Bulk, share)], validation(&folder));
        validation.force(if afresh { &["set"] } else { &[] });
        validation.begin_set("set");
        let channel = channel::Channel {
            case: "channel-180",
            settings,
            settling: 0.5,
            averaging: [1.0, 2.5],
            goals,
            ..Default::default()
        };
        channel.run(&mut validation, "channel").unwrap().summary.time
    };
    assert_eq!([time(1.0, false), time(1e-9, false), time(1.0, false), time(1.0, true)], [1.5, 3.0, 3.0, 1.5]);
}

#[test]
fn the_channel_ranking_lists_every_stable_closure_by_its_error() {
    let folder = tempfile::tempdir().unwrap();
    let mut validation = validation(&folder);
    let settings = [("grid", "[8,8,17]"), ("time.end", "0.002"), ("time.dt", "1e-4"), ("statistics.start", "0")];
    validation.settings = parse_pairs(&settings).unwrap();
    ranking::rank(&mut validation, "channel-180").unwrap();
    let rows = &validation.tables[0][1..];
    let stable =
        crate::engine::closure::CLOSURES.iter().filter(|closure| !closure.unstable_alone && closure.name != "custom");
    assert!(stable.into_iter().all(|closure| rows.iter().any(|row| row[1] == closure.name)), "{rows:?}");
    let number = |cell: &str| cell.split(' ').next().unwrap().parse::<f64>().unwrap();
    assert!(rows.iter().map(|row| number(&row[3])).is_sorted(), "{rows:?}");
}

#[test]
fn a_divergence_is_a_miss_and_any_other_error_ends_the_validation() {
    let folder = tempfile::tempdir().unwrap();
    let mut validation = validation(&folder);
    let outcome = validation.run(
        "blown",
        "taylor-green",
        &[("grid", "8"), ("time.dt", "5"), ("time.end", "500"), ("output", "{}")],
    );
    assert!(validation.unless_diverged("blown", outcome).unwrap().is_none());
    assert_eq!(validation.checks[0].holds, Some(false));
    assert!(validation.unless_diverged::<()>("stopped", Err(job::stopped())).is_err());
}
