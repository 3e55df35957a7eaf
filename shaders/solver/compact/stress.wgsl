// Evaluates the closure at the four centres that a quad covers, and stores its stress as six packed fields.
#import closure/tensor
#import solver/compact/points
#import solver/components
#import solver/settings
#binds result
#needs stress_here

fn run() {
    let quad = here;
    let count = select(2u, 4u, is_full());
    var normal = Components();
    var shear = Components();
    for (var lane = 0u; lane < count; lane++) {
        here.x = 4u * quad.x + lane;
        let tau = stress_here().tau;
        normal = with_lane(normal, lane, normal_part(tau));
        shear = with_lane(shear, lane, shear_part(tau));
    }
    store_result_normal(quad, normal);
    store_result_shear(quad, shear);
    report_limits();
}

fn with_lane(fields: Components, lane: u32, value: Vector) -> Components {
    let chosen = vec4u(0u, 1u, 2u, 3u) == vec4u(lane);
    return Components(select(fields[0], Quad(value.x), chosen), select(fields[1], Quad(value.y), chosen), select(fields[2], Quad(value.z), chosen));
}
