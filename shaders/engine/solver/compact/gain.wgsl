// `squares` holds each axis's part of a squared wavenumber: quads along x, then a quad for each row and each plane.
#options BAND
#binds squares
#needs K_MAX POINTS RELAXATION

fn gain(at: vec3u) -> Quad {
    let first_row = (POINTS.x + 3u) / 4u;
    let square = squares_at(at.x) + squares_at(first_row + at.y) + squares_at(first_row + POINTS.y + at.z);
#if BAND
    return Quad(square > Quad()) * Quad(square <= Quad(K_MAX * K_MAX));
#else
    // No wavenumber but the mean's is near 0.
    return Quad(square > Quad()) * (-RELAXATION / max(square, Quad(0.25)));
#endif
}
