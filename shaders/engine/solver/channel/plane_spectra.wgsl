// (uu, vv, ww, uw) of each kx and |ky|, in a plane that is one of the regions. An invocation takes two kx.
#import engine/solver/channel/mode_products
#binds regions spectra

fn run() {
    let region = regions_at(here.z).x;
    if region < 0.0 {
        return;
    }
    let share = select(real(1.0), real(0.5), here.y == 0u);
    let sums = (products(here.x, here.y) + products(here.x, opposite_row(here.y))) * share;
    store_spectra(vec3u(2u * here.x, here.y, u32(region)), sums[0]);
    if has_second_mode(here.x) {
        store_spectra(vec3u(2u * here.x + 1u, here.y, u32(region)), sums[1]);
    }
}
