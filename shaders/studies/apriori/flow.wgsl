// The flow of `engine/closure/flow.wgsl`, from a velocity and its derivatives. With MEANS, only that velocity with the
// mean of each plane added.
#options MEANS
#binds along_x along_y along_z flow means velocity

fn run() {
#if MEANS
    store_flow(here, load_velocity(here) + load_means(vec3u(0u, 0u, here.z)));
#else
    let x = load_along_x(here);
    let y = load_along_y(here);
    let z = load_along_z(here);
    store_flow_velocity(here, Quad(load_velocity(here).xyz, x[0]));
    store_flow_strain(here, Quad(y[1], 0.5 * Vector(y[0] + x[1], z[0] + x[2], z[1] + y[2])));
    store_flow_vorticity(here, Quad(y[2] - z[1], z[0] - x[2], x[1] - y[0], 0.0));
#endif
}
