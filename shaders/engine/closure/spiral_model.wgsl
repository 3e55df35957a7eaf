// The functions of the spiral-vortex model: Chung & Pullin (2009), J. Fluid Mech. 631, 281.
#import gpu/maths

// Beyond this κ², K is below the smallest f32.
const LARGEST_KAPPA_SQUARE: real = 80.0;

// exp(−x), to about six digits.
fn decayed(x: Quad) -> Quad {
    var value = 1.0 + decay_minus_one(x * (1.0 / 16.0));
    for (var squaring = 0u; squaring < 4u; squaring++) {
        value *= value;
    }
    return value;
}

// P = ½ κ^(2/3) Γ(−1/3, κ²), for x = κ².
fn subgrid_share(x: real) -> real {
    let small = min(x, 2.0);
    let large = max(x, 2.0);
    var series: real = 1.0;
    var fraction: real = large + 24.0 + 4.0 / 3.0;
    for (var term = 12u; term > 0u; term--) {
        let n = real(term);
        // That of the lower incomplete γ(2/3, x), and Legendre's continued fraction for Γ(−1/3, x).
        series = 1.0 + series * small / (n + 2.0 / 3.0);
        fraction = large + 2.0 * n - 2.0 / 3.0 - n * (n + 1.0 / 3.0) / fraction;
    }
    let decay = decayed(Quad(x)).x;
    // The constant is Γ(2/3).
    let near = 1.5 * (decay * (1.0 + 1.5 * small * series) - 1.3541179394264005 * cube_root(small));
    return select(0.5 * decay / fraction, near, x < 2.0);
}

// sin(πt), by its series about the nearest zero.
fn sine_of_half_turns(t: real) -> real {
    let nearest = u32(t + 0.5);
    let angle = PI * (t - real(nearest));
    let square = angle * angle;
    let sine = angle * (1.0 - square / 6.0 * (1.0 - square / 20.0 * (1.0 - square / 42.0
        * (1.0 - square / 72.0 * (1.0 - square / 110.0)))));
    return select(sine, -sine, nearest % 2u == 1u);
}

// The authors' approximation of Q at κ = 0, where a neighbour lies d filter widths from the vortex's axis.
fn spiral_integral(d_square: real) -> real {
    let d = sqrt(max(d_square, 0.5));
    let far = 12.2946 * cube_root(d_square) - 6.0 - 0.573159 * sine_of_half_turns(d - 0.25) / (d * sqrt(d));
    return select(far, d_square * (7.4022 - 1.82642 * d_square), d < 0.873469);
}
