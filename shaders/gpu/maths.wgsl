// Functions that WGSL lacks in f64, or gives too coarsely. None cuts off above the smallest normal f32s.
#options F64

// a / b, and 0 where b is not positive.
fn ratio(a: real, b: real) -> real {
    return select(real(0.0), a / select(real(1.0), b, b > 0.0), b > 0.0);
}

fn largest(v: Vector) -> real {
    return max(max(abs(v.x), abs(v.y)), abs(v.z));
}

// The cube root of x >= 0: a third of the exponent bits, refined by Halley's method.
fn cube_root(x: real) -> real {
    let seed = f32(x);
    // The integer restores the exponent's bias, of which the division left only a third.
    var root = real(bitcast<f32>(u32(f32(bitcast<u32>(seed)) * (1.0 / 3.0)) + 709921077u));
#if F64
    root = halley(root, x);
#endif
    return select(real(0.0), halley(halley(root, x), x), seed > 1e-37);
}

// One step towards the cube root of x, which triples the correct digits.
fn halley(root: real, x: real) -> real {
    let cube = root * root * root;
    return root + root * ((x - cube) / (2.0 * cube + x));
}

// exp(-x) - 1 for x >= 0, to full relative precision: a series at x / 2^n, then n doublings. Each uses
// exp(2y) - 1 = (exp(y) - 1) (2 + (exp(y) - 1)).
fn decay_minus_one(x: Quad) -> Quad {
#if F64
    let reduced = min(x, Quad(40.0)) * (-1.0 / 1024.0);
    let tail = 1.0 + reduced / 6.0 * (1.0 + reduced / 7.0 * (1.0 + reduced / 8.0));
    var less_one = reduced
        * (1.0 + reduced / 2.0 * (1.0 + reduced / 3.0 * (1.0 + reduced / 4.0 * (1.0 + reduced / 5.0 * tail))));
    for (var doubling = 0u; doubling < 10u; doubling++) {
        less_one *= 2.0 + less_one;
    }
#else
    let reduced = min(x, Quad(18.0)) * (-1.0 / 32.0);
    let tail = 1.0 / 24.0 + reduced * (1.0 / 120.0 + reduced * (1.0 / 720.0));
    var less_one = reduced * (1.0 + reduced * (1.0 / 2.0 + reduced * (1.0 / 6.0 + reduced * tail)));
    for (var doubling = 0u; doubling < 5u; doubling++) {
        less_one *= 2.0 + less_one;
    }
#endif
    return less_one;
}

// ln x for a positive x within the range of f32: its exponent, and the series of 2 atanh for the rest.
fn logarithm(x: real) -> real {
    // The factor √2 rounds the exponent to the nearest, so that the rest lies between 1/√2 and √2.
    let exponent = i32(bitcast<u32>(f32(x) * 1.4142135) >> 23u) - 127;
    let rest = x / real(bitcast<f32>(u32(exponent + 127) << 23u));
    let t = (rest - 1.0) / (rest + 1.0);
    var sum: real = 0.0;
    for (var order = 21; order > 0; order -= 2) {
        sum = 1.0 / real(order) + t * t * sum;
    }
    // The constant is ln 2.
    return real(exponent) * 0.6931471805599453 + 2.0 * t * sum;
}

// (sin, cos) of this many whole turns, by their series at the nearest angle to 0.
fn turn(turns: real) -> vec2<real> {
    let angle = 2.0 * PI * (turns - real(i32(turns + select(real(0.5), real(-0.5), turns < 0.0))));
    var sums = vec2<real>(1.0);
    for (var order = 30.0; order > 0.0; order -= 2.0) {
        sums = 1.0 - sums * angle * angle / vec2<real>(vec2(order + 1.0, order - 1.0) * order);
    }
    return vec2(sums.x * angle, sums.y);
}
