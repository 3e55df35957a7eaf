// Vectors of the two modes in the quad at `here`.
#import gpu/fft/modes
#import engine/solver/components

alias Modes = Components;

fn wavevectors() -> Modes {
    return Modes(wavenumbers_x(here.x), Quad(wavenumber(1u, here.y)), Quad(wavenumber(2u, here.z)));
}

fn inner(a: Modes, b: Modes) -> Quad {
    return a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
}

fn scaled(a: Modes, by: Quad) -> Modes {
    return Modes(a[0] * by, a[1] * by, a[2] * by);
}

// 1/k², and finite for the mean. No other wavenumber is below 1.
fn inverse_square(k: Modes) -> Quad {
    return 1.0 / max(inner(k, k), Quad(0.5));
}

fn solenoidal(a: Modes, k: Modes) -> Modes {
    return a - scaled(k, inner(k, a) * inverse_square(k));
}

// 1 for each mode that is kept, given that the first one is.
fn kept() -> Quad {
    let second = real(is_inside(first_mode(here) + vec3i(1, 0, 0)));
    return Quad(1.0, 1.0, second, second);
}

// ⟨a·b⟩ from the products of the two modes in column `x`. All but those with kx = 0 stand for their conjugates too.
fn mean_product(products: Quad, x: u32) -> Quad {
    let count = select(real(2.0), real(1.0), x == 0u);
    return Quad(dot(products, Quad(count, count, 2.0, 2.0)), 0.0, 0.0, 0.0);
}
