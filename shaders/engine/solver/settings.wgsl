// A member's settings, and its running maxima. Those are the bits of an f32, which order like the values, put NaN on
// top, and give the same result in any order.
#options MIXES_IMPLICITLY SEMI_IMPLICIT
#binds settings
#needs EXPLICIT_SHARE PLANAR_SQUARE

// The places of the maxima among a member's limits.
const ADVECTION = 0u;
const DIFFUSION = 1u;
const DIVERGENCE = 2u;
const RESIDUAL = 3u;
// The largest ν_e k² in a channel, of which DIFFUSION counts only what limits the step.
const STIFFEST = 4u;
// The largest Σ (u_i/Δx_i)² over the periodic axes.
const STREAM = 5u;
// As DIFFUSION and STIFFEST, for the scalars' subgrid fluxes.
const MIXING = 6u;
const STIFFEST_MIXING = 7u;

// In place of the DIFFUSION limit, this tells that the driver has cut loops short. No magnitude has these bits.
const LOOPS_CUT = 0xffffffffu;

// This invocation's maxima, which `report_peak` merges into the member's.
var<private> peaks: array<u32, 8>;

fn viscosity() -> real {
    return settings[member].viscosity;
}

fn time_step() -> real {
    return settings[member].dt;
}

fn drive() -> real {
    return settings[member].drive;
}

fn constant(index: u32) -> real {
    return settings[member].constants[index];
}

fn length_unit() -> real {
    return settings[member].length_unit;
}

fn velocity_unit() -> real {
    return settings[member].velocity_unit;
}

fn diffusivity(scalar: u32) -> real {
    return settings[member].diffusivities[scalar];
}

fn scalar_source(scalar: u32) -> real {
    return settings[member].sources[scalar];
}

fn flux_factor(scalar: u32) -> real {
    return settings[member].flux_factors[scalar];
}

fn scalar_unit(scalar: u32) -> real {
    return settings[member].scalar_units[scalar];
}

fn modelled_friction() -> real {
    return settings[member].friction;
}

fn mean_gradient(scalar: u32) -> Vector {
    return Vector(
        settings[member].gradients[scalar][0],
        settings[member].gradients[scalar][1],
        settings[member].gradients[scalar][2],
    );
}

fn magnitude_bits(value: real) -> u32 {
    return bitcast<u32>(f32(value)) & 0x7fffffffu;
}

fn note_peak(limit: u32, value: real) {
    peaks[limit] = max(peaks[limit], magnitude_bits(value));
}

fn note_peaks(limit: u32, values: Quad) {
    let bits = bitcast<vec4u>(vec4f(values)) & vec4u(0x7fffffffu);
    peaks[limit] = max(peaks[limit], max(max(bits.x, bits.y), max(bits.z, bits.w)));
}

// The member's maximum so far. An invocation that has nothing to report does not load it.
fn known_peak(limit: u32) -> u32 {
    if peaks[limit] == 0u { return 0u; }
    return atomicLoad(&settings[member].limits[limit]);
}

// Most invocations find a larger value there already, and so never contend.
fn raise_peak(limit: u32, known: u32) {
    if peaks[limit] > known {
        atomicMax(&settings[member].limits[limit], peaks[limit]);
    }
}

fn report_peak(limit: u32) {
    raise_peak(limit, known_peak(limit));
}

// A velocity over the spacings. `periodic` is 1 for each periodic axis.
fn note_advection(rates: Vector, periodic: Vector) {
    note_peak(ADVECTION, dot(abs(rates), Vector(1.0)));
    note_peak(STREAM, dot(rates * rates, periodic));
}

// An eddy viscosity in a cell whose largest squared wavenumber is `square`.
fn note_diffusion(eddy_viscosity: real, square: real) {
#if SEMI_IMPLICIT
    note_peak(STIFFEST, eddy_viscosity * square);
    note_peak(DIFFUSION, eddy_viscosity * max(PLANAR_SQUARE, square * EXPLICIT_SHARE));
#else
    note_peak(DIFFUSION, eddy_viscosity * square);
#endif
}

fn note_mixing(eddy_diffusivity: real, square: real) {
#if MIXES_IMPLICITLY
    note_peak(STIFFEST_MIXING, eddy_diffusivity * square);
    note_peak(MIXING, eddy_diffusivity * max(PLANAR_SQUARE, square * EXPLICIT_SHARE));
#else
    note_peak(MIXING, eddy_diffusivity * square);
#endif
}

// Only the first stage, whose word 0 is 0, bears on the step.
fn report_limits() {
    if word(0u) != 0u { return; }
    // All loads come first, so that they overlap.
    let advection = known_peak(ADVECTION);
    let stream = known_peak(STREAM);
    let diffusion = known_peak(DIFFUSION);
    let stiffest = known_peak(STIFFEST);
    let mixing = known_peak(MIXING);
    let stiffest_mixing = known_peak(STIFFEST_MIXING);
    raise_peak(ADVECTION, advection);
    raise_peak(STREAM, stream);
    raise_peak(DIFFUSION, diffusion);
    raise_peak(STIFFEST, stiffest);
    raise_peak(MIXING, mixing);
    raise_peak(STIFFEST_MIXING, stiffest_mixing);
}

fn report_cut_loops() {
    atomicMax(&settings[member].limits[DIFFUSION], LOOPS_CUT);
}

// Reads a maximum, and clears it for the next step.
fn take_limit(limit: u32) -> u32 {
    return atomicExchange(&settings[member].limits[limit], 0u);
}
