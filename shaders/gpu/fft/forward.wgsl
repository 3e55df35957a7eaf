// Points to retained modes along y or z.
#import gpu/fft/modes
#import gpu/fft/strided
#binds result source
#needs AXIS

fn begin() {}

fn take(i: u32) -> Quad {
    return load_source_field(along(AXIS, i), field);
}

fn give(i: u32, value: Quad) {
    if is_kept(i) {
        store_result_field(place_of(i), field, value);
    }
}
