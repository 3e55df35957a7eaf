// The last pass to (θ, ∇θ) at points, for the scalar `field`.
#import engine/solver/fourier/scalar_modes
#binds scalars

fn take(slot: u32, j: u32) {
    poke_modes(slot, j, scalar_modes(field, j));
}

fn give(x: u32, value: Quad) {
    store_scalars_field(along(0u, x), field, value);
}
