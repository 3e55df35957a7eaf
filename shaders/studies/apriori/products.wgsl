// The products u u that the filter turns into the exact stress. With EXACT they have been filtered, and those of the
// filtered velocity are taken from them.
#options EXACT
#binds products velocity

fn run() {
    let u = load_velocity(here).xyz;
    var normal = Quad(u * u, 0.0);
    var shear = Quad(u.xxy * u.yzz, 0.0);
#if EXACT
    normal = load_products_normal(here) - normal;
    shear = load_products_shear(here) - shear;
#endif
    store_products_normal(here, normal);
    store_products_shear(here, shear);
}
