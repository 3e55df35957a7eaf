// Eigenvalues and eigenvector dyads of a symmetric, trace-free tensor, without trigonometry.
#import engine/closure/tensor
#options F64

struct Eigen {
    // Ascending.
    values: Vector,
    // e2 e2ᵀ and e3 e3ᵀ. Both are I/3 for a zero tensor.
    middle: Matrix,
    upper: Matrix,
}

// The largest root of λ³ − 3λ = d for d in [0, 2], which is at least √3 from the others.
fn isolated_root(d: real) -> real {
    // A quadratic fit, which Newton's method then refines.
    var root = 1.7320508 + d * (0.16070 - 0.013363 * d);
#if F64
    root -= (root * (root * root - 3.0) - d) / (3.0 * root * root - 3.0);
#endif
    root -= (root * (root * root - 3.0) - d) / (3.0 * root * root - 3.0);
    return root - (root * (root * root - 3.0) - d) / (3.0 * root * root - 3.0);
}

fn eigen(tensor: Matrix) -> Eigen {
    // Dividing by the largest entry first keeps the squares within range.
    let size = largest(Vector(largest(tensor[0]), largest(tensor[1]), largest(tensor[2])));
    let bounded = trace_free(tensor * (1.0 / max(size, 1e-37)));
    let norm = sqrt(contract(bounded, bounded) / 6.0);
    if norm < 1e-6 {
        return Eigen(Vector(), IDENTITY * (1.0 / 3.0), IDENTITY * (1.0 / 3.0));
    }

    // With b:b = 6 and det b >= 0, the largest eigenvalue of b stands apart.
    let stretching = det(bounded) >= 0.0;
    let b = bounded * (select(real(-1.0), real(1.0), stretching) / norm);
    let root = isolated_root(det(b));
    // The adjugate of b − λI is a multiple of e eᵀ.
    let dyad = b * b + b * root + IDENTITY * (root * root - 3.0);
    let better = select(dyad[1], dyad[0], dyad[0].x > dyad[1].y);
    let column = select(better, dyad[2], dyad[2].z > max(dyad[0].x, dyad[1].y));
    let e = column / sqrt(dot(column, column));

    // The other two come from the 2 × 2 problem in an orthonormal basis (p, q) of the plane normal to e.
    let side = select(real(-1.0), real(1.0), e.z >= 0.0);
    let bend = -1.0 / (side + e.z);
    let p = Vector(1.0 + side * e.x * e.x * bend, side * e.x * e.y * bend, -side * e.x);
    let q = Vector(e.x * e.y * bend, side + e.y * e.y * bend, -e.y);
    let bp = b * p;
    let split = vec2(dot(p, bp) + 0.5 * root, dot(q, bp));
    let gap = sqrt(dot(split, split));
    let turn = select(vec2<real>(1.0, 0.0), split / max(gap, 1e-18), gap > 1e-18);
    let apart = outer(e, e);
    let plane = (IDENTITY - apart) * 0.5;
    let tilt = (outer(p, p) - outer(q, q)) * (0.5 * turn.x) + (outer(p, q) + outer(q, p)) * (0.5 * turn.y);

    // Where b is the negated tensor, the order turns round, and the upper dyad is the one that lies in the plane.
    let values = Vector(-0.5 * root - gap, -0.5 * root + gap, root) * (size * norm);
    let weight = real(stretching);
    return Eigen(
        select(-values.zyx, values, stretching),
        plane + tilt,
        apart * weight + (plane - tilt) * (1.0 - weight),
    );
}
