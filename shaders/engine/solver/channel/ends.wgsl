// The conditions at the ends of an open-ended basis. Only its first two terms, e and o, reach the ends: η or a scalar
// is o − e at the lower one and −(e + o) at the upper. For w the same holds of its slope, with the sign of o turned.
// A free-slip end and a flux need no constraint, since the Galerkin method meets them by itself.
#import engine/solver/channel/stepping
#options LOAD OPEN_ENDED SCALARS STEP
#binds settings
#needs FIRST_SCALAR

#if OPEN_ENDED
fn is_held(place: u32, end: u32) -> bool {
#if SCALARS
    return settings[member].holds[1u + place - FIRST_SCALAR][end] > 0.0;
#else
    return settings[member].holds[0][end] > 0.0;
#endif
}

// What a wall holds an unknown at when the stage is over. That is 0 but for the means of the planes.
fn held_value(place: u32, end: u32) -> Quad {
#if SCALARS
#if STEP
    let moment = word(0u) + 1u;
#else
    let moment = 0u;
#endif
    let mean = Quad(settings[member].wall_givens[moment][place - FIRST_SCALAR][end], 0.0, 0.0, 0.0);
#else
    let velocity = Quad(settings[member].wall_velocities[end][0], settings[member].wall_velocities[end][1], 0.0, 0.0);
    let mean = select(Quad(), velocity, place == 1u);
#endif
    return select(Quad(), mean, holds_mean());
}

// The changes of e and o, from their pivots, sides and values. Unless it `meets_values`, a wall allows no change.
fn allowed_changes(
    place: u32,
    pivots: mat2x2<real>,
    sides: mat2x4<real>,
    values: mat2x4<real>,
    meets_values: bool,
) -> mat2x4<real> {
    let odd_sign = select(real(1.0), real(-1.0), place == 0u);
    let odd_value = odd_sign * values[1];
    let lower_change = select(Quad(), held_value(place, 0u) - (odd_value - values[0]), meets_values && MOVES_ENDS);
    let upper_change = select(Quad(), held_value(place, 1u) + (odd_value + values[0]), meets_values && MOVES_ENDS);

    var even = sides[0] / pivots[0].xxyy;
    var odd = odd_sign * sides[1] / pivots[1].xxyy;
    // One wall makes up what is missing there with the least energy, so the stiffer term takes less of it.
    let odd_share = (pivots[0] / (pivots[0] + pivots[1])).xxyy;
    if is_held(place, 0u) && is_held(place, 1u) {
        even = -0.5 * (lower_change + upper_change);
        odd = 0.5 * (lower_change - upper_change);
    } else if is_held(place, 0u) {
        odd += odd_share * (lower_change - (odd - even));
        even = odd - lower_change;
    } else if is_held(place, 1u) {
        odd -= odd_share * (upper_change + odd + even);
        even = -odd - upper_change;
    }
    return mat2x4(even, odd_sign * odd);
}

// In a time derivative the walls stay as they are.
#if STEP
const MOVES_ENDS = true;
#else
#if LOAD
const MOVES_ENDS = true;
#else
const MOVES_ENDS = false;
#endif
#endif

#if SCALARS
// What a uniform source and the fluxes through the ends give term m of the scalar `field`, if that is e or o.
fn end_supply(m: u32, scheme: Scheme) -> real {
#if STEP
    let place = FIRST_SCALAR + field;
    let lower = select(settings[member].wall_givens[word(0u)][field][0], real(0.0), is_held(place, 0u));
    let upper = select(settings[member].wall_givens[word(0u)][field][1], real(0.0), is_held(place, 1u));
    return select(select(real(0.0), lower + upper, m == 1u), upper - lower - 2.0 * scheme.source, m == 0u);
#else
    return 0.0;
#endif
}
#endif
#endif
