// Stores packed fields as quads at points. An invocation takes the four points of a packed quad, or with BY_POINTS only
// the point `here`, so that the stores of a GPU's warp lie side by side.
#import engine/solver/compact/points
#options BY_POINTS
#binds points

// Where the invocation finds its packed quads.
fn packed_here() -> vec3u {
#if BY_POINTS
    return vec3u(here.x / 4u, here.yz);
#else
    return here;
#endif
}

// Makes four packed fields the lanes of the quad `number`.
fn scatter(number: u32, fields: Block) {
#if BY_POINTS
    store_points_field(here, number, at_lane(fields, here.x % 4u));
#else
    let quads = transpose(fields);
    #unroll 4
        if tile < 2u || is_full() {
            store_points_field(point(tile), number, quads[tile]);
        }
    #endunroll
#endif
}
