// Carries a closure's fields along the path lines of one step: each point takes the values at the place from which its
// fluid has come. Any CFL number is stable, and no value leaves the range of the eight around that place.
#import engine/closure/flow
#import engine/closure/memory/between
#import engine/solver/settings
#options TRANSPORTS
#binds levels result source
#needs MOVING STEPS TRANSPORTED

// The place from which fluid with this velocity reaches `here`.
fn upstream(velocity: Vector) -> Place {
    let points_a_length = Vector(1.0 / STEPS.xy, levels_at(homogeneous_at().z).x);
    return place_at(here, velocity * points_a_length * -time_step());
}

// The velocity is that at the start of the step, so it is taken where the fluid then was. A uniform stream then moves
// the fields and changes nothing else.
fn departure() -> Place {
    let guess = upstream(velocity_at(here));
    var velocity = Vector();
    #unroll 8
        velocity += velocity_at(point_near(guess, corner_cells(tile))) * corner_weight(guess, tile);
    #endunroll
    return upstream(velocity);
}

#if TRANSPORTS
// Lagrange's weights of the points −1, 0, 1 and 2.
fn cubic_weights(share: real) -> Quad {
    let gaps = share + Quad(1.0, 0.0, -1.0, -2.0);
    return gaps.yxxx * gaps.zzyy * gaps.wwwz / Quad(-6.0, 2.0, -2.0, 6.0);
}

// The trilinear interpolant would diffuse a field ten times as much as a closure's own diffusivity does.
fn tricubic(place: Place) -> Quad {
    let along_x = cubic_weights(place.shares.x);
    let along_y = cubic_weights(place.shares.y);
    let along_z = cubic_weights(place.shares.z);
    var sum = Quad();
    for (var plane = 0; plane < 4; plane++) {
        for (var row = 0; row < 4; row++) {
            var of_row = Quad();
            #unroll 4
                let point = point_near(place, vec3i(i32(tile), row, plane) - 1);
                of_row += load_source_field(point, field) * along_x[tile];
            #endunroll
            sum += of_row * (along_y[row] * along_z[plane]);
        }
    }
    return sum;
}
#endif

fn run() {
    let place = departure();
    var carried = Quad();
    var least = load_source_field(point_near(place, vec3i()), field);
    var most = least;
    #unroll 8
        let at_corner = load_source_field(point_near(place, corner_cells(tile)), field);
        carried += at_corner * corner_weight(place, tile);
        least = min(least, at_corner);
        most = max(most, at_corner);
    #endunroll
    let lanes = 4u * field + vec4u(0u, 1u, 2u, 3u);
#if TRANSPORTS
    // Bermejo & Staniforth (1992)
    carried = select(carried, clamp(tricubic(place), least, most), lanes < vec4u(TRANSPORTED));
#endif
    store_result_field(here, field, select(load_source_field(here, field), carried, lanes < vec4u(MOVING)));
}
