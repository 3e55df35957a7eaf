// The lanes of the quads of `engine/closure/flow.wgsl`, as packed fields at the centres.
#import engine/solver/compact/points
#import engine/solver/compact/work
#options VORTICITY
#binds work

struct PackedFlow {
    velocity: Block,
    strain: Block,
    vorticity: Block,
}

fn packed_flow(at: vec3u) -> PackedFlow {
    let velocity = centred_velocity(at);
    let shears = centred_shears(at);
    var flow = PackedFlow();
    flow.velocity = Block(velocity[0], velocity[1], velocity[2], load_work_s_xx(at));
    flow.strain = Block(load_work_s_yy(at), shears[0], shears[1], shears[2]);
#if VORTICITY
    let spin = load_work_normal(at);
    flow.vorticity = Block(spin[2], spin[1], spin[0], Quad());
#endif
    return flow;
}
