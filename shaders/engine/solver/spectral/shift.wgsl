// exp(i k·δ), which moves the grid by δ. The array has a quad for each column of modes, then for each row and each
// plane.
#binds shifts
#needs FIRST_PLANE FIRST_ROW

fn shift_across(at: vec3u) -> Quad {
    return times(load_shifts(vec3u(at.x, 0u, 0u)), load_shifts(vec3u(FIRST_ROW + at.y, 0u, 0u)));
}

fn shift_along(plane: u32) -> Quad {
    return load_shifts(vec3u(FIRST_PLANE + plane, 0u, 0u));
}
