// What a subgrid flux takes and gives.
// A flux is `fn scalar_flux(cell: Cell, stress: Stress, scalar: Scalar) -> ScalarFlux`.

struct Scalar {
    // Its place among the case's scalars, in the order of their names.
    index: u32,
    // The whole gradient, with the mean one.
    gradient: Vector,
    diffusivity: real,
}

struct ScalarFlux {
    // The scalar's equation has −∇·q.
    q: Vector,
    // The diffusivity whose limit the time step must respect.
    stiffness: real,
}

fn eddy_flux(scalar: Scalar, diffusivity: real) -> ScalarFlux {
    return ScalarFlux(scalar.gradient * -diffusivity, diffusivity);
}
