// The flow of `engine/closure/flow.wgsl`, from packed fields and with no array at points. It is known at one point at
// a time, and with NEIGHBOURS the velocity is known at that point's neighbours along x and y too.
#import engine/solver/compact/packed_flow
#options NEIGHBOURS
#needs POINTS

// The velocities at the neighbours of four points.
struct Neighbours {
    behind_x: Block,
    ahead_x: Block,
    behind_y: Block,
    ahead_y: Block,
}

// All that the closure can ask for at the four points of a quad.
struct Surroundings {
    flow: PackedFlow,
    neighbours: Neighbours,
}

var<private> surroundings: Surroundings;

fn velocity_block(at: vec3u) -> Block {
    let velocity = centred_velocity(at);
    return Block(velocity[0], velocity[1], velocity[2], Quad());
}

fn neighbours_of(quad: vec3u) -> Neighbours {
    let quads_a_row = (POINTS.x + 3u) / 4u;
    let own = transpose(velocity_block(quad));
    let before = transpose(velocity_block(vec3u((quad.x + quads_a_row - 1u) % quads_a_row, quad.yz)));
    let after = transpose(velocity_block(vec3u((quad.x + 1u) % quads_a_row, quad.yz)));
    // A row's last quad may have only two points.
    let is_ragged = POINTS.x % 4u != 0u;
    let last_before = select(before[3], before[1], is_ragged && quad.x == 0u);
    let after_second = select(own[2], after[0], is_ragged && quad.x == quads_a_row - 1u);
    return Neighbours(
        transpose(Block(last_before, own[0], own[1], own[2])),
        transpose(Block(own[1], after_second, own[3], after[0])),
        velocity_block(vec3u(quad.x, (quad.y + POINTS.y - 1u) % POINTS.y, quad.z)),
        velocity_block(vec3u(quad.x, (quad.y + 1u) % POINTS.y, quad.z)),
    );
}

// Must come before the closure is evaluated at the points of this quad.
fn take_surroundings(quad: vec3u) {
    surroundings.flow = packed_flow(quad);
#if NEIGHBOURS
    surroundings.neighbours = neighbours_of(quad);
#endif
}

// `here` is the point whose closure asks.
fn load_flow_field(at: vec3u, part: u32) -> Quad {
    let lane = here.x % 4u;
    var velocity = at_lane(surroundings.flow.velocity, lane);
#if NEIGHBOURS
    let around = surroundings.neighbours;
    let is_ahead = at.xy == (here.xy + 1u) % POINTS.xy;
    let beside_x = select(at_lane(around.behind_x, lane), at_lane(around.ahead_x, lane), is_ahead.x);
    let beside_y = select(at_lane(around.behind_y, lane), at_lane(around.ahead_y, lane), is_ahead.y);
    velocity = select(select(velocity, beside_y, at.y != here.y), beside_x, at.x != here.x);
#endif
    let strain = at_lane(surroundings.flow.strain, lane);
    let vorticity = at_lane(surroundings.flow.vorticity, lane);
    return select(velocity, select(strain, vorticity, part == 2u), part > 0u);
}
