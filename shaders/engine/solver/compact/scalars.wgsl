// Gathers each scalar and its gradient at the centres into one quad at each point.
#import engine/solver/compact/scatter
#binds state work
#needs FACE_VALUES FIRST_SCALAR SCALAR_COUNT

fn run() {
    let at = packed_here();
    for (var index = 0u; index < SCALAR_COUNT; index++) {
        let slopes = FACE_VALUES + 3u * index;
        scatter(index, Block(
            load_state_field(at, FIRST_SCALAR + index),
            load_work_field(at, slopes),
            load_work_field(at, slopes + 1u),
            load_work_field(at, slopes + 2u),
        ));
    }
}
