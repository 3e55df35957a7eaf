// The stretched-vortex model at one point. Equations are those of Voelkl, Pullin & Chan (2000).
#import engine/closure/eigen
#options EXACT_Q F64 FINITE_J SPHERICAL TWO_VORTICES
#binds vortex_table
#needs LARGE_D_FACTOR Q_PIECES SMALL_D_FACTOR

struct Vortex {
    tau: Matrix,
    // K for J = ∞, and K.
    inertial_energy: real,
    energy: real,
    // X^(2/3), where X = k_c η solves eq 24. It is negative in region R, where there is no root.
    resolution: real,
}

// Each plane's part of `vortex_table`: (k_c^(2/3), d², d^(4/3), Q of the spherical average), the weights of eq 27,
// then the cubic pieces of the exact Q.
fn vortex_entry(plane: u32, index: u32) -> Quad {
    return vortex_table_at(plane * (Q_PIECES + 2u) + index);
}

// Q(d, σ), where 1 − σ is the square of the vortex axis's component normal to the averaging plane.
fn structure_integral(plane: u32, normal_squared: real) -> real {
#if SPHERICAL
    return vortex_entry(plane, 0u).w;
#else
#if EXACT_Q
    // (B1), in pieces that are uniform in the normal component.
    let position = sqrt(clamp(normal_squared, 0.0, 1.0)) * real(Q_PIECES);
    let piece = min(u32(position), Q_PIECES - 1u);
    let t = position - real(piece);
    let cubic = vortex_entry(plane, 2u + piece);
    return cubic.x + t * (cubic.y + t * (cubic.z + t * cubic.w));
#else
    // (B8), with the series (B6).
    let sigma = 1.0 - normal_squared;
    let powers = vortex_entry(plane, 0u);
    let series = 2.0 - sigma * (1.0 / 3.0 + sigma * (1.0 / 12.0 + sigma * (25.0 / 648.0 + sigma * (175.0 / 7776.0))));
    let large = LARGE_D_FACTOR * series;
    let small = SMALL_D_FACTOR * (2.0 - sigma);
    return small * large * powers.y / (large + small * powers.z);
#endif
#endif
}

const REGION_R: real = 0.6197314511995575; // 6 / 7^(7/6), eq C2
const LARGEST_ROOT: real = 1.3830875542684884; // 7^(1/6)

// Newton's method for z⁶ (1 − c z) = 1, which is eq 24 with X = J (y0 z)^(3/2).
fn cutoff_root(c: real) -> real {
    var z = LARGEST_ROOT - (LARGEST_ROOT - 1.0) * sqrt(max(1.0 - c / REGION_R, 0.0));
#if F64
    const ITERATIONS = 7u;
#else
    const ITERATIONS = 4u;
#endif
    for (var iteration = 0u; iteration < ITERATIONS; iteration++) {
        let inverse = 1.0 / z;
        let cube = inverse * inverse * inverse;
        let sixth = cube * cube;
        z = clamp(z - (1.0 - c * z - sixth) / max(6.0 * sixth * inverse - c, 1e-3), 1.0, LARGEST_ROOT);
    }
    return z;
}

// `cutoff` is J^(−2/3), and so 0 for J = ∞.
fn stretched_vortex(plane: u32, strain: Matrix, structure: real, nu: real, cutoff: real) -> Vortex {
    let axes = eigen(strain);
#if TWO_VORTICES
    let share = max(ratio(axes.values.z, abs(axes.values.y) + axes.values.z), 0.5);
    let orientation = axes.upper * share + axes.middle * (1.0 - share);
    let integral = mix(structure_integral(plane, axes.middle[2].z), structure_integral(plane, axes.upper[2].z), share);
    let stretching = max(mix(axes.values.y, axes.values.z, share), 0.0);
#else
    let orientation = axes.upper;
    let integral = structure_integral(plane, axes.upper[2].z);
    let stretching = axes.values.z;
#endif
    // Eqs 20 and 21: (3/4) π^(1/3) F2 / Q.
    let inertial = 1.0984439156711423 * structure / integral;
    let transfer = inertial * stretching;
    let dissipation = 2.0 * dot(nu * axes.values, axes.values) + transfer;
    let unclipped = ratio(sqrt(nu) * vortex_entry(plane, 0u).x, cube_root(sqrt(dissipation)));
    let c = unclipped * cutoff * ratio(transfer, dissipation);
#if FINITE_J
    let resolution = unclipped * cutoff_root(c);
#else
    let resolution = unclipped;
#endif
    let rootless = c > REGION_R || (dissipation <= 0.0 && cutoff > 0.0);
    // Eq 22, then eq 8.
    let energy = select(inertial * max(1.0 - resolution * cutoff, 0.0), real(0.0), rootless);
    return Vortex((IDENTITY - orientation) * energy, inertial, energy, select(resolution, real(-1.0), rootless));
}
