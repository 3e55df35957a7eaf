// A mean up to the faces, then a derivative back down to the centres.
#import engine/solver/compact/operators
#binds result source
#needs AXIS

var<private> turned: bool;

fn wanted() -> bool {
    return true;
}

fn turn() {
    turned = true;
}

fn stencil() -> Quad {
    return operator_stencil(select(2u, 1u, turned));
}

fn take(i: u32) -> Quad {
    return load_source_field(along(AXIS, i), field);
}

fn give(i: u32, value: Quad) {
    store_result_field(along(AXIS, i), field, value);
}
