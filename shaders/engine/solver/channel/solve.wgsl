// Solves (mass + implicit · viscous) change = forcing − explicit · viscous · state for the terms of one parity of w or
// of η, or with SCALARS of a scalar. Both matrices have five bands, and are factored as U D Uᵀ from the highest term
// down.
#import engine/solver/channel/stepping
#options SCALARS STABILISED STEP
#binds bands factors previous result stabiliser tests
#needs TERMS

fn subject() -> u32 {
    return field / 2u;
}

// 0 for w, and 1 for η or for a scalar, which has the basis and the matrices of η.
fn unknown() -> u32 {
    return min(place(), 1u);
}

#if SCALARS
fn forcing(m: u32) -> Quad {
    var test = load_tests_field(mode(m), subject());
#if STEP
    // A uniform source tests as 2 with φ_0 alone.
    if m == 0u && holds_mean() {
        test.x += 2.0 * scalar_source(subject());
    }
#endif
    return test;
}
#else
fn forcing(m: u32) -> Quad {
    if unknown() == 0u {
        let normal = load_tests_z(mode(m)) - clamping(m) * load_tests_z(mode(m + 2u));
        let divergence = plane_divergence(load_tests_x(mode(m + 1u)), load_tests_y(mode(m + 1u)));
        return squared_wavenumbers() * normal + real(2u * m + 3u) * divergence;
    }
    return vorticity_test(load_tests_x(mode(m)), load_tests_y(mode(m)));
}
#endif

// The diagonal and the two bands above it, for the two modes of the quad.
struct Bands {
    mass: mat3x2<real>,
    viscous: mat3x2<real>,
    // The diffusion of `src/engine/solver/channel/stabiliser.rs`.
    added: mat3x2<real>,
}

// The table has (P0, P1, P2, W) and (Q0, Q1, ·, ·), where mass = Q + k² P and viscous = W + f k² Q + k⁴ P.
fn bands_of(m: u32) -> Bands {
    let p = bands_at((unknown() * TERMS + m) * 2u);
    let q = bands_at((unknown() * TERMS + m) * 2u + 1u);
    let k2 = squared_wavenumbers().xz;
    // f − 1, since f is 2 for w and 1 for η.
    let extra = select(real(0.0), real(1.0), unknown() == 0u);
    let mass = mat3x2(q.x + k2 * p.x, q.y + k2 * p.y, k2 * p.z);
    var added = mat3x2<real>();
#if STABILISED
    let a = stabiliser_at((unknown() * TERMS + m) * 2u);
    let b = stabiliser_at((unknown() * TERMS + m) * 2u + 1u);
    added = mat3x2(a.x + k2 * b.x, a.y + k2 * b.y, k2 * b.z) * stabilising();
#endif
    let viscous = mat3x2(p.w + k2 * (mass[0] + extra * q.x), k2 * (mass[1] + extra * q.y), k2 * mass[2]);
    return Bands(mass, viscous, added);
}

// One row of a symmetric matrix times the state, from the bands of that row and of the two below it.
fn applied(
    row: mat3x2<real>,
    row_below: mat3x2<real>,
    next_row: mat3x2<real>,
    values: mat3x4<real>,
    above: mat2x4<real>,
) -> Quad {
    return row[0].xxyy * values[0]
        + row[1].xxyy * above[0]
        + row[2].xxyy * above[1]
        + row_below[1].xxyy * values[1]
        + next_row[2].xxyy * values[2];
}

// What the two terms above the current one have left, nearer first.
struct Above {
    pivots: mat2x2<real>,
    // U's first band in the nearer row.
    multiplier: vec2<real>,
    sides: mat2x4<real>,
    values: mat2x4<real>,
}

fn run() {
    let parity = field % 2u;
    let count = (TERMS - select(0u, 2u, unknown() == 0u) - parity + 1u) / 2u;
#if STEP
    let stage = word(0u);
    let dt = time_step();
    let duration = (GAMMA[stage] + ZETA[stage]) * dt;
    let implicit = BETA[stage] * dt * molecular();
#else
    let duration: real = 1.0;
    let implicit: real = 0.0;
#endif
    let explicit_part = duration * molecular();

    // The first sweep goes down from the highest term. It forms each row, factors it, and eliminates the terms above.
    var above = Above(mat2x2<real>(1.0, 1.0, 1.0, 1.0), vec2<real>(), mat2x4<real>(), mat2x4<real>());
    var m = parity + 2u * (count - 1u);
    var row = bands_of(m);
    var row_below = bands_of(m - 2u);
    var value = state_at(m);
    var value_below = state_at(m - 2u);
    for (var left = count; left > 0u; left--) {
        var next_row = Bands();
        var next_value = Quad();
        if left > 2u {
            next_row = bands_of(m - 4u);
            next_value = state_at(m - 4u);
        }
        let values = mat3x4(value, value_below, next_value);
        let friction = applied(row.viscous, row_below.viscous, next_row.viscous, values, above.values);
        var side = forcing(m);
        var matrix = row.mass + row.viscous * implicit;
#if STABILISED
        let added = applied(row.added, row_below.added, next_row.added, values, above.values);
        side += added;
        matrix += row.added * (BETA[stage] * dt);
#endif
#if STEP
        let now = side;
        side *= GAMMA[stage] * dt;
        if stage > 0u {
            side += load_previous_field(mode(m), place()) * (ZETA[stage] * dt);
        }
        if stage < 2u {
            store_previous_field(mode(m), place(), now);
        }
#endif
#if STABILISED
        side -= added * duration;
#endif

        // U's two bands and D's pivot in this row.
        let far = matrix[2] / above.pivots[1];
        let near = (matrix[1] - matrix[2] * above.multiplier) / above.pivots[0];
        let pivot = matrix[0] - near * near * above.pivots[0] - far * matrix[2];
        side -= explicit_part * friction + near.xxyy * above.sides[0] + far.xxyy * above.sides[1];
        var scaled = side / pivot.xxyy;
#if STEP
        if m == 0u && place() == 1u && holds_mean() {
            scaled.x = driven(scaled.x, value.x, pivot.x, duration);
        }
#endif
        store_factors_field(mode(m), field - parity, Quad(near, far));
        store_factors_field(mode(m), field - parity + 1u, scaled);

        above = Above(
            mat2x2(pivot, above.pivots[0]),
            near,
            mat2x4(side, above.sides[0]),
            mat2x4(value, above.values[0]),
        );
        row = row_below;
        row_below = next_row;
        value = value_below;
        value_below = next_value;
        m -= 2u;
    }

    // The second sweep substitutes upwards. `owed` is what the terms below contribute to the next two.
    var owed = mat2x4<real>();
#if STEP
    let shift = shift_less_one();
#endif
    for (var index = 0u; index < count; index++) {
        let at = mode(parity + 2u * index);
        let multipliers = load_factors_field(at, field - parity);
        let change = load_factors_field(at, field - parity + 1u) - owed[0];
        owed = mat2x4(owed[1] + multipliers.xxyy * change, multipliers.zzww * change);
#if STEP
        advance(at, change, shift);
#else
        store_result_field(at, place(), change);
#endif
    }
}
