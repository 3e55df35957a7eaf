// (uu, vv, ww, uw) of each kx and then of each |ky| in a plane, which sum to the plane's covariances. An invocation
// takes the two kx of a column, or after the COLUMNS of them one |ky|.
#import engine/solver/channel/mode_products
#binds spectra
#needs COLUMNS MODES

fn store_along_x(column: u32) {
    var sums = mat2x4<real>();
    for (var row = 0u; row < MODES.y - 1u; row++) {
        sums += products(column, row);
    }
    store_spectra(along(0u, 2u * column), sums[0]);
    if has_second_mode(column) {
        store_spectra(along(0u, 2u * column + 1u), sums[1]);
    }
}

fn store_along_y(row: u32) {
    let opposite = opposite_row(row);
    var sums = mat2x4<real>();
    for (var column = 0u; column < COLUMNS; column++) {
        sums += products(column, row) + products(column, opposite);
    }
    store_spectra(along(0u, MODES.x / 2u + row), (sums[0] + sums[1]) * select(real(1.0), real(0.5), row == 0u));
}

fn run() {
    if here.x < COLUMNS {
        store_along_x(here.x);
    } else {
        store_along_y(here.x - COLUMNS);
    }
}
