// Modes to points along y or z. Word `field` names the source field, plus 256 for its derivative.
// With SHIFTED, each mode is first multiplied by the factors that move the grid.
#import gpu/fft/modes
#import gpu/fft/strided
#options SHIFTED
#binds result source
#needs AXIS UNITS shift_across shift_along

#if SHIFTED
var<private> line_shift: Quad;

fn begin() {
    line_shift = shift_across(here);
}
#else
fn begin() {}
#endif

fn take(i: u32) -> Quad {
#if SHIFTED
    // A branch would make each load wait for the one before, so a mode that is not kept loads the first and drops it.
    let at = place_of(select(0u, i, is_kept(i)));
    let shifted = times(load_source_field(at, word(field) % 256u), times(line_shift, shift_along(at.z)));
    let value = select(Quad(), shifted, is_kept(i));
#else
    var value = Quad();
    if is_kept(i) {
        value = load_source_field(place_of(i), word(field) % 256u);
    }
#endif
    return select(value, times_i(value) * (real(mode_at(i)) * UNITS[AXIS]), word(field) >= 256u);
}

fn give(i: u32, value: Quad) {
    store_result_field(along(AXIS, i), field, value);
}
