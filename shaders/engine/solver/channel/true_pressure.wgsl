// p = P − T33, where P has no mean in any plane.
#import engine/closure/flow
#binds pressure

fn pressure_at(at: vec3u, tau33: real) -> real {
    let w = velocity_at(at).z;
    return load_pressure(at).x - 0.5 * w * w - tau33;
}
