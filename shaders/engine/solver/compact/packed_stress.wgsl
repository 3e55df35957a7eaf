// The lanes of the two quads of `engine/closure/subgrid.wgsl`, as packed fields at the centres.
#import engine/solver/compact/points
#binds work

fn normal_stresses(at: vec3u) -> Block {
    let normal = load_work_normal(at);
    return Block(normal[0], normal[1], normal[2], load_work_eddy_viscosity(at));
}

fn shear_stresses(at: vec3u) -> Block {
    let shear = load_work_shear(at);
    return Block(shear[0], shear[1], shear[2], load_work_detail(at));
}
