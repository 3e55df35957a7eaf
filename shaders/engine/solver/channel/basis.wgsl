// Shen's bases: φ_m = L_m − L_(m+2), and ψ_m = φ_m − clamping(m) φ_(m+2), whose slope is −(2m + 3) φ_(m+1).
// The state holds `w` in the ψ, and `eta`, η = ωz, in the φ. The mean has no η, and holds U + iV there.
// An open-ended basis has OPEN_TERMS more, which come first. They have the orders −2 and −1, and are what is left when
// there are no polynomials below L_0: φ is −L_0 and −L_1, and ψ lacks its own φ. The slope of the second ψ gains L_0.
// Where the fluid slips along modelled walls, φ_m = cos κ_m (1 + z) and ψ_m = φ_m′.
#import gpu/fft/modes
#needs DEGREE HIGHEST_NORM OPEN_TERMS

// 2n + `offset`, where n is the order of term m.
fn twice_order_plus(m: u32, offset: u32) -> real {
    return real(i32(2u * m + offset) - i32(2u * OPEN_TERMS));
}

fn clamping(m: u32) -> real {
    return twice_order_plus(m, 3u) / twice_order_plus(m, 7u);
}

// ∫ L_m², as the grid's quadrature gives it.
fn norm(m: u32) -> real {
    return select(2.0 / real(2u * m + 1u), HIGHEST_NORM, m == DEGREE);
}

fn normal_wavenumber(m: u32) -> real {
    return real(m) * (0.5 * PI);
}

fn normal_square(m: u32) -> real {
    return normal_wavenumber(m) * normal_wavenumber(m);
}

fn mode(m: u32) -> vec3u {
    return vec3u(here.xy, m);
}

fn squared_wavenumbers() -> Quad {
    let kx = wavenumbers_x(here.x);
    let ky = wavenumber(1u, here.y);
    return kx * kx + ky * ky;
}

fn holds_mean() -> bool {
    return all(here.xy == vec2u());
}

// 1/k², and 0 for the mean.
fn inverse_squares() -> Quad {
    let squares = squared_wavenumbers();
    return select(Quad(), 1.0 / max(squares, Quad(1e-20)), squares > Quad());
}

// i k·(a, b) and i k×(a, b)
fn plane_divergence(a: Quad, b: Quad) -> Quad {
    return times_i(wavenumbers_x(here.x) * a + wavenumber(1u, here.y) * b);
}

fn plane_curl(a: Quad, b: Quad) -> Quad {
    return times_i(wavenumbers_x(here.x) * b - wavenumber(1u, here.y) * a);
}
