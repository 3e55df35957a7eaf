// The mean of the velocity at a point and its two neighbours along z, and the sum of their squared departures from it.
#import engine/closure/flow
#options COLUMNS WALLS
#binds formed means

// In a channel the mean shear is no turbulence, so each plane's mean is taken out.
fn departure_at(at: vec3u) -> Vector {
#if WALLS
    return velocity_at(at) - load_means_velocity(vec3u(0u, 0u, at.z)).xyz;
#else
    return velocity_at(at);
#endif
}

#if COLUMNS
fn run() {
    let centre = departure_at(here);
    let above = departure_at(beside_along_z(1)) * reflection(1) - centre;
    let below = departure_at(beside_along_z(-1)) * reflection(-1) - centre;
    let mean = (above + below) / 3.0;
    store_formed(here, Quad(centre + mean, dot(above, above) + dot(below, below) - 3.0 * dot(mean, mean)));
}
#endif
