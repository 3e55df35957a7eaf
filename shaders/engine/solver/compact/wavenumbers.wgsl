// `squares` holds each axis's part of a squared wavenumber: quads along x, then a quad for each row and each plane.
#binds squares
#needs POINTS

fn squared_wavenumbers(at: vec3u) -> Quad {
    let first_row = (POINTS.x + 3u) / 4u;
    return squares_at(at.x) + squares_at(first_row + at.y) + squares_at(first_row + POINTS.y + at.z);
}
