// The steps to a scalar's flux, which is held as the normal part of a stress. Word 0 is the scalar.
#options CARRIED DIFFERENTIATED EXACT GATHER MODELLED PRODUCTS SLOPES
#binds along_x along_y along_z counterpart flux fluxes scalars values velocity

#if DIFFERENTIATED
fn slopes_of(index: u32) -> Vector {
    return Vector(load_along_x(here)[index], load_along_y(here)[index], load_along_z(here)[index]);
}
#endif

fn run() {
    let index = word(0u);
#if PRODUCTS
    store_flux_normal(here, Quad(load_velocity(here).xyz * load_values(here)[index], 0.0));
    store_flux_shear(here, Quad());
#endif
#if EXACT
    // G(uθ) − Gu Gθ
    let value = load_values(here)[index];
    store_flux_normal(here, load_flux_normal(here) - Quad(load_velocity(here).xyz * value, 0.0));
#endif
#if CARRIED
    store_counterpart(here, Quad(load_values(here)[index], 0.0, 0.0, 0.0));
#endif
#if SLOPES
    store_counterpart(here, Quad(slopes_of(index), 0.0));
#endif
#if GATHER
    store_scalars_field(here, index, Quad(load_values(here)[index], slopes_of(index)));
#endif
#if MODELLED
    store_flux_normal(here, Quad(load_fluxes_field(here, index).xyz, 0.0));
    store_flux_shear(here, Quad());
#endif
}
