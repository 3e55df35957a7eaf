// τ = K (I − e eᵀ), with K = P(κ) ⟨F2⟩/⟨Q⟩ over the 26 neighbours: Chung & Pullin (2009).
#import engine/closure/cell
#import engine/closure/eigen
#import engine/closure/spiral_columns
#import engine/closure/spiral_model
#binds columns gaps
#needs DIRECTIONS POINTS REACH STEPS

// Σ |u(x + r) − u(x)|², from the mean and the scatter of each of nine columns.
fn structure_sum() -> real {
    let centre = departure_at(here);
    var sum: real = 0.0;
    for (var index = 0u; index < 9u; index++) {
        let place = (here.xy + POINTS.xy + vec2u(index % 3u, index / 3u) * REACH - REACH) % POINTS.xy;
        let column = load_columns(vec3u(place, here.z));
        sum += column.w + 3.0 * dot(column.xyz - centre, column.xyz - centre);
    }
    return sum;
}

// Σ Q. It is even in r, so four of the plane's own neighbours stand for eight, and in a box those above for those
// below.
fn integral_sum(dyad: Matrix, width: real, gaps: vec2<real>) -> real {
    var sum: real = 0.0;
    for (var index = 0u; index < DIRECTIONS; index++) {
        // The first four directions lie in the plane, the next nine above it, and any others below it.
        let place = (index + 5u) % 9u;
        let height = select(select(gaps.y, gaps.x, index < 13u), real(0.0), index < 4u);
        let r = Vector((real(place % 3u) - 1.0) * STEPS.x, (real(place / 3u) - 1.0) * STEPS.y, height) / width;
        let weight = select(real(1.0), real(2.0), index < 4u || DIRECTIONS == 13u);
        sum += weight * spiral_integral(max(dot(r, r) - dot(r, dyad * r), 0.0));
    }
    return sum;
}

fn closure(cell: Cell) -> Stress {
    // The distances to the planes above and below, and 0 in a wall.
    let gaps = gaps_at(homogeneous_at().z).xy;
    let axes = eigen(cell.strain);
    // κ = πλ/Δ, with λ² = 2ν/(3a).
    let kappa_square = ratio(2.0 / 3.0 * PI * PI * cell.viscosity, axes.values.z * squared(cell.width));
    let is_idle = axes.values.z <= 0.0 || kappa_square > LARGEST_KAPPA_SQUARE || gaps.x == 0.0;
    let share = select(subgrid_share(min(kappa_square, LARGEST_KAPPA_SQUARE)), real(0.0), is_idle);
    var stress = tensor_stress(
        (IDENTITY - axes.upper) * (share * ratio(structure_sum(), integral_sum(axes.upper, cell.width, gaps))),
    );
    stress.resolution = min(kappa_square, LARGEST_KAPPA_SQUARE);
    return stress;
}
