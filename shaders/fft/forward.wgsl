// Points to retained modes along y or z.
#import fft/modes
#import fft/strided
#binds result source
#needs AXIS LENGTH peek poke

fn take(i: u32) {
    poke(i, load_source_field(along(AXIS, i), field));
}

fn give(index: u32) {
    let k = signed_mode(AXIS, index);
    if is_inside(mode_on_line(k)) {
        store_result_field(along(AXIS, index), field, peek(u32(k + select(0, i32(LENGTH), k < 0))));
    }
}
