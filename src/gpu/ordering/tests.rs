//! A chain of copies, whose traffic can be worked out by hand.

use crate::gpu::precision::Precision;
use crate::gpu::{Array, Domain, Kernel, Program, Recorder, Sequence, Shape, Target};

const SIZE: [u32; 3] = [64, 64, 128];
const PLANE_BYTES: u64 = 16 * 64 * 64;
const FIELD_BYTES: u64 = 128 * PLANE_BYTES;

fn copy(recorder: &mut Recorder, source: &Array, result: &Array, domain: Domain) {
    recorder.dispatch(Kernel::new("gpu/copy").reads("source", source).writes("result", result), domain);
}

/// Copies a state through two scratch arrays, and back. The middle copy has this domain.
fn chain(members: u32, middle: Domain) -> (Program, Sequence) {
    let mut recorder = Recorder::new(Target { members, ..Target::discrete_gpu(Precision::F32) });
    let shape = Shape::new(SIZE, 1);
    let state = recorder.lasting(shape);
    let (sequence, ()) = recorder.sequence(|recorder| {
        let first = recorder.scratch(shape);
        let second = recorder.scratch(shape);
        copy(recorder, &state, &first, Domain::planes(SIZE, 1));
        copy(recorder, &first, &second, middle);
        copy(recorder, &second, &state, Domain::planes(SIZE, 1));
    });
    (recorder.finish().unwrap(), sequence)
}

/// Asserts that so many whole fields pass the cache.
fn assert_passes(program: &Program, sequence: &Sequence, cache_bytes: u64, fields: f64) {
    let found = program.bytes_past_cache(sequence, 0, cache_bytes).unwrap() / FIELD_BYTES as f64;
    assert!((found - fields).abs() <= 0.01 * fields, "{found} in place of {fields}");
}

#[test]
fn on_a_few_planes_at_a_time_only_the_state_passes_the_cache() {
    let (mut program, recorded) = chain(1, Domain::planes(SIZE, 1));
    let planned_buffers = program.pool.scratch_owners().count();
    let cache_bytes = 16 * PLANE_BYTES;
    assert_passes(&program, &recorded, cache_bytes, 6.0);
    assert_passes(&program, &recorded, 4 * FIELD_BYTES, 0.0);
    assert!(program.reorder(&recorded, 0, 4 * FIELD_BYTES).is_none());
    assert!(program.reorder(&recorded, 0, 2 * PLANE_BYTES).is_none());

    // Four planes of each of the three arrays fill three quarters of it.
    let ordering = program.reorder(&recorded, 0, cache_bytes).unwrap();
    assert_eq!(program.dispatch_count(&ordering, 0), 3 * 128 / 4);
    assert_passes(&program, &ordering, cache_bytes, 2.0);
    assert_eq!(program.pool.scratch_owners().count(), planned_buffers);
}

#[test]
fn a_pass_along_z_is_cut_by_members_and_never_by_planes() {
    let (mut program, recorded) = chain(6, Domain::columns(SIZE, 1));
    assert!(program.reorder(&recorded, 0, 16 * PLANE_BYTES).is_none());
    let cache_bytes = 9 * FIELD_BYTES;
    let ordering = program.reorder(&recorded, 0, cache_bytes).unwrap();
    assert_eq!(program.dispatch_count(&ordering, 0), 3 * 6 / 2);
    assert_passes(&program, &ordering, cache_bytes, 2.0 * 6.0);
}

#[test]
fn a_small_array_that_one_kernel_fills_is_complete_before_the_next_reads_it() {
    let mut recorder = Recorder::new(Target::discrete_gpu(Precision::F32));
    let state = recorder.lasting(Shape::new(SIZE, 1));
    let (recorded, ()) = recorder.sequence(|recorder| {
        let sums = recorder.small_scratch(Shape::new([1, 1, SIZE[2]], 1));
        copy(recorder, &state, &sums, Domain::planes(sums.shape.size(), 1));
        copy(recorder, &sums, &state, Domain::planes(sums.shape.size(), 1));
    });
    assert!(recorder.finish().unwrap().reorder(&recorded, 0, 16 * PLANE_BYTES).is_none());
}
