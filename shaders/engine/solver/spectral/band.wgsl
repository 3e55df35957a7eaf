// The forced modes, 0 < |k| <= K_MAX, in a small array.
// With EVERYWHERE that holds the first column, and the state the rest.
#import engine/solver/spectral/band_place
#import engine/solver/spectral/vectors
#options EVERYWHERE GATHER SUMMED
#binds band state
#needs BAND K_MAX SUMS

#if GATHER
fn run() {
    let mode = first_mode(here);
    if !near_band(mode) { return; }
    let squares = inner(wavevectors(), wavevectors());
    let forced = Quad(squares > Quad()) * Quad(squares <= Quad(K_MAX * K_MAX));
    store_band_velocity(band_at(mode), scaled(load_state_velocity(here), forced));
}
#else
// The plane kx = 0 holds each mode and its conjugate. What round-off puts between them must not be amplified.
fn symmetrised(modes: Quad, mirror: Quad) -> Quad {
    return Quad(0.5 * (modes.xy + conjugate(mirror).xy), modes.zw);
}

fn forced_modes(mode: vec3i) -> Modes {
    if !near_band(mode) {
        return Modes();
    }
    let modes = load_band_velocity(band_at(mode));
    if mode.x > 0 {
        return modes;
    }
    let mirror = load_band_velocity(band_at(mode * vec3i(1, -1, -1)));
    return Modes(
        symmetrised(modes[0], mirror[0]),
        symmetrised(modes[1], mirror[1]),
        symmetrised(modes[2], mirror[2]),
    );
}

fn amplified_at(at: vec3u) -> Modes {
#if EVERYWHERE
    if at.x > 0u {
        return load_state_velocity(at);
    }
#endif
    return forced_modes(first_mode(at));
}

fn band_velocity() -> Modes {
    return amplified_at(here);
}
#endif

#if SUMMED
fn sample(at: vec3u) -> array<Quad, SUMS> {
#if EVERYWHERE
    let modes = amplified_at(at);
#else
    let modes = forced_modes(vec3i(2 * i32(at.x), vec2i(at.yz) - vec2i(BAND.yz)));
#endif
    return array(mean_product(inner(modes, modes), at.x));
}
#endif
