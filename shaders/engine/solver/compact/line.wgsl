// One `LineJob` a field. With REREADS some take their line from the result. With JOINS they have partners, and with
// MIXED only some do.
#import engine/solver/compact/operators
#options ADDS JOINS MIXED REREADS WATCHED
#binds result source
#needs RESIDUAL note_peaks report_peak

struct LineJob {
    from_field: u32,
    to_field: u32,
    operators: vec2u,
    is_from_result: bool,
    has_partner: bool,
    partner: u32,
    own_weight: real,
    partner_weight: real,
}

var<private> line_job: LineJob;

fn bytes_of(bits: u32) -> vec4u {
    return (vec4u(bits) >> vec4u(0u, 8u, 16u, 24u)) & vec4u(255u);
}

// A job has two words, with a byte for each number. The weights count halves from −1 on, so 2 is none.
fn take_job() {
    let line = bytes_of(word(2u * field));
    let joining = bytes_of(word(2u * field + 1u));
    let weights = 0.5 * vec2<real>(joining.zw) - 1.0;
    line_job = LineJob(line.x, line.y, line.zw, joining.x == 1u, joining.w != 2u, joining.y, weights.x, weights.y);
}

fn operator_of(solve: u32) -> u32 {
    return line_job.operators[solve];
}

// Loads in a branch would wait for each other. So a job loads what it does not need too, but only at one place, which
// stays in the cache.
fn place_if(is_needed: bool, at: vec3u) -> vec3u {
    return select(here, at, is_needed);
}

fn fetch(at: vec3u) -> Quad {
#if REREADS
    let rereads = line_job.is_from_result;
    let of_source = load_source_field(place_if(!rereads, at), select(line_job.from_field, 0u, rereads));
    let of_result = load_result_field(place_if(rereads, at), select(0u, line_job.from_field, rereads));
    return select(of_source, of_result, rereads);
#else
    return load_source_field(at, line_job.from_field);
#endif
}

#if ADDS
fn join(at: vec3u, value: Quad) -> Quad {
    return load_result_field(at, line_job.to_field) + value * line_job.own_weight;
}
#endif

#if JOINS
fn join(at: vec3u, value: Quad) -> Quad {
#if MIXED
    let has_partner = line_job.has_partner;
    let partner = select(Quad(), load_result_field(place_if(has_partner, at), line_job.partner), has_partner);
#else
    let partner = load_result_field(at, line_job.partner);
#endif
    return partner * line_job.partner_weight + value * line_job.own_weight;
}
#endif

fn deliver(at: vec3u, value: Quad) {
    store_result_field(at, line_job.to_field, value);
#if WATCHED
    note_peaks(RESIDUAL, value);
#endif
}

#if WATCHED
fn report() {
    report_peak(RESIDUAL);
}
#endif
