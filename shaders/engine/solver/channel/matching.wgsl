// The cosines at the matching height h of a wall model, one after another.
#import engine/solver/settings
#binds settings

// (sin, cos) of half the phase of the present cosine at h. The upper wall's is the same, times the parity.
struct Wave {
    half: vec2<real>,
    parity: real,
}

const FIRST_WAVE = Wave(vec2<real>(0.0, 1.0), 1.0);

fn next_wave(wave: Wave) -> Wave {
    let turn = vec2(settings[member].matching_phase[0], settings[member].matching_phase[1]);
    return Wave(wave.half * turn.y + vec2(wave.half.y, -wave.half.x) * turn.x, -wave.parity);
}

// What a coefficient adds to the field at h above the lower wall, and at h below the upper one.
fn matched(wave: Wave, coefficient: Quad) -> mat2x4<real> {
    return mat2x4(coefficient, coefficient * wave.parity) * (1.0 - 2.0 * wave.half.x * wave.half.x);
}

// The wall's force 2 (1 − z/h)/h, tested with the cosine of this wavenumber.
// It is 1 for the mean, so momentum is exact.
fn spread(wave: Wave, wavenumber: real) -> real {
    let half_phase = 0.5 * wavenumber * settings[member].matching_height;
    let ratio = select(wave.half.x / max(half_phase, 1e-20), real(1.0), wavenumber == 0.0);
    return ratio * ratio;
}
