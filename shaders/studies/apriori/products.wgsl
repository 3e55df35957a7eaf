// The products that the filter turns into the exact stress.
#binds products velocity

fn run() {
    let u = load_velocity(here).xyz;
    store_products_normal(here, Quad(u * u, 0.0));
    store_products_shear(here, Quad(u.xxy * u.yzz, 0.0));
}
