// Homogeneous averages of the flow's three quads, and of (S:S, ω·ω).
#import engine/closure/flow
#binds flow
#needs SUMS

fn sample(at: vec3u) -> array<Quad, SUMS> {
    let velocity_quad = load_flow_velocity(at);
    let strain_quad = load_flow_strain(at);
    let strain = strain_from(velocity_quad, strain_quad);
    let vorticity = vorticity_at(at);
    let squares = Quad(contract(strain, strain), dot(vorticity, vorticity), 0.0, 0.0);
    return array(velocity_quad, strain_quad, Quad(vorticity, 0.0), squares);
}
