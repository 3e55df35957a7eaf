// The modes of a flux T at `here`. A term gives them for the wavevectors there.
#import solver/spectral/vectors

alias Site = Modes;

// `normal` is (T11 − T33, T22 − T33) and `shear` (T12, T13, T23). T33 is known only with TRACE.
struct Flux {
    normal: mat2x4<real>,
    shear: mat3x4<real>,
    zz: Quad,
}

fn plus(a: Flux, b: Flux) -> Flux {
    return Flux(a.normal + b.normal, a.shear + b.shear, a.zz + b.zz);
}

// k_j T_ij, less k_i T33.
fn flux_along(k: Modes, flux: Flux) -> Modes {
    let xy = flux.shear[0];
    let xz = flux.shear[1];
    let yz = flux.shear[2];
    return Modes(k[0] * flux.normal[0] + k[1] * xy + k[2] * xz, k[0] * xy + k[1] * flux.normal[1] + k[2] * yz, k[0] * xz + k[1] * yz);
}
