// The forced modes, 0 < |k| <= K_MAX, in a small array that is centred on ky = kz = 0.
#import solver/spectral/vectors
#options ENERGY GATHER
#binds band state
#needs BAND K_MAX SUMS

fn near_band(mode: vec3i) -> bool {
    return all(vec3u(abs(mode)) <= BAND);
}

fn band_at(mode: vec3i) -> vec3u {
    return vec3u(vec3i(mode.x / 2, mode.yz + vec2i(BAND.yz)));
}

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
fn symmetrised(own: Quad, mirror: Quad) -> Quad {
    return Quad(0.5 * (own.xy + conjugate(mirror).xy), own.zw);
}

fn forced_modes(mode: vec3i) -> Modes {
    if !near_band(mode) { return Modes(); }
    let own = load_band_velocity(band_at(mode));
    if mode.x > 0 { return own; }
    let mirror = load_band_velocity(band_at(mode * vec3i(1, -1, -1)));
    return Modes(symmetrised(own[0], mirror[0]), symmetrised(own[1], mirror[1]), symmetrised(own[2], mirror[2]));
}

fn band_velocity() -> Modes {
    return forced_modes(first_mode(here));
}
#endif

#if ENERGY
fn sample(at: vec3u) -> array<Quad, SUMS> {
    let modes = forced_modes(vec3i(2 * i32(at.x), vec2i(at.yz) - vec2i(BAND.yz)));
    let count = select(real(2.0), real(1.0), at.x == 0u);
    return array<Quad, SUMS>(Quad(dot(inner(modes, modes), Quad(count, count, 2.0, 2.0))));
}
#endif
