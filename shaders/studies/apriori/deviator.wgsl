// Makes a stress trace-free, in place.
#binds stress

fn run() {
    let normal = load_stress_normal(here).xyz;
    store_stress_normal(here, Quad(normal - (normal.x + normal.y + normal.z) / 3.0, 0.0));
}
