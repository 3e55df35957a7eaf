// The further types and functions of a closure that filters, averages, remembers or reads the scalars.
#import engine/closure/flow
#options WALLS
#needs CASE_SCALARS velocity_unit

// A matrix of which only six entries are filtered or averaged.
alias Symmetric = Matrix;

// The types of the members of `struct Memory`.
alias InPlace = real;
alias OnPathLines = real;
alias Transported = real;

// A transported field e obeys De/Dt = source − sink e + ∇·(diffusivity ∇e).
struct Transport {
    source: real,
    // A rate, whose unit is one over a time.
    sink: real,
    diffusivity: real,
}

// A velocity near the stream's, which no test filter changes. F(u u) − Fu Fu keeps more digits if u is relative to it.
fn stream_velocity() -> Vector {
#if WALLS
    // The filters stay within a plane, so any one of its points serves.
    return velocity_at(vec3u(0u, 0u, here.z)) * velocity_unit();
#else
    // A box's velocity is relative to its mean already.
    return Vector();
#endif
}

// Each scalar and its whole gradient, and last the zeros that stand for one which the case lacks.
var<private> scalars_here: array<Quad, CASE_SCALARS + 1u>;

fn scalar_count() -> u32 {
    return CASE_SCALARS;
}

fn scalar_value(index: u32) -> real {
    return scalars_here[min(index, CASE_SCALARS)].x;
}

fn scalar_gradient(index: u32) -> Vector {
    return scalars_here[min(index, CASE_SCALARS)].yzw;
}
