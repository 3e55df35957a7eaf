// Forms what is tested with φ and with φ′, in a plane and its mirror, and from those the parts that even and odd φ see.
#import engine/solver/channel/basis
#import engine/solver/components
#options LOAD SLIP
#binds result source
#needs PLANES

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

fn run() {
    let lower = tested_in(here.z);
    var mirror = tested_in(PLANES - 1u - here.z);
#if SLIP
    // The term along z is tested with φ′.
    mirror.values[2] = -mirror.values[2];
#endif
    store_result_even(here, lower.values + mirror.values);
    store_result_odd(here, lower.values - mirror.values);
    store_result_even_shears(here, lower.shears - mirror.shears);
    store_result_odd_shears(here, lower.shears + mirror.shears);
}
