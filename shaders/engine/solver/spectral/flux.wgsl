// A flux T counts only through k_j T_ij, for the two modes at `here`.
#import engine/solver/spectral/vectors

alias Flux = Modes;

struct Site {
    k: Modes,
    // With GATHERS, the flux that this kernel has transformed along z.
    gathered: Flux,
}

fn plus(a: Flux, b: Flux) -> Flux {
    return a + b;
}

// From (T11, T22) and (T12, T13, T23), where T33 has been taken off the diagonal.
fn flux_along(k: Modes, normal: mat2x4<real>, shear: mat3x4<real>) -> Flux {
    let x = k[0] * normal[0] + k[1] * shear[0] + k[2] * shear[1];
    let y = k[0] * shear[0] + k[1] * normal[1] + k[2] * shear[2];
    let z = k[0] * shear[1] + k[1] * shear[2];
    return Flux(x, y, z);
}

// Likewise the flux q of a scalar counts only through k·q.
// In an array of fluxes, each scalar has two fields after these: kx qx + ky qy, and qz.
const MOMENTUM_FIELDS = 5u;

alias Transport = Quad;

struct ScalarSite {
    k: Modes,
    index: u32,
    gathered: Transport,
}

fn flux_field(scalar: u32) -> u32 {
    return MOMENTUM_FIELDS + 2u * scalar;
}
