// Sums the second, third and fourth powers of δq = q(x + r) − q(x), for each chosen quad q and with r along AXIS.
// The separation's number is `here.y`, and the sum runs over the rows of a plane. With ALONG_Z it is `here.z`, and the
// sum runs over the planes of a row.
#options ALONG_Z
#binds partial regions separations
#needs AXIS POINTS QUADS SUMS_A_ROW chosen_at

fn run() {
#if ALONG_Z
    let separation = u32(separations_at(here.z).x);
    let rows = POINTS.z;
#else
    let separation = u32(separations_at(here.y).x);
    let rows = select(POINTS.y, 0u, regions_at(here.z).x < 0.0);
#endif
    var sums = array<mat3x4<real>, QUADS>();
    for (var row = 0u; row < rows; row++) {
        for (var x = here.x; x < POINTS.x; x += SUMS_A_ROW) {
#if ALONG_Z
            let at = vec3u(x, here.y, row);
#else
            let at = vec3u(x, row, here.z);
#endif
            var further = at;
            further[AXIS] = (at[AXIS] + separation) % POINTS[AXIS];
            let near = chosen_at(at);
            let far = chosen_at(further);
            #unroll QUADS
                let increment = far[tile] - near[tile];
                let square = increment * increment;
                sums[tile] += mat3x4(square, square * increment, square * square);
            #endunroll
        }
    }
    #unroll QUADS
        store_partial_field(here, 3u * tile, sums[tile][0]);
        store_partial_field(here, 3u * tile + 1u, sums[tile][1]);
        store_partial_field(here, 3u * tile + 2u, sums[tile][2]);
    #endunroll
}
