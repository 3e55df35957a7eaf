// A scalar and its gradient, as modes along x.
// FIRST_ROWS has the fields of the first scalar, and of its slopes along y and z.
#import gpu/fft/modes
#import gpu/fft/rows
#binds rows
#needs FIRST_ROWS

fn scalar_modes(index: u32, j: u32) -> FourFields {
    let at = along(0u, j);
    let value = load_rows_field(at, FIRST_ROWS.x + index);
    return FourFields(
        value,
        along_x(value, j),
        load_rows_field(at, FIRST_ROWS.y + index),
        load_rows_field(at, FIRST_ROWS.z + index),
    );
}
