// From the state to (u, v, w, ∂u/∂z, ∂v/∂z) in the planes. An input is an even term and the odd one above it, and a
// group is two planes of the lower half, with their mirrors. A quad of the matrix is (φ_m in those two planes, then
// φ_m′ in the same two). With SLIP, w is a sum of the φ′. Word 0 is the stage.
#import engine/solver/channel/expand
#import engine/solver/channel/product
#options GENERAL OPEN_ENDED SLIP
#binds result settings
#needs OPEN_TERMS PLANES

// What the terms of one parity give.
struct Half {
    u: mat4x4<real>,
    v: mat4x4<real>,
    w: mat4x4<real>,
}

struct Sums {
    even: Half,
    odd: Half,
}

fn input_at(pair: u32) -> Input {
    let m = 2u * pair;
    let w = mat4x4(w_term(m + 1u), w_term(m), w_term(m - 1u), w_term(m - 2u));
    let even = expanded(m, mat3x4(w[1], w[2], w[3]), eta_term(m));
    let odd = expanded(m + 1u, mat3x4(w[0], w[1], w[2]), eta_term(m + 1u));
    return Input(even[0], even[1], even[2], odd[0], odd[1], odd[2]);
}

fn with_term(half: Half, velocity: Components, weights: Quad) -> Half {
    return Half(
        half.u + scaled_by_each(velocity[0], weights),
        half.v + scaled_by_each(velocity[1], weights),
        half.w + scaled_by_each(velocity[2], weights),
    );
}

fn with_input(sums: Sums, input: Input, weights: Weights) -> Sums {
    return Sums(
        with_term(sums.even, Components(input[0], input[1], input[2]), weights[0]),
        with_term(sums.odd, Components(input[3], input[4], input[5]), weights[1]),
    );
}

fn put_plane(plane: u32, velocity: Components, slopes: mat2x4<real>) {
    let at = mode(plane);
    store_result_velocity(at, velocity);
    store_result_du_dz(at, slopes[0]);
    store_result_dv_dz(at, slopes[1]);
}

fn values_in(half: Half, lane: u32) -> Components {
#if SLIP
    let w = select(half.w[2], half.w[3], lane == 1u);
#else
    let w = select(half.w[0], half.w[1], lane == 1u);
#endif
    return Components(select(half.u[0], half.u[1], lane == 1u), select(half.v[0], half.v[1], lane == 1u), w);
}

fn slopes_in(half: Half, lane: u32) -> mat2x4<real> {
    return mat2x4(select(half.u[2], half.u[3], lane == 1u), select(half.v[2], half.v[3], lane == 1u));
}

// In the mirror, the values of the odd φ and the slopes of the even φ change their sign.
fn store_plane(plane: u32, even: Half, odd: Half, lane: u32) {
    if 2u * plane >= PLANES { return; }
    var mirrored = values_in(even, lane) - values_in(odd, lane);
#if SLIP
    mirrored[2] = -mirrored[2];
#endif
    put_plane(PLANES - 1u - plane, mirrored, slopes_in(odd, lane) - slopes_in(even, lane));
    put_plane(plane, values_in(even, lane) + values_in(odd, lane), slopes_in(odd, lane) + slopes_in(even, lane));
}

// A step is taken in a frame that moves with the eddies, where Runge-Kutta hardly damps them. Most of the small ones
// lie near the walls, and so move at less than the bulk velocity, to which only φ with an L_0 contribute. Between
// modelled walls all of them move at about that velocity.
fn choose_frame() {
    var bulk = eta_term(OPEN_TERMS).xy;
#if OPEN_ENDED
    bulk -= eta_term(0u).xy;
#endif
#if SLIP
    let frame = bulk;
#else
    let frame = 0.75 * bulk;
#endif
    settings[member].frame = frame.x;
#if GENERAL
    settings[member].cross_frame = frame.y;
#endif
}

fn finish_group(group: u32, sums: Sums) {
    store_plane(2u * group, sums.even, sums.odd, 0u);
    store_plane(2u * group + 1u, sums.even, sums.odd, 1u);
    if group == 0u && word(0u) == 0u && holds_mean() {
        choose_frame();
    }
}
