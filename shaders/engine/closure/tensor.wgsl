// The algebra of 3 × 3 tensors.
#import gpu/maths

const IDENTITY = Matrix(1.0, 0.0, 0.0, 0.0, 1.0, 0.0, 0.0, 0.0, 1.0);

// From (11, 22, 33) and (12, 13, 23).
fn symmetric(normal: Vector, shear: Vector) -> Matrix {
    return Matrix(normal.x, shear.x, shear.y, shear.x, normal.y, shear.z, shear.y, shear.z, normal.z);
}

fn normal_part(a: Matrix) -> Vector {
    return Vector(a[0].x, a[1].y, a[2].z);
}

fn shear_part(a: Matrix) -> Vector {
    return Vector(a[0].y, a[0].z, a[1].z);
}

fn trace(a: Matrix) -> real {
    return a[0].x + a[1].y + a[2].z;
}

fn trace_free(a: Matrix) -> Matrix {
    return a - IDENTITY * (trace(a) / 3.0);
}

// a:b
fn contract(a: Matrix, b: Matrix) -> real {
    return dot(a[0], b[0]) + dot(a[1], b[1]) + dot(a[2], b[2]);
}

fn outer(a: Vector, b: Vector) -> Matrix {
    return Matrix(a * b.x, a * b.y, a * b.z);
}

fn det(a: Matrix) -> real {
    return dot(a[0], cross(a[1], a[2]));
}

// |S| = √(2 S:S)
fn magnitude(strain: Matrix) -> real {
    return sqrt(2.0 * contract(strain, strain));
}
