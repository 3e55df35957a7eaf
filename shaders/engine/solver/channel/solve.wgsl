// Solves (mass + implicit · viscous) change = forcing − explicit · viscous · state for the terms of one parity of w or
// of η, or with SCALARS of a scalar. Both matrices have five bands, and are factored as U D Uᵀ from the highest term
// down. Each turn of a sweep makes all of its loads together, and none behind a branch, so that it waits only once.
// In an open-ended basis an invocation takes both parities, whose lowest terms the walls tie together.
#import engine/solver/channel/ends
#import engine/solver/channel/stepping
#options LOAD OPEN_ENDED SCALARS STABILISED STEP
#binds bands factors result stabiliser state tests
#needs FIRST_SCALAR OPEN_TERMS TERMS

// The number of this invocation's unknown among those that are solved for.
fn system() -> u32 {
#if OPEN_ENDED
    return field;
#else
    return field / 2u;
#endif
}

fn place() -> u32 {
#if SCALARS
    return FIRST_SCALAR + system();
#else
    return system();
#endif
}

// 0 for w, and 1 for η or for a scalar, which has the basis and the matrices of η.
fn unknown() -> u32 {
    return min(place(), 1u);
}

// Zero below the first term, where m wraps around.
fn state_at(m: u32) -> Quad {
#if LOAD
    return Quad();
#else
    return select(Quad(), load_state_field(mode(min(m, TERMS - 1u)), place()), m < TERMS);
#endif
}

// The test of the term along z, which only w sees. Beyond the basis its value does not matter.
fn normal_test(m: u32) -> Quad {
#if SCALARS
    return Quad();
#else
    return load_tests_z(mode(min(m, TERMS - 1u)));
#endif
}

// `normals` has the `normal_test` of m and of m + 2.
fn forcing(m: u32, normals: mat2x4<real>, scheme: Scheme) -> Quad {
#if SCALARS
    // A uniform source tests as 2 with the φ of order 0.
    var supply = select(real(0.0), 2.0 * scheme.source, m == OPEN_TERMS);
#if OPEN_ENDED
    supply += end_supply(m, scheme);
#endif
    return load_tests_field(mode(m), system()) + Quad(select(real(0.0), supply, holds_mean()), 0.0, 0.0, 0.0);
#else
    // The slope of ψ_m is a multiple of φ_(m+1).
    let at = mode(m + 1u - unknown());
    let x = load_tests_x(at);
    let y = load_tests_y(at);
    let normal = select(normals[0], Quad(), m < OPEN_TERMS) - clamping(m) * normals[1];
    var of_w = squared_wavenumbers() * normal + twice_order_plus(m, 3u) * plane_divergence(x, y);
#if OPEN_ENDED
    of_w += select(Quad(), plane_divergence(load_tests_x(mode(0u)), load_tests_y(mode(0u))), m == 1u);
#endif
    return select(vorticity_test(x, y), of_w, unknown() == 0u);
#endif
}

// What the tables have for one row. It takes fewer registers than its `Bands`.
struct Row {
    // (P0, P1, P2, W) and (Q0, Q1), where mass = Q + k² P and viscous = W + f k² Q + k⁴ P.
    p: Quad,
    q: vec2<real>,
    // The diffusion of `src/engine/solver/channel/stabiliser.rs` is A + k² B.
    a: vec2<real>,
    b: Vector,
}

// Below the first term, where m wraps around, its values do not matter.
fn row_of(m: u32) -> Row {
    let first = (unknown() * TERMS + min(m, TERMS - 1u)) * 2u;
    var row = Row();
    row.p = bands_at(first);
    row.q = bands_at(first + 1u).xy;
#if STABILISED
    row.a = stabiliser_at(first).xy;
    row.b = stabiliser_at(first + 1u).xyz;
#endif
    return row;
}

// The diagonal and the two bands above it, for the two modes of the quad.
struct Bands {
    mass: mat3x2<real>,
    viscous: mat3x2<real>,
    added: mat3x2<real>,
}

fn bands_of(row: Row, scheme: Scheme) -> Bands {
    let p = row.p;
    let q = row.q;
    let k2 = squared_wavenumbers().xz;
    // f − 1, since f is 2 for w and 1 for η.
    let extra = select(real(0.0), real(1.0), unknown() == 0u);
    let mass = mat3x2(q.x + k2 * p.x, q.y + k2 * p.y, k2 * p.z);
    let added = mat3x2(row.a.x + k2 * row.b.x, row.a.y + k2 * row.b.y, k2 * row.b.z) * scheme.stabilising;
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
    // The `normal_test` of the nearer term.
    normal: Quad,
}

// The first sweep goes down from the highest term. It forms each row, factors it, and eliminates the terms above.
fn eliminate(parity: u32, count: u32) -> Above {
    let scheme = scheme_of(place());
    var m = parity + 2u * (count - 1u);
    var above = Above();
    above.pivots = mat2x2<real>(1.0, 1.0, 1.0, 1.0);
    above.normal = normal_test(m + 2u);
    var rows = array(row_of(m), row_of(m - 2u));
    var value = state_at(m);
    var value_below = state_at(m - 2u);
    for (var left = count; left > 0u; left--) {
#if STEP
        let previous = previous_terms(m, place());
#endif
        let next_row = row_of(m - 4u);
        let values = mat3x4(value, value_below, state_at(m - 4u));
        let normal = normal_test(m);
        var side = forcing(m, mat2x4(normal, above.normal), scheme);

        let bands = bands_of(rows[0], scheme);
        let bands_below = bands_of(rows[1], scheme);
        let next_bands = bands_of(next_row, scheme);
        let friction = applied(bands.viscous, bands_below.viscous, next_bands.viscous, values, above.values);
        var matrix = bands.mass + bands.viscous * (scheme.implicit * scheme.molecular);
#if STABILISED
        let added = applied(bands.added, bands_below.added, next_bands.added, values, above.values);
        side += added;
        matrix += bands.added * scheme.implicit;
#endif
#if STEP
        keep_terms(m, place(), side);
        side = side * scheme.now + previous * scheme.before;
#endif
#if STABILISED
        side -= added * scheme.duration;
#endif

        // U's two bands and D's pivot in this row.
        let far = matrix[2] / above.pivots[1];
        let near = (matrix[1] - matrix[2] * above.multiplier) / above.pivots[0];
        let pivot = matrix[0] - near * near * above.pivots[0] - far * matrix[2];
        let explicit_part = scheme.duration * scheme.molecular;
        side -= explicit_part * friction + near.xxyy * above.sides[0] + far.xxyy * above.sides[1];
        var scaled = side / pivot.xxyy;
#if STEP
        if OPEN_TERMS == 0u && m == 0u && place() == 1u && holds_mean() {
            scaled.x = driven(scaled.x, value.x, pivot.x, scheme.duration);
        }
#endif
        store_factors_field(mode(m), 2u * system(), Quad(near, far));
        store_factors_field(mode(m), 2u * system() + 1u, scaled);

        above = Above(
            mat2x2(pivot, above.pivots[0]),
            near,
            mat2x4(side, above.sides[0]),
            mat2x4(value, above.values[0]),
            normal,
        );
        rows = array(rows[1], next_row);
        value = value_below;
        value_below = values[2];
        m -= 2u;
    }
    return above;
}

// What the first sweep has left of a term: U's two bands, and the side over the pivot. The term's value comes with it.
struct Eliminated {
    multipliers: Quad,
    scaled: Quad,
    value: Quad,
}

fn eliminated(parity: u32, index: u32) -> Eliminated {
    let m = parity + 2u * index;
    let multipliers = load_factors_field(mode(m), 2u * system());
    return Eliminated(multipliers, load_factors_field(mode(m), 2u * system() + 1u), state_at(m));
}

// The second sweep substitutes upwards, and loads each term a turn ahead.
fn substitute(parity: u32, count: u32) {
    var next = eliminated(parity, 0u);
#if STEP
    let shift = shift_less_one();
#endif
    // What the terms below contribute to the next two.
    var owed = mat2x4<real>();
    for (var index = 0u; index < count; index++) {
        let term = next;
        next = eliminated(parity, min(index + 1u, count - 1u));
        let change = term.scaled - owed[0];
        owed = mat2x4(owed[1] + term.multipliers.xxyy * change, term.multipliers.zzww * change);
#if STEP
        advance(parity + 2u * index, place(), term.value, change, shift);
#else
        store_result_field(mode(parity + 2u * index), place(), change);
#endif
    }
}

fn count_of(parity: u32) -> u32 {
    return (TERMS - select(0u, 2u, unknown() == 0u) - parity + 1u) / 2u;
}

#if OPEN_ENDED
// Replaces the changes that the first sweeps have found for the lowest terms by those that the ends allow.
fn meet_ends(even: Above, odd: Above) {
    let pivots = mat2x2(even.pivots[0], odd.pivots[0]);
    let values = mat2x4(even.values[0], odd.values[0]);
    var changes = allowed_changes(place(), pivots, mat2x4(even.sides[0], odd.sides[0]), values, true);
#if STEP
    if place() == 1u && holds_mean() {
        // The bulk velocity is the third term less the first. A uniform force tests with those as 2 and −2.
        let next_pivot = even.pivots[1].x;
        let tie = 1.0 + even.multiplier.x;
        let unit_sides = mat2x4(Quad(-2.0 * tie, 0.0, 0.0, 0.0), Quad());
        let unit_changes = allowed_changes(place(), pivots, unit_sides, mat2x4<real>(), false);
        let response = 2.0 / next_pivot - tie * unit_changes[0].x;

        var next_change = even.sides[1] / even.pivots[1].xxyy;
        let unforced = next_change.x - tie * changes[0].x;
        let bulk = even.values[1].x - even.values[0].x;
        let impulse = (driven(unforced, bulk, 2.0 / response, scheme_of(place()).duration) - unforced) / response;
        changes += unit_changes * impulse;
        next_change.x += 2.0 * impulse / next_pivot;
        store_factors_field(mode(2u), 2u * system() + 1u, next_change);
    }
#endif
    store_factors_field(mode(0u), 2u * system() + 1u, changes[0]);
    store_factors_field(mode(1u), 2u * system() + 1u, changes[1]);
}

fn run() {
    // The loops keep the kernel short.
    var lowest: array<Above, 2>;
    for (var parity = 0u; parity < 2u; parity++) {
        lowest[0] = lowest[1];
        lowest[1] = eliminate(parity, count_of(parity));
    }
    meet_ends(lowest[0], lowest[1]);
    for (var parity = 0u; parity < 2u; parity++) {
        substitute(parity, count_of(parity));
    }
}
#else
fn run() {
    let parity = field % 2u;
    _ = eliminate(parity, count_of(parity));
    substitute(parity, count_of(parity));
}
#endif
