// Places between the POINTS of a grid, counted in points along each axis.
#options WALLS
#needs POINTS

struct Place {
    // The point at the lower corner of its cell, which may lie beyond the grid.
    corner: vec3i,
    // How far on from there it lies, from 0 to 1.
    shares: Vector,
}

// The place at this offset from a point. It stays between the first and the last plane of a channel.
fn place_at(point: vec3u, offset: Vector) -> Place {
    var bounded = clamp(offset, -Vector(POINTS), Vector(POINTS));
#if WALLS
    bounded.z = clamp(bounded.z, -real(point.z), real(POINTS.z - 1u - point.z));
#endif
    let whole = floor(bounded);
    return Place(vec3i(point) + vec3i(whole), bounded - whole);
}

// The point that lies so far from the corner of a place. Beyond a wall it is the last one.
fn point_near(place: Place, cells: vec3i) -> vec3u {
    let wanted = place.corner + cells;
    // The corner lies at most one period before the grid.
    var point = vec3u(wanted + 2 * vec3i(POINTS)) % POINTS;
#if WALLS
    point.z = u32(clamp(wanted.z, 0, i32(POINTS.z) - 1));
#endif
    return point;
}

// Each bit of the number of a cell's corner stands for one axis.
fn corner_cells(corner: u32) -> vec3i {
    return vec3i((vec3u(corner) >> vec3u(0u, 1u, 2u)) & vec3u(1u));
}

// The weight of a corner in the trilinear interpolant.
fn corner_weight(place: Place, corner: u32) -> real {
    let shares = select(1.0 - place.shares, place.shares, corner_cells(corner) == vec3i(1));
    return shares.x * shares.y * shares.z;
}
