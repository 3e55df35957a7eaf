// Modes to points along y or z. Word `field` names the source field, plus 256 for its derivative.
// With SHIFTED, each mode is first multiplied by the factors that move the grid.
#import gpu/fft/modes
#import gpu/fft/strided
#options OVERLAPS SHIFTED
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

// The mode at position i, or zero if it is not kept.
fn kept_mode(i: u32) -> Quad {
    let source = word(field) % 256u;
#if OVERLAPS
    // A branch would make each load wait for the one before, so a mode that is not kept loads the first and drops it.
    let loaded = load_source_field(place_of(select(0u, i, is_kept(i))), source);
    return select(Quad(), loaded, is_kept(i));
#else
    if is_kept(i) {
        return load_source_field(place_of(i), source);
    }
    return Quad();
#endif
}

fn take(i: u32) -> Quad {
    var value = kept_mode(i);
#if SHIFTED
    let plane = place_of(select(i, 0u, is_in_gap(i))).z;
    value = times(value, times(line_shift, shift_along(plane)));
#endif
    return select(value, times_i(value) * (real(mode_at(i)) * UNITS[AXIS]), word(field) >= 256u);
}

fn give(i: u32, value: Quad) {
    store_result_field(along(AXIS, i), field, value);
}
