// Four lines of a packed field side by side in the lanes of a quad.
#options ALONG_X
#needs AXIS LENGTH POINTS deliver fetch peek poke

fn wanted() -> bool {
    return true;
}

#if ALONG_X
// Along x the four lines are rows 4y to 4y + 3, so each 4 × 4 block is transposed on the way in and out.
fn row_at(j: u32, row: u32) -> vec3u {
    return vec3u(j, min(4u * here.y + row, POINTS.y - 1u), here.z);
}

// Makes these rows block j of the line. A line has an even count of points, so its last block has two columns or four.
fn hold_rows(j: u32, rows: mat4x4<real>) {
    let columns = transpose(rows);
    poke(0u, 4u * j, columns[0]);
    poke(0u, 4u * j + 1u, columns[1]);
    if LENGTH % 4u == 0u || 4u * j + 2u < LENGTH {
        poke(0u, 4u * j + 2u, columns[2]);
        poke(0u, 4u * j + 3u, columns[3]);
    }
}

fn held_rows(j: u32) -> mat4x4<real> {
    var columns = mat4x4<real>(peek(0u, 4u * j), peek(0u, 4u * j + 1u), Quad(), Quad());
    if LENGTH % 4u == 0u || 4u * j + 2u < LENGTH {
        columns[2] = peek(0u, 4u * j + 2u);
        columns[3] = peek(0u, 4u * j + 3u);
    }
    return transpose(columns);
}

fn take(j: u32) {
    let rows = mat4x4<real>(fetch(row_at(j, 0u)), fetch(row_at(j, 1u)), fetch(row_at(j, 2u)), fetch(row_at(j, 3u)));
    hold_rows(j, rows);
}

fn give(j: u32) {
    let rows = held_rows(j);
    deliver(row_at(j, 0u), rows[0]);
    deliver(row_at(j, 1u), rows[1]);
    if POINTS.y % 4u == 0u || 4u * here.y + 2u < POINTS.y {
        deliver(row_at(j, 2u), rows[2]);
        deliver(row_at(j, 3u), rows[3]);
    }
}
#else
fn take(i: u32) -> Quad {
    return fetch(along(AXIS, i));
}

fn give(i: u32, value: Quad) {
    deliver(along(AXIS, i), value);
}
#endif
