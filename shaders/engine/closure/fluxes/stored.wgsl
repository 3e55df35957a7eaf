// The flux of a staged closure, which `engine/closure/script/closure.wgsl` has stored.
#import engine/closure/mixing
#binds formed

fn custom_scalar_flux(cell: Cell, stress: Stress, scalar: Scalar) -> ScalarFlux {
    let stored = load_formed_field(here, 2u + scalar.index);
    return ScalarFlux(stored.xyz, stored.w);
}
