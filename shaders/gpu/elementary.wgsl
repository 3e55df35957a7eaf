// The elementary functions to the last digits of f32 and of f64, which WGSL's own do not promise.
#import gpu/maths
#options F64

// The terms of a series, and the largest argument of `exponential`.
#if F64
const SERIES_TERMS = 11;
const LARGEST_EXPONENT: real = 700.0;
#else
const SERIES_TERMS = 6;
const LARGEST_EXPONENT: real = 87.0;
#endif
const LN_2: real = 0.6931471805599453;

fn nearest_whole(x: real) -> i32 {
    return i32(x + select(real(0.5), real(-0.5), x < 0.0));
}

// sin(x + quarters · π/2), by the series at the nearest angle to 0.
fn turned_sine(x: real, quarters: i32) -> real {
    let half_turns = nearest_whole(x / PI + 0.5 * real(quarters));
    // The first part of π has so few digits that its multiples are exact.
    let multiple = real(half_turns) - 0.5 * real(quarters);
    let angle = (x - multiple * 3.140625) - multiple * 0.0009676535897932385;
    var sum: real = 1.0;
    for (var order = 2 * SERIES_TERMS; order > 0; order -= 2) {
        sum = 1.0 - sum * (angle * angle) * (1.0 / real(order * (order + 1)));
    }
    return select(angle, -angle, (half_turns & 1) == 1) * sum;
}

fn sine(x: real) -> real {
    return turned_sine(x, 0);
}

fn cosine(x: real) -> real {
    return turned_sine(x, 1);
}

fn tangent(x: real) -> real {
    return sine(x) / cosine(x);
}

// base^count, by repeated squaring.
fn whole_power(base: real, count: i32) -> real {
    var result: real = 1.0;
    var square = select(base, 1.0 / base, count < 0);
    for (var left = abs(count); left > 0; left >>= 1u) {
        result *= select(real(1.0), square, (left & 1) == 1);
        square *= select(real(1.0), square, left > 1);
    }
    return result;
}

// exp(x) − 1 for |x| below ln 2.
fn small_growth(x: real) -> real {
    var sum: real = 1.0;
    for (var order = SERIES_TERMS + 6; order > 1; order--) {
        sum = 1.0 + sum * x * (1.0 / real(order));
    }
    return x * sum;
}

fn exponential(x: real) -> real {
    let bounded = clamp(x, -LARGEST_EXPONENT, LARGEST_EXPONENT);
    let doublings = nearest_whole(bounded / LN_2);
    return whole_power(2.0, doublings) * (1.0 + small_growth(bounded - real(doublings) * LN_2));
}

fn hyperbolic_tangent(x: real) -> real {
    let twice = -2.0 * abs(x);
    let less_one = select(exponential(twice) - 1.0, small_growth(max(twice, -LN_2)), twice > -LN_2);
    return select(less_one, -less_one, x > 0.0) / (2.0 + less_one);
}

// As on the host, a negative base takes only a whole exponent.
fn raised(base: real, exponent: real) -> real {
    let whole = i32(clamp(exponent, -1e6, 1e6));
    if real(whole) == exponent {
        return whole_power(base, whole);
    }
    return select(real(0.0), exponential(exponent * logarithm(max(base, 1e-37))), base > 0.0);
}

// arctan x for |x| ≤ 1. The angle is halved twice, and then the series is short.
fn arctangent(x: real) -> real {
    let half = x / (1.0 + sqrt(1.0 + x * x));
    let quarter = half / (1.0 + sqrt(1.0 + half * half));
    var sum: real = 0.0;
    for (var order = 2 * SERIES_TERMS + 1; order > 0; order -= 2) {
        sum = 1.0 / real(order) - quarter * quarter * sum;
    }
    return 4.0 * quarter * sum;
}
