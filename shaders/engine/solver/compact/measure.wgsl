// Energy and dissipation are summed where their terms lie, so that they are those which the scheme balances.
#import engine/solver/components
#import engine/solver/measure
#binds along_x along_y along_z state
#needs Totals

fn in_lane(quads: Components, lane: u32) -> Vector {
    return Vector(quads[0][lane], quads[1][lane], quads[2][lane]);
}

fn resolved(at: vec3u) -> Totals {
    let quad = vec3u(at.x / 4u, at.yz);
    let lane = at.x % 4u;
    let gradient = Matrix(
        in_lane(load_along_x_slopes(quad), lane),
        in_lane(load_along_y_slopes(quad), lane),
        in_lane(load_along_z_slopes(quad), lane),
    );
    let twice_strain = gradient + transpose(gradient);
    var terms = with_stretching(totals_of(in_lane(load_state_velocity(quad), lane)), normal_part(gradient));
    terms.strain_square = 0.5 * (dot(twice_strain[0], twice_strain[0])
        + dot(twice_strain[1], twice_strain[1])
        + dot(twice_strain[2], twice_strain[2]));
    return terms;
}

fn plane_weight(plane: u32) -> real {
    return 1.0;
}
