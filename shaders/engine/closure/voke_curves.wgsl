// ν_s/ν against x = ν_sl/ν for each dissipation spectrum. Equations are those of Voke (1994).
#import gpu/maths

const KOVASZNAY_ONSET: real = 0.19245008972987526; // 3^(−3/2), eq 50

// Eq 52.
fn voke_fit(x: real, beta: real) -> real {
    return max(x + beta * decay_minus_one(Quad(x / beta)).x, 0.0);
}

// Eq 24.
fn voke_cutoff(x: real, beta: real) -> real {
    return max(x - 1.0, 0.0);
}

// Eq 41, as n (3 + 3n + n²) / (1 + n) = x².
fn voke_heisenberg(x: real, beta: real) -> real {
    // Newton's method starts from n = x²/(3 + x).
    var n = x * x / (3.0 + x);
    for (var iteration = 0u; iteration < 5u; iteration++) {
        let t = 1.0 + n;
        n -= (n * (3.0 + n * (3.0 + n)) / t - x * x) / (2.0 * t + 1.0 / (t * t));
    }
    return max(n, 0.0);
}

// Eqs 44 and 45, rearranged so that nothing is subtracted at the end.
fn voke_kovasznay(x: real, beta: real) -> real {
    let a = 1.0 / (3.0 * cube_root(max(x * x, 1.0 / 27.0)));
    let root = max(sqrt((4.0 - a * a * a) / (3.0 * a)) - a, 0.0);
    return select(real(0.0), root * root * root / 8.0, x > KOVASZNAY_ONSET);
}

// Eq 51.
fn voke_shifted_kovasznay(x: real, beta: real) -> real {
    return voke_kovasznay(x + KOVASZNAY_ONSET, beta);
}

// Eq 43, as x² y³ = 1 − exp(−y) with y = ln(1 + 1/n). Newton's method starts above the root.
fn voke_pao(x: real, beta: real) -> real {
    let square = max(x * x, 1e-6);
    var y = 1.0 / max(x, cube_root(square));
    for (var iteration = 0u; iteration < 5u; iteration++) {
        let decay = decay_minus_one(Quad(y)).x;
        y -= (square * y * y * y + decay) / (3.0 * square * y * y - 1.0 - decay);
    }
    let decay = decay_minus_one(Quad(y)).x;
    return select(real(0.0), max(-(1.0 + decay) / decay, 0.0), x > 2e-3);
}
