// The Hartley modes of a random force. The real part of each complex mode serves kx, and its imaginary part −kx.
#import engine/solver/forces/random_modes
#binds result
#needs BAND GRID

fn run() {
    var modes = Components();
    #unroll 4
        let place = vec3u(4u * here.x + tile, here.yz);
        let mode = vec3i(place) - select(vec3i(), vec3i(GRID), place >= GRID / 2u);
        if place.x < GRID.x && all(vec3u(abs(mode)) <= BAND) {
            let across = u32(abs(mode.x));
            let pair = force_modes(vec3u(across / 2u, vec2u(mode.yz + vec2i(BAND.yz)))) * 1.4142135623730951;
            let lane = 2u * (across % 2u) + u32(mode.x < 0);
            modes[0][tile] = pair[0][lane];
            modes[1][tile] = pair[1][lane];
            modes[2][tile] = pair[2][lane];
        }
    #endunroll
    store_result_velocity(here, modes);
}
