// The weight of each point along each axis, in the interpolant at the place `field`.
// That place is given as shares of the sides.
#import gpu/maths
#import engine/solver/ticks
#options WALLS
#binds along_z clocks places settings weights
#needs GRID STAGGER

// The Fourier interpolant of an even count of points, so many periods from one of them.
fn periodic(periods: real, count: u32) -> real {
    let nearest = periods - real(i32(periods + 4.5) - 4);
    let half_turn = turn(0.5 * nearest);
    let interpolant = turn(0.5 * nearest * real(count)).x * half_turn.y / (real(count) * half_turn.x);
    return select(interpolant, real(1.0), abs(nearest) < 1e-20);
}

fn run() {
    let axis = u32(here.x >= GRID.x) + u32(here.x >= GRID.x + GRID.y);
    let index = here.x - vec3u(0u, GRID.x, GRID.x + GRID.y)[axis];
#if WALLS
    if axis == 2u {
        store_weights_field(here, field, along_z_at(field * GRID.z + index));
        return;
    }
#endif
    // The device holds the flow as seen from a frame that moves with its mean.
    let drift = settings[member].drift[axis]
        - settings[member].leg_drift[axis] * share_of_leg(clocks[member].remaining);
    let periods = places_at(field)[axis] - (drift - real(i32(drift))) - real(index) / real(GRID[axis]);
    var weights = Quad(periodic(periods, GRID[axis]));
    // On a staggered grid the component along this axis lies apart from the others.
    weights = select(
        weights,
        Quad(periodic(periods - STAGGER / real(GRID[axis]), GRID[axis])),
        vec4u(0u, 1u, 2u, 3u) == vec4u(axis),
    );
    store_weights_field(here, field, weights);
}
