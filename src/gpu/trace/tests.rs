//! Kernels whose conduct can be worked out by hand.

use super::Conduct;
use crate::gpu::precision::Precision;
use crate::gpu::{Domain, Kernel, Recorder, Shape, Target};

const SIDE: u32 = 64;
const QUAD_BYTES: u32 = 16;
const FIELD_BYTES: f64 = (QUAD_BYTES * SIDE * SIDE * SIDE) as f64;

/// A kernel with these statements and 64 invocations a workgroup, between arrays of three fields.
fn conduct_of(statements: &str) -> Conduct {
    let mut recorder = Recorder::new(Target::discrete_gpu(Precision::F32));
    let source = recorder.lasting(Shape::new([SIDE; 3], 3));
    let result = recorder.lasting(Shape::new([SIDE; 3], 3));
    let kernel = Kernel::new("gpu/maths")
        .code("var<workgroup> held: array<f32, 2048>;")
        .code("fn take(at: vec3u) -> Quad { return load_source_field(at, 1u); }")
        .code("fn give(at: vec3u, value: Quad) { store_result_field(at, 2u, value); }")
        .reads("source", &source)
        .writes("result", &result)
        .entry(64, 1, format!("if !locate(item) {{ return; }} {statements}"));
    let (sequence, ()) = recorder.sequence(|recorder| recorder.dispatch(kernel, Domain::planes([SIDE; 3], 1)));
    let program = recorder.finish().unwrap();
    program.conducts(&sequence, 0).unwrap().remove(0)
}

#[test]
fn a_copy_fills_its_cache_lines_and_a_transposed_one_uses_an_eighth() {
    let copy = conduct_of("give(here, take(here));");
    assert_eq!(copy.line_share, 1.0);
    assert_eq!(copy.bytes, 2.0 * FIELD_BYTES);
    assert_eq!(copy.requested_bytes, 2.0 * FIELD_BYTES);
    assert_eq!(conduct_of("give(here.yxz, take(here.yxz));").line_share, 0.125);
    assert_eq!(conduct_of("let at = vec3u(2u * here.x % 64u, here.yz); give(at, take(at));").line_share, 0.5);
    // Four lines are loaded, and 32 are stored to.
    assert_eq!(conduct_of("give(here.zyx, take(here));").line_share, 8.0 / 36.0);
}

#[test]
fn strides_in_workgroup_memory_conflict_and_a_broadcast_does_not() {
    for (index, conflict) in [("lane", 1), ("2u * lane", 2), ("32u * lane", 32), ("33u * (lane % 32u)", 1), ("7u", 1)] {
        assert_eq!(conduct_of(&format!("give(here, Quad(held[{index}]));")).bank_conflict, conflict, "{index}");
    }
}

#[test]
fn repeated_loads_count_once_and_skipped_ones_not_at_all() {
    let stencil = conduct_of(
        "var sum = Quad();
         for (var step = -2; step <= 2; step++) {
             if step == 0 { continue; }
             sum += take(vec3u(here.xy, u32(clamp(i32(here.z) + step, 0, 63))));
         }
         give(here, sum);",
    );
    assert_eq!(stencil.bytes, 2.0 * FIELD_BYTES);
    assert_eq!(stencil.requested_bytes, 5.0 * FIELD_BYTES);

    // An eighth of a ball fills π/6 of the cube.
    let ball = conduct_of("let at = 2u * here + 1u; if dot(at, at) < 128u * 128u { give(here, take(here)); }");
    let share = ball.bytes / (2.0 * FIELD_BYTES);
    assert!((share - std::f64::consts::PI / 6.0).abs() < 0.03, "{share}");

    // Half of the planes store, and a quarter of them all load.
    let switched = conduct_of(
        "switch here.z / 16u {
             case 0u, 1u { return; }
             case 2u { break; }
             default { _ = take(here); }
         }
         give(here, Quad());",
    );
    assert!((switched.bytes / FIELD_BYTES - 0.75).abs() < 0.01, "{switched:?}");
}

#[test]
fn a_loop_that_only_a_real_ends_is_left() {
    let searching = conduct_of(
        "var x = take(here).x;
         while x > 1.0 { x /= 2.0; }
         loop { if x < 1.0 { if x > 0.0 { break; } } }
         give(here, Quad(x));",
    );
    assert_eq!(searching.bytes, 2.0 * FIELD_BYTES);
}
