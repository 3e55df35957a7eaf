// Between four packed fields at `here`, and the quads of the four points that it covers.
#import solver/components
#needs ROW_POINTS

alias Block = mat4x4<real>;

fn point(lane: u32) -> vec3u {
    return vec3u(min(4u * here.x + lane, ROW_POINTS - 1u), here.yz);
}

// A row has an even count of points, so its last quad has two or four.
fn is_full() -> bool {
    return ROW_POINTS % 4u == 0u || 4u * here.x + 2u < ROW_POINTS;
}

// The first three lanes of four points.
fn packed_from(a: Quad, b: Quad, c: Quad, d: Quad) -> Components {
    let fields = transpose(Block(a, b, select(Quad(), c, is_full()), select(Quad(), d, is_full())));
    return Components(fields[0], fields[1], fields[2]);
}
