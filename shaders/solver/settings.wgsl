// A member's settings, and its running maxima. Those are the bits of an f32, which order like the values, put NaN on
// top, and give the same result in any order.
#binds settings

const ADVECTION = 0u;
const DIFFUSION = 1u;
const DIVERGENCE = 2u;
const RESIDUAL = 3u;

var<private> peak: u32;

fn viscosity() -> real { return settings[member].viscosity; }
fn time_step() -> real { return settings[member].dt; }
fn drive() -> real { return settings[member].drive; }
fn constant(index: u32) -> real { return settings[member].constants[index]; }
fn length_unit() -> real { return settings[member].length_unit; }
fn velocity_unit() -> real { return settings[member].velocity_unit; }

fn magnitude_bits(value: real) -> u32 {
    return bitcast<u32>(f32(value)) & 0x7fffffffu;
}

fn note_peak(value: real) {
    peak = max(peak, magnitude_bits(value));
}

fn note_peaks(values: Quad) {
    let bits = bitcast<vec4u>(vec4f(values)) & vec4u(0x7fffffffu);
    peak = max(peak, max(max(bits.x, bits.y), max(bits.z, bits.w)));
}

// Most invocations find a larger value there already, and so never contend.
fn report_peak(limit: u32) {
    if peak > atomicLoad(&settings[member].limits[limit]) { atomicMax(&settings[member].limits[limit], peak); }
    peak = 0u;
}

fn limit_diffusion(rate: real) {
    note_peak(rate);
    report_peak(DIFFUSION);
}

fn take_limit(limit: u32) -> u32 {
    return atomicExchange(&settings[member].limits[limit], 0u);
}
