// The modes of a start from a spectrum: normal to k, with given amplitudes and random phases, after Rogallo (1981),
// NASA TM 81315. Each line along z has a stream of its own, so that a mode has the same phases on every grid.
#import gpu/maths
#import gpu/fft/modes
#import engine/solver/start/chacha
#options WHOLE_SQUARES
#binds axes recipes result
#needs AXIS_STARTS KEY_REALS RADII REACH STEPS

// A member's recipe is its key, and then the amplitude at each radius.
fn recipe_at(index: u32) -> real {
    return recipes[member * (KEY_REALS + RADII) + index];
}

// Each word of the key comes in two halves, which f32 holds exactly.
fn key_word(index: u32) -> u32 {
    return u32(recipe_at(2u * index)) | (u32(recipe_at(2u * index + 1u)) << 16u);
}

fn key_row(first: u32) -> vec4u {
    return vec4u(key_word(first), key_word(first + 1u), key_word(first + 2u), key_word(first + 3u));
}

// It is 0 beyond the complete shells.
fn amplitude_of(mode: vec3i) -> real {
    let size = vec3u(abs(mode));
#if WHOLE_SQUARES
    let place = dot(size * size, STEPS);
#else
    let place = dot(size, STEPS);
#endif
    let amplitude = recipe_at(KEY_REALS + min(place, RADII - 1u));
    return select(real(0.0), amplitude, all(size <= REACH) && place < RADII);
}

// What an index along one axis means for a mode: the wavenumber that the solver's derivative sees, the gain of the
// explicit filter, and the cosine and the sine of the staggering's phase.
fn factors_of(axis: u32, index: i32) -> Quad {
    let factors = axes_at(AXIS_STARTS[axis] + min(u32(abs(index)), REACH[axis]));
    return select(factors, factors * Quad(-1.0, 1.0, 1.0, -1.0), index < 0);
}

// The place of a mode in its line, which is drawn in the order kz = 0, 1, −1, 2, …. The line through the mean has only
// kz = 1, 2, ….
fn place_in_line(mode: vec3i) -> u32 {
    if mode.x == 0 && mode.y == 0 {
        return u32(mode.z - 1);
    }
    return u32(2 * abs(mode.z) - i32(mode.z > 0));
}

// The real and the imaginary part of a unit vector normal to k, from three random shares of a turn.
fn normal_to(k: Vector, turns: Vector) -> mat2x3<real> {
    // Two real unit vectors span the plane that is normal to k.
    let across = sqrt(k.x * k.x + k.y * k.y);
    let first = select(Vector(1.0, 0.0, 0.0), Vector(ratio(k.y, across), ratio(-k.x, across), 0.0), across > 0.0);
    let second = Vector(-k.z * first.y, k.z * first.x, k.x * first.y - k.y * first.x) / sqrt(dot(k, k));
    // One angle shares the length between them, and each has a phase. `turn` gives the sine first.
    let split = turn(turns.x);
    let along_first = turn(turns.y) * split.y;
    let along_second = turn(turns.z) * split.x;
    return mat2x3(first * along_first.y + second * along_second.y, first * along_first.x + second * along_second.x);
}

// The real and the imaginary part of a mode's velocity.
fn velocity_of(given: vec3i, key: array<vec4u, 2>) -> mat2x3<real> {
    // The plane kx = 0 holds both modes of each conjugate pair, of which only one is drawn.
    let is_conjugate = given.x == 0 && (given.y < 0 || (given.y == 0 && given.z < 0));
    let mode = select(given, -given, is_conjugate);
    let factors = transpose(mat3x4(factors_of(0u, mode.x), factors_of(1u, mode.y), factors_of(2u, mode.z)));
    let gains = factors[1];
    let amplitude = amplitude_of(mode) * gains.x * gains.y * gains.z;
    if amplitude == 0.0 {
        return mat2x3<real>();
    }

    let turns = three_turns(Stream(key, bitcast<vec2u>(mode.yx)), 3u * place_in_line(mode));
    let direction = normal_to(factors[0], turns);
    let cosines = factors[2] * amplitude;
    let sines = factors[3] * amplitude;
    let real_part = direction[0] * cosines - direction[1] * sines;
    let imaginary_part = direction[0] * sines + direction[1] * cosines;
    return mat2x3(real_part, select(imaginary_part, -imaginary_part, is_conjugate));
}

fn run() {
    let key = array(key_row(0u), key_row(4u));
    let first = velocity_of(first_mode(here), key);
    let second = velocity_of(first_mode(here) + vec3i(1, 0, 0), key);
    store_result_velocity(here, transpose(mat4x3<real>(first[0], first[1], second[0], second[1])));
}
