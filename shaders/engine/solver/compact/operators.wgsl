// The stencils of a line's tridiagonal solves. `operator_of(n)` gives the operator of solve n, counting from 0.
#needs MEAN_ROOT MEAN_WEIGHT SLOPE_ROOT SLOPE_WEIGHT operator_of

// In the order of `Operator`.
const DERIVATIVE_UP = 0u;
const DERIVATIVE_DOWN = 1u;
const MEAN_UP = 2u;
const MEAN_DOWN = 3u;
const IDENTITY_OPERATOR = 4u;

var<private> solves_begun: u32;

// The right side's weights (before, middle, after) and the root r.
fn operator_stencil(index: u32) -> Quad {
    let is_slope = index < MEAN_UP;
    let weight = select(MEAN_WEIGHT, SLOPE_WEIGHT, is_slope);
    let lower = select(weight, -weight, is_slope);
    let weights = select(Vector(lower, weight, 0.0), Vector(0.0, lower, weight), index % 2u == 0u);
    let compact = Quad(weights, select(MEAN_ROOT, SLOPE_ROOT, is_slope));
    return select(compact, Quad(0.0, 1.0, 0.0, 0.0), index == IDENTITY_OPERATOR);
}

// Each invocation calls this once for each solve.
fn stencil() -> Quad {
    solves_begun++;
    return operator_stencil(operator_of(solves_begun - 1u));
}
