// One step of an Ornstein-Uhlenbeck process for each mode of a band.
// Its numbers follow from the seed, the step and the mode.
#import gpu/maths
#import engine/solver/settings
#options PAIRED
#binds clocks memory settings
#needs BAND EDGES UNITS

// The hash pcg4d of Jarzynski & Olano (2020).
fn hashed(key: vec4u) -> vec4u {
    var bits = key * 1664525u + 1013904223u;
    for (var round = 0u; round < 2u; round++) {
        bits.x += bits.y * bits.w;
        bits.y += bits.z * bits.x;
        bits.z += bits.x * bits.y;
        bits.w += bits.y * bits.z;
        if round == 0u {
            bits ^= bits >> vec4u(16u);
        }
    }
    return bits ^ (bits >> vec4u(16u));
}

// Each sum of four bytes is nearly normal, and is scaled to unit variance.
fn normals(bits: vec4u) -> Vector {
    let bytes = (bits & vec4u(255u))
        + ((bits >> vec4u(8u)) & vec4u(255u))
        + ((bits >> vec4u(16u)) & vec4u(255u))
        + (bits >> vec4u(24u));
    // The mean is 4 · 255/2, and the variance is 4 (256² − 1)/12.
    return (Vector(bytes.xyz) - 510.0) / 147.80054127;
}

// The real and the imaginary parts of a mode's three components.
// With PAIRED, those in the plane kx = 0 are conjugate pairs.
fn noise(given: vec3i) -> mat2x3<real> {
    let k = Vector(given) * UNITS;
    if dot(k, k) <= EDGES.x * EDGES.x || dot(k, k) > EDGES.y * EDGES.y {
        return mat2x3<real>();
    }
    var sign = 1;
#if PAIRED
    if given.x == 0 && (given.y < 0 || (given.y == 0 && given.z < 0)) {
        sign = -1;
    }
#endif
    let seed = vec4u(Quad(
        settings[member].seed[0],
        settings[member].seed[1],
        settings[member].seed[2],
        settings[member].seed[3],
    ));
    let first = hashed(vec4u(vec3u(given * sign), clocks[member].step) ^ hashed(seed));
    return mat2x3(normals(first), normals(hashed(first)) * real(sign));
}

fn run() {
    let mode = vec3i(2 * i32(here.x), vec2i(here.yz) - vec2i(BAND.yz));
    let first = noise(mode);
    let second = noise(mode + vec3i(1, 0, 0));
    let fresh = transpose(mat4x3<real>(first[0], first[1], second[0], second[1]));
    let decay = decay_minus_one(Quad(time_step() / settings[member].time_scale)).x;
    let before = load_memory_force_after(here);
    store_memory_force_before(here, before);
    // f ← f exp(−dt/T) + noise √(1 − exp(−2 dt/T)), where `decay` is exp(−dt/T) − 1.
    store_memory_force_after(
        here,
        before * (1.0 + decay) + fresh * (settings[member].noise * sqrt(-decay * (2.0 + decay))),
    );
}
