// Fills the arrays of `engine/solver/spectral/shift.wgsl` for one step.
// Its number gives the offset, so a resume repeats it.
#import gpu/fft/modes
#binds clocks early late
#needs FIRST_PLANE FIRST_ROW SPACING

// 2³² over the first three powers of the root of x⁴ = x + 1. Their multiples cover a cube evenly, so that the aliases
// which one step leaves cancel within a few.
const STRIDES = vec3u(3518319155u, 2882110345u, 2360945575u);

// exp(i angle), for angles up to 2π: a series at a sixteenth of the angle, then four doublings.
fn turned(angles: Quad) -> Quad {
    const ONE = Quad(1.0, 0.0, 1.0, 0.0);
    var less_one = Quad();
    for (var order = 14u; order > 0u; order--) {
        less_one = times_i(less_one + ONE) * (angles / real(16u * order));
    }
    for (var doubling = 0u; doubling < 4u; doubling++) {
        less_one = 2.0 * less_one + times(less_one, less_one);
    }
    return ONE + less_one;
}

fn run() {
    let axis = u32(here.x >= FIRST_ROW) + u32(here.x >= FIRST_PLANE);
    var k = wavenumbers_x(here.x);
    if axis > 0u {
        k = Quad(wavenumber(axis, here.x - select(FIRST_ROW, FIRST_PLANE, axis == 2u)));
    }
    let cells = real((clocks[member].step * STRIDES[axis]) >> 16u) / 65536.0;
    store_early(here, turned(k * (cells * SPACING[axis])));
    store_late(here, turned(k * ((cells + 0.5) * SPACING[axis])));
}
