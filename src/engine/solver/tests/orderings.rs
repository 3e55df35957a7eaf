//! Every ordering of a step gives the bits of the recorded one.

use pollster::block_on;

use super::{BAND_FORCING, SHIFTED, in_slabs, small, velocity_at};
use crate::case::Case;
use crate::engine::batch::Batch;
use crate::engine::field::Field;
use crate::files::starts;
use crate::gpu::{Device, Style};
use crate::testing::{PLANES_CACHE, device, styled};

/// One or a few members of each small case fit into these.
const MEMBERS_CACHES: [u64; 2] = [200 << 10, 600 << 10];

/// All that a batch leaves.
#[derive(PartialEq)]
struct BatchOutcome {
    velocities: Vec<Field>,
    /// The histories, the samples and the averages, in which NaN stands for an empty cell.
    measurements: String,
}

/// Runs so many members, which differ in their seeds and end one after another. Returns what they leave, and the count
/// of dispatches in each ordering for the cache.
fn run(device: &Device, case: &Case, members: usize, cache_bytes: Option<u64>) -> (BatchOutcome, Vec<usize>) {
    let indices: Vec<usize> = (0..members).collect();
    let cases: Vec<Case> =
        indices.iter().map(|seed| case.with(&[("initial.seed", &seed.to_string())]).unwrap()).collect();
    let beginnings: Vec<_> = cases.iter().map(|case| (case, None)).collect();
    let device = cache_bytes.map_or(device.clone(), |cache_bytes| device.ordered_for(cache_bytes));
    let mut batch = block_on(Batch::allocate(&device, &case.spec, members)).unwrap();
    block_on(starts::fill(&mut batch, &beginnings)).unwrap();
    for (index, member) in batch.members.iter_mut().enumerate() {
        member.head_for(case.spec.time.dt.unwrap() * (7 - index) as f64);
    }
    block_on(batch.advance(|_| true)).unwrap();
    block_on(batch.measure(&indices)).unwrap();

    let mut measurements = String::new();
    for (member, readings) in batch.members.iter().zip(block_on(batch.readings(&indices, true)).unwrap()) {
        assert!(!member.has_diverged());
        let mut parts: Vec<String> = readings.samples.iter().map(|sample| format!("{sample:?}")).collect();
        parts.extend(readings.averages.iter().map(|average| format!("{average:?}")));
        parts.sort();
        measurements += &format!("{:?} {parts:?}", member.history.rows);
    }
    batch.unload().unwrap();
    let velocities = block_on(batch.velocities(&indices)).unwrap();
    let dispatches = cache_bytes.map_or(Vec::new(), |cache_bytes| batch.ordered_dispatches(cache_bytes));
    (BatchOutcome { velocities, measurements }, dispatches)
}

/// Asserts that the orderings for these caches keep the bits, and that one of them at least has cut both kinds of step.
fn assert_same_bits(device: &Device, case: &Case, members: usize, caches: &[u64]) {
    let label = format!("{members} of {}", case.resolved["solver"]);
    let (recorded, _) = run(device, case, members, None);
    let mut was_cut = false;
    for &cache_bytes in caches {
        let (ordered, dispatches) = run(device, case, members, Some(cache_bytes));
        assert!(ordered == recorded, "{label} in {cache_bytes} bytes");
        was_cut |= dispatches.len() == 2;
    }
    assert!(was_cut, "{label} in {caches:?} bytes");
}

fn with_steps(case: Case, dt: &str) -> Case {
    case.with(&[("time.dt", dt), ("statistics.start", "0"), ("output.history_steps", "3")]).unwrap()
}

#[test]
fn orderings_keep_the_bits_of_every_solver_alone_and_in_a_batch() {
    let device = styled(Style::Gpu);
    let cases = [
        with_steps(small("spectral", &[("forcing", BAND_FORCING)]), "0.1"),
        with_steps(small("compact", &[("solver.pressure", "iterative")]), "0.1"),
        with_steps(small("channel", &[]), "0.004"),
    ];
    for case in &cases {
        assert_same_bits(&device, case, 1, &[PLANES_CACHE]);
        assert_same_bits(&device, case, 5, &[PLANES_CACHE]);
        assert_same_bits(&device, case, 5, &MEMBERS_CACHES);
    }
    // One kernel holds each of its planes, which leaves no run to cut.
    assert_same_bits(&device, &with_steps(small("spectral", &[SHIFTED]), "0.1"), 5, &[4 * PLANES_CACHE]);
}

#[test]
fn an_ordering_keeps_the_bits_of_halved_fields_in_slabs() {
    let case = with_steps(small("spectral", &[("precision", "mixed")]), "0.1");
    assert_same_bits(&in_slabs(device(), &case), &case, 1, &[PLANES_CACHE / 2]);
}

#[test]
fn a_custom_closure_finds_its_neighbours_along_z_in_slabs_and_in_an_ordering() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("jump.wgsl");
    let source = "fn closure(cell: Cell) -> Stress {
        let jump = neighbour_velocity(vec3i(0, 0, 1)) - neighbour_velocity(vec3i(0, 1, -1));
        return eddy_stress(cell, 0.05 * cell.width * length(jump));
    }";
    std::fs::write(&path, source).unwrap();
    let model = serde_json::json!({ "kind": "custom", "path": path }).to_string();
    let case = with_steps(small("spectral", &[("model", &model)]), "0.1");

    assert_same_bits(&styled(Style::Gpu), &case, 1, &[PLANES_CACHE]);
    let whole = velocity_at(&styled(Style::Gpu), &case, 0.5);
    let cut = velocity_at(&in_slabs(device(), &case), &case, 0.5);
    assert!(whole.relative_difference(&cut) < 1e-5);
}
