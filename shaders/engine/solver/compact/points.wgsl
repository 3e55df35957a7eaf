// Between four packed fields at `here`, and the quads of the four points that it covers.
#needs ROW_POINTS

alias Block = mat4x4<real>;

fn point(lane: u32) -> vec3u {
    return vec3u(min(4u * here.x + lane, ROW_POINTS - 1u), here.yz);
}

// A row has an even count of points, so its last quad has two or four.
fn is_full() -> bool {
    return ROW_POINTS % 4u == 0u || 4u * here.x + 2u < ROW_POINTS;
}

// The quad of one of the four points.
fn at_lane(fields: Block, lane: u32) -> Quad {
    let quads = transpose(fields);
    let is_odd = (lane & 1u) == 1u;
    return select(select(quads[0], quads[1], is_odd), select(quads[2], quads[3], is_odd), lane >= 2u);
}
