// The cosines at the matching height h of a wall model, one after another.
#import engine/solver/settings
#binds settings

struct Wave {
    // (sin, cos) of half the phase of the present cosine at h.
    half: vec2<real>,
    // The same for the first cosine, by which each is further on than the last.
    turn: vec2<real>,
    height: real,
}

fn next_wave(wave: Wave) -> Wave {
    return Wave(wave.half * wave.turn.y + vec2(wave.half.y, -wave.half.x) * wave.turn.x, wave.turn, wave.height);
}

fn wave_of(m: u32) -> Wave {
    let turn = vec2(settings[member].matching_phase[0], settings[member].matching_phase[1]);
    var wave = Wave(vec2<real>(0.0, 1.0), turn, settings[member].matching_height);
    for (var lower = 0u; lower < m; lower++) {
        wave = next_wave(wave);
    }
    return wave;
}

// The cosine at h above the lower wall. At h below the upper one, an odd term has the other sign.
fn matched(wave: Wave) -> real {
    return 1.0 - 2.0 * wave.half.x * wave.half.x;
}

// The wall's force 2 (1 − z/h)/h, tested with the cosine of this wavenumber.
// It is 1 for the mean, so momentum is exact.
fn spread(wave: Wave, wavenumber: real) -> real {
    let half_phase = 0.5 * wavenumber * wave.height;
    let ratio = select(wave.half.x / max(half_phase, 1e-20), real(1.0), wavenumber == 0.0);
    return ratio * ratio;
}
