// The right side's weights (before, middle, after) and the root r of each operator, in the order of `Operator`.
#needs MEAN_ROOT MEAN_WEIGHT SLOPE_ROOT SLOPE_WEIGHT

fn operator_stencil(index: u32) -> Quad {
    let is_slope = index < 2u;
    let weight = select(MEAN_WEIGHT, SLOPE_WEIGHT, is_slope);
    let lower = select(weight, -weight, is_slope);
    let weights = select(Vector(lower, weight, 0.0), Vector(0.0, lower, weight), index % 2u == 0u);
    return Quad(weights, select(MEAN_ROOT, SLOPE_ROOT, is_slope));
}
