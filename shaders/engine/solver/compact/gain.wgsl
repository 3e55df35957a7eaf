// The factors on the modes that invert a Laplacian, or with BAND those that pick out the forced band.
#import engine/solver/compact/wavenumbers
#options BAND
#needs K_MAX RELAXATION

fn gain(at: vec3u) -> Quad {
    let square = squared_wavenumbers(at);
#if BAND
    return Quad(square > Quad()) * Quad(square <= Quad(K_MAX * K_MAX));
#else
    // No wavenumber but the mean's is near 0.
    return Quad(square > Quad()) * (-RELAXATION / max(square, Quad(0.25)));
#endif
}
