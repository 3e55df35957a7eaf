// The totals of the four points that a quad covers. Energy and dissipation are summed where their terms lie, so that
// they are those which the scheme balances.
#import engine/solver/compact/wavenumbers
#import engine/solver/compact/work
#import engine/solver/measure
#options CLOSED
#binds modes state work
#needs LOWEST NORMALISATION POINTS ROW_POINTS SHELL_OFFSET SUMS Totals normal_stresses packed shear_stresses

// What is known of one point, whose packed fields have been loaded for all four.
struct Known {
    velocity: Vector,
    stretch: Vector,
    // The parts of ∇u:∇u and of Σ E/k that the Hartley mode at this place has.
    gradient_square: real,
    inverse_moment: real,
    shears: Vector,
    normal_stress: Quad,
    shear_stress: Quad,
}

var<private> known: Known;

fn resolved(at: vec3u) -> Totals {
    var terms = with_stretching(totals_of(known.velocity), known.stretch);
    // Summed by parts, 2 S:S is ∇u:∇u + (∇·u)².
    let divergence = dot(known.stretch, Vector(1.0));
    terms.strain_square = known.gradient_square + divergence * divergence;
    terms.inverse_moment = known.inverse_moment;
    return terms;
}

#if CLOSED
// As a closure has it, with no trace.
fn strain_at(at: vec3u) -> Matrix {
    return symmetric(Vector(known.stretch.xy, -known.stretch.x - known.stretch.y), known.shears);
}

fn load_stress_normal(at: vec3u) -> Quad {
    return known.normal_stress;
}

fn load_stress_shear(at: vec3u) -> Quad {
    return known.shear_stress;
}
#endif

// 1/k of the shells in which `engine/solver/shells.wgsl` puts four modes, and 0 for shell 0.
fn inverse_shells(at: vec3u) -> Quad {
    let x = 4u * at.x + vec4u(0u, 1u, 2u, 3u);
    let kx = Quad(min(x, POINTS.x - x)) * LOWEST.x;
    let across = vec2<real>(min(at.yz, POINTS.yz - at.yz)) * LOWEST.yz;
    let shells = Quad(vec4u(sqrt(kx * kx + dot(across, across)) + SHELL_OFFSET));
    return Quad(shells > Quad()) / max(shells, Quad(1.0));
}

fn sample(at: vec3u) -> array<Quad, SUMS> {
    let velocity = transpose(load_state_velocity(at));
    let stretch = transpose(load_work_stretch(at));
    // The mean of these over the modes is that of u·u over the points.
    let modes = load_modes_velocity(at);
    let squares = (modes[0] * modes[0] + modes[1] * modes[1] + modes[2] * modes[2]) * NORMALISATION;
    let gradient_squares = squares * squared_wavenumbers(at);
    let inverse_moments = 0.5 * squares * inverse_shells(at);
#if CLOSED
    let shears = transpose(centred_shears(at));
    let normal_stress = transpose(normal_stresses(at));
    let shear_stress = transpose(shear_stresses(at));
#endif
    // The sum over a row is divided by its count of quads.
    let weight = real((ROW_POINTS + 3u) / 4u) / real(ROW_POINTS);
    var sums = array<Quad, SUMS>();
    #unroll 4
        known.velocity = velocity[tile];
        known.stretch = stretch[tile];
        known.gradient_square = gradient_squares[tile];
        known.inverse_moment = inverse_moments[tile];
#if CLOSED
        known.shears = shears[tile];
        known.normal_stress = normal_stress[tile];
        known.shear_stress = shear_stress[tile];
#endif
        let x = 4u * at.x + tile;
        sums = with_point(sums, packed(totals(vec3u(x, at.yz))), select(real(0.0), weight, x < ROW_POINTS));
    #endunroll
    return sums;
}

fn with_point(sums: array<Quad, SUMS>, terms: array<Quad, SUMS>, weight: real) -> array<Quad, SUMS> {
    var total = sums;
    #unroll SUMS
        total[tile] += terms[tile] * weight;
    #endunroll
    return total;
}
