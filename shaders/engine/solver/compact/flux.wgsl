// Three fluxes T_ab: (T11, T22, T33) at the centres, or (T12, T13, T23) on the edges.
#import engine/solver/components

alias Flux = Components;

// What is known where they lie.
struct Site {
    u_a: Components,
    u_b: Components,
    // ∂u_b/∂x_a + ∂u_a/∂x_b
    twice_strain: Components,
}

fn plus(a: Flux, b: Flux) -> Flux {
    return a + b;
}

fn each_product(a: Components, b: Components) -> Components {
    return Components(a[0] * b[0], a[1] * b[1], a[2] * b[2]);
}
