// Makes a stress trace-free, in place. With EXACT it holds G(u u), from which Gu Gu is taken first.
#options EXACT
#binds stress velocity

fn run() {
    var normal = load_stress_normal(here).xyz;
#if EXACT
    let velocity = load_velocity(here).xyz;
    normal -= velocity * velocity;
    store_stress_shear(here, load_stress_shear(here) - Quad(velocity.xxy * velocity.yzz, 0.0));
#endif
    store_stress_normal(here, Quad(normal - (normal.x + normal.y + normal.z) / 3.0, 0.0));
}
