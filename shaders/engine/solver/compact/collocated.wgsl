// A mean up to the faces, then a derivative back down to the centres.
#import engine/solver/compact/operators
#binds result source
#needs AXIS

fn wanted() -> bool {
    return true;
}

fn operator_of(solve: u32) -> u32 {
    return select(DERIVATIVE_DOWN, MEAN_UP, solve == 0u);
}

fn take(i: u32) -> Quad {
    return load_source_field(along(AXIS, i), field);
}

fn give(i: u32, value: Quad) {
    store_result_field(along(AXIS, i), field, value);
}
