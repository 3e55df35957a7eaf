// One job a field. The bytes of word `field` are the source field, the result field, the operator and the sign.
#import engine/solver/compact/operators
#options ADDS WATCHED
#binds result source
#needs RESIDUAL note_peaks report_peak

fn job_byte(index: u32) -> u32 {
    return (word(field) >> (8u * index)) & 255u;
}

fn stencil() -> Quad {
    let plain = operator_stencil(job_byte(2u));
    return select(plain, Quad(-plain.xyz, plain.w), job_byte(3u) == 1u);
}

fn fetch(at: vec3u) -> Quad {
    return load_source_field(at, job_byte(0u));
}

fn deliver(at: vec3u, value: Quad) {
#if ADDS
    let total = value + load_result_field(at, job_byte(1u));
#else
    let total = value;
#endif
    store_result_field(at, job_byte(1u), total);
#if WATCHED
    note_peaks(RESIDUAL, total);
#endif
}

#if WATCHED
fn report() {
    report_peak(RESIDUAL);
}
#endif
