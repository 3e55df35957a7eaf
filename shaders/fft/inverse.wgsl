// Modes to points along y or z. Word `field` names the source field, plus 256 for its derivative.
#import fft/modes
#import fft/strided
#binds result source
#needs AXIS LENGTH MODES UNITS peek poke

fn take(i: u32) {
    let half = MODES[AXIS] / 2u;
    let k = i32(i) - select(0, i32(LENGTH), i >= half);
    var value = Quad();
    if k > -i32(half) && is_inside(mode_on_line(k)) {
        let index = select(i, i + MODES[AXIS] - 1u - LENGTH, i >= half);
        value = load_source_field(along(AXIS, index), word(field) % 256u);
    }
    poke(i, select(value, times_i(value) * (real(k) * UNITS[AXIS]), word(field) >= 256u));
}

fn give(i: u32) {
    store_result_field(along(AXIS, i), field, peek(i));
}
