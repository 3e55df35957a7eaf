use std::collections::{BTreeMap, BTreeSet};
use std::sync::LazyLock;

use super::outcome::{KernelCodes, TrialOutcome};
use super::stored::{PartDifference, PartDigest, STORED};
use super::*;
use crate::case::sections::variants;
use crate::engine::closure::CLOSURES;
use crate::gpu::Style;
use crate::studies::run::Context;
use crate::studies::validate::Verdict;
use crate::testing::{PLANES_CACHE, styled};

fn in_software(case: &Case) -> TrialOutcome {
    outcome::run(&styled(Style::Cpu), case, false, &mut KernelCodes::new()).unwrap().remove(0)
}

/// The root mean square of the difference, over that of `expected`.
fn beside(expected: &TrialOutcome, found: &TrialOutcome) -> PartDifference {
    assert!(expected.keys().eq(found.keys()));
    let mut differences = Vec::new();
    for (&part, values) in expected {
        assert_eq!(values.len(), found[part].len());
        let gaps: Vec<f64> = values.iter().zip(&found[part]).map(|(a, b)| a - b).collect();
        let scale = PartDigest::of(values).size.max(f64::MIN_POSITIVE);
        differences.push(PartDifference::new(part, PartDigest::of(&gaps).size / scale));
    }
    PartDifference::worst(differences)
}

/// The two with bounds checks also take an ordering, which shows any kernel that leaves its planes.
static MANNERS: LazyLock<Vec<Manner>> = LazyLock::new(|| {
    let mut manners = Manner::all(&styled(Style::Gpu));
    let ordered = Manner::all(&styled(Style::Gpu).ordered_for(PLANES_CACHE));
    manners.splice(2.., ordered.into_iter().skip(2));
    manners
});

/// Holds the plans for a GPU to every value of the software plans, and both to the stored figures.
fn plans_agree(solver: &'static TrialSolver) {
    let folder = tempfile::tempdir().unwrap();
    let mut findings = Vec::new();
    for (trial, case) in cases(solver, folder.path()).unwrap() {
        if styled(Style::Cpu).target(case.spec.precision).is_err() {
            continue;
        }
        let expected = in_software(&case);
        let PartDifference { part, size } = beside_stored(&trial, &expected);
        assert!(size <= TOLERANCE, "{}: `{part}` is {size:e} from its stored figures", trial.name());
        let compare =
            |found: &TrialOutcome| PartDifference::worst([beside(&expected, found), beside_stored(&trial, found)]);
        for manner in MANNERS.iter() {
            findings.push(TrialFinding::of(&trial, &case, manner, compare));
        }
    }
    let complaints: Vec<String> =
        findings.iter().filter(|one| !one.holds()).map(|one| one.complaint(&findings)).collect();
    assert!(complaints.is_empty() && findings.len() > 100, "{complaints:#?}");
}

#[test]
fn the_plans_agree_in_the_spectral_box() {
    plans_agree(&SOLVERS[0]);
}

#[test]
fn the_plans_agree_under_phase_shifts() {
    plans_agree(&SOLVERS[1]);
}

#[test]
fn the_plans_agree_in_the_compact_box() {
    plans_agree(&SOLVERS[2]);
}

#[test]
fn the_plans_agree_in_the_channel() {
    plans_agree(&SOLVERS[3]);
}

#[test]
fn the_plans_agree_between_modelled_walls() {
    plans_agree(&SOLVERS[4]);
}

fn every_case(folder: &Path) -> Vec<(KernelTrial, Case)> {
    SOLVERS.iter().flat_map(|solver| cases(solver, folder).unwrap()).collect()
}

fn rewrite_figures(cases: &[(KernelTrial, Case)]) {
    let mut text = "trial,part,size,signed_sum\n".to_owned();
    for (trial, case) in cases {
        for (part, values) in in_software(case) {
            let PartDigest { size, signed_sum } = PartDigest::of(&values);
            text += &format!("{},{part},{size:.7e},{signed_sum:.7e}\n", trial.name());
        }
    }
    let path = Path::new(env!("CARGO_MANIFEST_DIR")).join("src/studies/validate/kernels/figures.csv");
    std::fs::write(path, text).unwrap();
}

/// Whether some part of one trial is missing from another, or lies far beyond the tolerance from it.
fn clearly_differ(parts: &BTreeMap<&str, PartDigest>, others: &BTreeMap<&str, PartDigest>) -> bool {
    parts.iter().any(|(part, digest)| match others.get(part) {
        Some(other) => other.gaps(*digest).iter().any(|gap| *gap > 10.0 * TOLERANCE),
        None => true,
    })
}

#[test]
fn the_stored_figures_are_those_of_the_trials_and_tell_them_apart() {
    let folder = tempfile::tempdir().unwrap();
    let cases = every_case(folder.path());
    if std::env::var_os("WHORLS_REWRITE_FIGURES").is_some() {
        rewrite_figures(&cases);
        return;
    }
    let names: BTreeSet<String> = cases.iter().map(|(trial, _)| trial.name()).collect();
    assert!(names.iter().eq(STORED.keys()), "run this test with WHORLS_REWRITE_FIGURES=1");
    assert!(STORED.values().flat_map(BTreeMap::values).all(|digest| digest.size > 0.0), "a part is all zeros");
    // A closure or a force that did nothing, or what another does, would pass unless the figures told them apart.
    let is_another_way = |name: &str| name.ends_with("f64") || name.ends_with("iterative pressure");
    let distinct = || STORED.iter().filter(|(name, _)| !is_another_way(name));
    for (name, parts) in distinct() {
        for (other_name, others) in distinct().filter(|(other, _)| *other < name) {
            assert!(clearly_differ(parts, others), "{name} and {other_name}");
        }
    }
}

#[test]
fn every_closure_force_flux_and_wall_has_a_trial_on_every_solver_that_offers_it() {
    let folder = tempfile::tempdir().unwrap();
    let mut walls = BTreeSet::new();
    for solver in &SOLVERS {
        let cases: Vec<Case> = cases(solver, folder.path()).unwrap().into_iter().map(|(_, case)| case).collect();
        let has = |section: &str, kind: &str| cases.iter().any(|case| case.resolved[section]["kind"] == kind);
        assert!(variants("model").iter().all(|(kind, ..)| has("model", kind)), "{}", solver.name);
        let fluxes: BTreeSet<&str> =
            cases.iter().flat_map(|case| &case.spec.model.fluxes).map(|flux| flux.name()).collect();
        assert_eq!(fluxes, variants("scalars.flux").iter().map(|(kind, ..)| *kind).collect());
        if cases[0].spec.is_channel() {
            // A resolved case leaves out the default.
            walls.insert(cases[0].resolved["solver"]["wall"]["kind"].as_str().unwrap_or("no-slip").to_owned());
        } else {
            assert!(variants("forcing").iter().all(|(kind, ..)| has("forcing", kind)), "{}", solver.name);
            assert!(cases.iter().any(|case| case.spec.forces.iter().any(|force| force.name == "rotation")));
            assert!(cases.iter().any(|case| case.spec.is_buoyant()));
        }
    }
    assert_eq!(walls, variants("solver.wall").iter().map(|(kind, ..)| (*kind).to_owned()).collect());
}

#[test]
fn a_failure_names_the_solver_the_closure_and_its_kernels() {
    let folder = tempfile::tempdir().unwrap();
    let mut findings = Vec::new();
    for (trial, case) in cases(&SOLVERS[1], folder.path()).unwrap().into_iter().take(CLOSURES.len()) {
        // A constant that is wrong by a hundredth stands in for a wrong kernel.
        let case = match trial.closure {
            "wale" => case.with(&[("model.constant", "0.505")]).unwrap(),
            "vreman" | "sigma" => case,
            _ => continue,
        };
        findings.push(TrialFinding::of(&trial, &case, &MANNERS[1], |found| beside_stored(&trial, found)));
    }
    assert_eq!(findings.iter().map(TrialFinding::holds).collect::<Vec<_>>(), [false, true, true]);
    let complaint = findings[0].complaint(&findings);
    assert!(complaint.starts_with("phase-shifted box: wale (in a batch, without bounds checks): its `"), "{complaint}");
    assert!(complaint.ends_with("Suspect the kernels closure-wale, spectral-at_points-wale-xy"), "{complaint}");
    let mut validation = Validation::new(styled(Style::Gpu), &Context::default(), folder.path().into(), Vec::new());
    add_checks(&mut validation, &findings);
    assert_eq!(validation.checks.iter().map(|check| check.verdict).collect::<Vec<_>>(), [Verdict::Misses; 2]);
}

#[test]
fn a_value_that_is_no_number_is_infinitely_far_from_the_stored_figures() {
    let outcome = TrialOutcome::from([("velocity", vec![f64::NAN])]);
    assert_eq!(beside_stored(&SOLVERS[0].trials()[0], &outcome).size, f64::INFINITY);
}
