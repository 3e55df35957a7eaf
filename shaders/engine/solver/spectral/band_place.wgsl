// Where a small array that is centred on ky = kz = 0 holds a mode.
#needs BAND

fn near_band(mode: vec3i) -> bool {
    return all(vec3u(abs(mode)) <= BAND);
}

fn band_at(mode: vec3i) -> vec3u {
    return vec3u(vec3i(mode.x / 2, mode.yz + vec2i(BAND.yz)));
}
