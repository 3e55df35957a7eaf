// Tests the momentum's terms with each φ, or with LOAD the velocity. An input is a plane of the lower half, onto which
// its mirror is folded, and a group is four φ. The matrix has a quad for the two even ones and one for the two odd
// ones, each (φ_m, φ_(m+2), φ_m′, φ_(m+2)′) in that plane, times its weight.
#import engine/solver/channel/basis
#import engine/solver/channel/product
#import engine/solver/components
#options LOAD SLIP
#binds result source
#needs PLANES TERMS

alias Sums = array<Components, 4>;

// What is tested with φ, and what with φ′.
struct Tested {
    values: Components,
    shears: mat2x4<real>,
}

fn tested_in(plane: u32) -> Tested {
    let at = mode(plane);
#if LOAD
    return Tested(load_source_velocity(at), mat2x4<real>());
#else
    let xy = load_source_xy(at);
    let xz = load_source_xz(at);
    let yz = load_source_yz(at);
    let divergence = Components(
        plane_divergence(load_source_xx(at), xy),
        plane_divergence(xy, load_source_yy(at)),
        plane_divergence(xz, yz),
    );
    return Tested(load_source_convection(at) * -1.0 - divergence, mat2x4(xz, yz));
#endif
}

// What the even φ see, and then what the odd ones see.
fn input_at(plane: u32) -> Input {
    let lower = tested_in(plane);
    var mirror = tested_in(PLANES - 1u - plane);
#if SLIP
    // The term along z is tested with φ′.
    mirror.values[2] = -mirror.values[2];
#endif
    let even = Tested(lower.values + mirror.values, lower.shears - mirror.shears);
    let odd = Tested(lower.values - mirror.values, lower.shears + mirror.shears);
    return Input(
        even.values[0], even.values[1], even.values[2], even.shears[0], even.shears[1],
        odd.values[0], odd.values[1], odd.values[2], odd.shears[0], odd.shears[1],
    );
}

// Adds one plane's part of the integrals. `phi` is (φ, φ′) there, times the plane's weight.
fn with_plane(sum: Components, seen: Tested, phi: vec2<real>) -> Components {
    let x = sum[0] + seen.values[0] * phi.x + seen.shears[0] * phi.y;
    let y = sum[1] + seen.values[1] * phi.x + seen.shears[1] * phi.y;
#if SLIP
    let z = sum[2] + seen.values[2] * phi.y;
#else
    let z = sum[2] + seen.values[2] * phi.x;
#endif
    return Components(x, y, z);
}

fn with_input(sums: Sums, input: Input, weights: Weights) -> Sums {
    let even = Tested(Components(input[0], input[1], input[2]), mat2x4(input[3], input[4]));
    let odd = Tested(Components(input[5], input[6], input[7]), mat2x4(input[8], input[9]));
    return Sums(
        with_plane(sums[0], even, weights[0].xz),
        with_plane(sums[1], odd, weights[1].xz),
        with_plane(sums[2], even, weights[0].yw),
        with_plane(sums[3], odd, weights[1].yw),
    );
}

fn finish_group(group: u32, sums: Sums) {
    #unroll 4
        if 4u * group + tile < TERMS {
            store_result_tests(mode(4u * group + tile), sums[tile]);
        }
    #endunroll
}
