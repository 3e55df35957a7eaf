// The law of the wall in a channel that is not plain. With buoyancy it is that of Monin and Obukhov,
//   κ U/u_τ = ln(h/z0) − ψ_m(h/L) + ψ_m(z0/L),    κ Δθ/θ_τ = ln(h/z0h) − ψ_h(h/L) + ψ_h(z0h/L),    L = −u_τ³/(κ B),
// where B is the upward flux of buoyancy. Word 0 is the stage.
#import engine/solver/channel/wall_law
#import gpu/elementary
#options BUOYANT F64 SCALARS
#binds settings
#needs FIRST_SCALAR SCALAR_COUNT WALL_COUNT

// The bounds on h/L. In stronger stratification the law has no solution, and the wall hardly any stress.
const MOST_STABLE: real = 10.0;
const MOST_UNSTABLE: real = -1e4;
const MOST_ROUNDS = 60u;
#if F64
const SETTLED: real = 1e-12;
#else
const SETTLED: real = 1e-5;
#endif

fn holds(subject: u32, end: u32) -> bool {
    return settings[member].holds[subject][end] > 0.0;
}

// What each wall has of an unknown, as `MeanSlips` does. An end that passes a flux has 0.
fn wall_means(place: u32) -> Quad {
#if SCALARS
    if place >= FIRST_SCALAR {
        let index = max(place, FIRST_SCALAR) - FIRST_SCALAR;
        let lower = settings[member].wall_givens[word(0u)][index][0] * settings[member].holds[1u + index][0];
        let upper = settings[member].wall_givens[word(0u)][index][1] * settings[member].holds[1u + index][1];
        return Quad(lower, 0.0, upper, 0.0);
    }
#endif
    let velocities = settings[member].wall_velocities;
    return select(Quad(), Quad(velocities[0][0], velocities[0][1], velocities[1][0], velocities[1][1]), place == 1u);
}

// (ψ_m, ψ_h) at z/L. Stable air has φ = 1 + β z/L, and unstable air φ_m = (1 − 16 z/L)^(−1/4) and φ_h = φ_m², whose
// integrals are those of Paulson (1970).
fn corrections(stability: real) -> vec2<real> {
    if stability >= 0.0 {
        return -stability * vec2(settings[member].stable_slopes[0], settings[member].stable_slopes[1]);
    }
    let square = sqrt(1.0 - 16.0 * stability);
    let root = sqrt(square);
    let of_square = logarithm(0.5 * (1.0 + square));
    // arctan(x) − π/4 = arctan((x − 1)/(x + 1))
    let of_momentum = 2.0 * logarithm(0.5 * (1.0 + root)) + of_square - 2.0 * arctangent((root - 1.0) / (root + 1.0));
    return vec2(of_momentum, 2.0 * of_square);
}

// What one wall takes from the flow.
struct Exchange {
    drag: real,
    friction: real,
    // For each scalar, u_τ/θ⁺ and the flux into the wall.
    transfers: Quad,
    fluxes: Quad,
}

#if SCALARS
// The flux into an end that the case gives along +z.
fn given_flux(index: u32, end: u32) -> real {
    return settings[member].wall_givens[word(0u)][index][end] * select(real(-1.0), real(1.0), end == 1u);
}

fn theta_plus_at(index: u32, friction: real, correction: real) -> real {
    let kappa = settings[member].kappa;
    var neutral = kader_at(index, friction);
    if settings[member].heat_roughness > 0.0 {
        neutral = logarithm(settings[member].matching_height / settings[member].heat_roughness) / kappa;
    }
    return max(neutral - correction / kappa, min(neutral, 1.0 / kappa));
}
#endif

fn exchange_at(means: MeanSlips, wall: u32, speed: real, stability: real) -> Exchange {
    let over_height = stability / settings[member].matching_height;
    let at_height = corrections(stability);
    var exchange = Exchange();
    exchange.drag = drag_at(speed, at_height.x - corrections(settings[member].roughness * over_height).x);
    exchange.friction = sqrt(exchange.drag * speed);
#if SCALARS
    let correction = at_height.y - corrections(settings[member].heat_roughness * over_height).y;
    #unroll SCALAR_COUNT
        let transfer = transfer_at(tile, exchange.friction, theta_plus_at(tile, exchange.friction, correction));
        let from_value = transfer * at_wall(means[FIRST_SCALAR + tile], wall).x;
        exchange.transfers[tile] = transfer;
        exchange.fluxes[tile] = select(given_flux(tile, wall), from_value, holds(1u + tile, wall));
    #endunroll
#endif
    return exchange;
}

// Iterates on h/L from neutral air.
fn settled_exchange(means: MeanSlips, wall: u32) -> Exchange {
    let wind = length(at_wall(means[1], wall));
#if BUOYANT
    let height = settings[member].matching_height;
    let given = settings[member].buoyancies;
    let upward_buoyancies = Quad(given[0], given[1], given[2], given[3]) * select(real(-1.0), real(1.0), wall == 1u);
    var exchange = Exchange();
    var speed = wind;
    var stability: real = 0.0;
    for (var round = 0u; round < MOST_ROUNDS; round++) {
        exchange = exchange_at(means, wall, speed, stability);
        let rising = dot(exchange.fluxes, upward_buoyancies);
        // Without a wind, the wall still feels the gusts of convection at the height h.
        let next_speed = max(wind, cube_root(max(rising, 0.0) * height));
        let friction = max(exchange.friction, 1e-8);
        let unbounded = -settings[member].kappa * height * rising / (friction * friction * friction);
        let next = clamp(unbounded, MOST_UNSTABLE, MOST_STABLE);
        if abs(next - stability) <= SETTLED * (1.0 + abs(next)) && abs(next_speed - speed) <= SETTLED * next_speed {
            break;
        }
        speed = next_speed;
        stability = next;
    }
    return exchange;
#else
    return exchange_at(means, wall, wind, 0.0);
#endif
}

fn match_stratified_laws(means: MeanSlips) {
    var stress: real = 0.0;
    for (var end = 0u; end < 2u; end++) {
        var exchange = Exchange();
        if holds(0u, end) {
            exchange = settled_exchange(means, end);
        }
        let velocity = at_wall(means[1], end);
        keep(0u, end, exchange.drag, velocity.x);
        settings[member].cross_stresses[end] = exchange.drag * velocity.y;
        stress += exchange.friction * exchange.friction;
#if SCALARS
        #unroll SCALAR_COUNT
            let difference = at_wall(means[FIRST_SCALAR + tile], end).x;
            var surface = settings[member].wall_givens[word(0u)][tile][end];
            if holds(1u + tile, end) {
                keep(1u + tile, end, exchange.transfers[tile], difference);
            } else {
                settings[member].wall_fluxes[1u + tile][end] = given_flux(tile, end);
                surface = difference - ratio(given_flux(tile, end), exchange.transfers[tile]);
            }
            settings[member].surface_values[tile][end] = surface;
        #endunroll
#endif
    }
    settings[member].friction = sqrt(stress / real(WALL_COUNT));
    report_limits();
}
