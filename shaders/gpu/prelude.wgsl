// What every kernel sees.
#options F64

#if F64
alias real = f64;
#else
alias real = f32;
#endif
alias Vector = vec3<real>;
alias Matrix = mat3x3<real>;
// The unit of every load and store: four reals, or two complex numbers.
alias Quad = vec4<real>;

const PI: real = 3.141592653589793;

// One dispatch: its layers, the gates that must be open, its count of fields, and the words that the host passes.
struct Job {
    first: u32,
    end: u32,
    gate: u32,
    fields: u32,
    words: array<vec4u, 18>,
}

@group(0) @binding(0) var<uniform> job: Job;

// The member of the sweep, the position and the field that this invocation works on.
var<private> member: u32;
var<private> here: vec3u;
var<private> field: u32;

fn word(index: u32) -> u32 {
    return job.words[index >> 2u][index & 3u];
}

// `here`, moved to `index` along `axis`.
fn along(axis: u32, index: u32) -> vec3u {
    return select(here, vec3u(index), vec3u(axis) == vec3u(0u, 1u, 2u));
}

// Multiplies both complex numbers by i.
fn times_i(pair: Quad) -> Quad {
    return Quad(-pair.y, pair.x, -pair.w, pair.z);
}

// The products of two pairs of complex numbers.
fn times(a: Quad, b: Quad) -> Quad {
    return a * b.xxzz + times_i(a) * b.yyww;
}

fn conjugate(pair: Quad) -> Quad {
    return Quad(pair.x, -pair.y, pair.z, -pair.w);
}
