// Takes the velocity to the points of a row, forms its products there, and takes those back to modes.
// With KEPT_STRESS, the subgrid fluxes that the first stage has kept at those points are added.
#import gpu/fft/rows
#import engine/solver/settings
#options KEPT_STRESS SCALARS TRACE
#binds result source
#needs FIRST_SCALAR INVERSE_SPACING kept_flux kept_scalar_flux peek poke

fn take(slot: u32, j: u32) {
    let velocity = load_source_velocity(along(0u, j));
    poke_modes(slot, j, FourFields(velocity[0], velocity[1], velocity[2], Quad()));
}

// The first slot gets (uu − ww, vv − ww, uv, uw), and the second vw, with TRACE also ww.
fn multiply(x: u32) {
    let v = peek(0u, x).xyz;
    note_advection(v * INVERSE_SPACING, Vector(1.0));
    var normal = v * v;
    var shear = v.xxy * v.yzz;
#if KEPT_STRESS
    let stress = kept_flux(along(0u, x));
    normal += stress.normal;
    shear += stress.shear;
#endif
    poke(0u, x, Quad(normal.xy - normal.z, shear.xy));
#if TRACE
    poke(1u, x, Quad(shear.z, normal.z, 0.0, 0.0));
#else
    poke(1u, x, Quad(shear.z, 0.0, 0.0, 0.0));
#endif
}

fn give_first(slot: u32, j: u32) {
    let modes = peek_modes(slot, j);
    store_result_xx(along(0u, j), modes[0]);
    store_result_yy(along(0u, j), modes[1]);
    store_result_xy(along(0u, j), modes[2]);
    store_result_xz(along(0u, j), modes[3]);
}

fn give_second(slot: u32, j: u32) {
    let modes = peek_modes(slot, j);
    store_result_yz(along(0u, j), modes[0]);
#if TRACE
    store_result_zz(along(0u, j), modes[1]);
#endif
}

#if SCALARS
// While the first slot still holds the velocity, the scalar `field` passes through the second.
// In the source it follows w.
fn take_scalar(slot: u32, j: u32) {
    poke_modes(slot, j, FourFields(load_source_field(along(0u, j), 3u + field), Quad(), Quad(), Quad()));
}

fn carry(x: u32) {
    var flux = peek(0u, x).xyz * peek(1u, x).x;
#if KEPT_STRESS
    flux += kept_scalar_flux(along(0u, x), field);
#endif
    poke(1u, x, Quad(flux, 0.0));
}

fn give_scalar(slot: u32, j: u32) {
    let modes = peek_modes(slot, j);
    #unroll 3
        store_result_field(along(0u, j), FIRST_SCALAR + 3u * field + tile, modes[tile]);
    #endunroll
}
#endif
