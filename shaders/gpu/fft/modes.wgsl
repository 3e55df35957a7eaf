// Wavenumbers of an array of modes, and which of them are kept.
#needs ELLIPSOID ELLIPSOID_LIMIT MODES UNITS

// The signed index of row or plane `index`, which run 0, 1, …, −1 and leave out the Nyquist mode.
fn signed_mode(axis: u32, index: u32) -> i32 {
    return i32(index) - select(0, i32(MODES[axis]) - 1, index >= MODES[axis] / 2u);
}

// The indices of the first of the two modes in the quad at `at`.
fn first_mode(at: vec3u) -> vec3i {
    return vec3i(2 * i32(at.x), signed_mode(1u, at.y), signed_mode(2u, at.z));
}

// Whether the truncation keeps this mode. Where it is not spherical, the weights are zero and all modes are kept.
fn is_inside(mode: vec3i) -> bool {
    let terms = vec3u(mode * mode) * ELLIPSOID;
    return terms.x + terms.y + terms.z < ELLIPSOID_LIMIT;
}

// kx for each lane of column `x`.
fn wavenumbers_x(x: u32) -> Quad {
    return (real(2u * x) + Quad(0.0, 0.0, 1.0, 1.0)) * UNITS.x;
}

// The derivative along x of the modes in column `x`.
fn along_x(modes: Quad, x: u32) -> Quad {
    return times_i(modes) * wavenumbers_x(x);
}

fn wavenumber(axis: u32, index: u32) -> real {
    return real(signed_mode(axis, index)) * UNITS[axis];
}
