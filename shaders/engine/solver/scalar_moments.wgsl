// Fills `Moments` for each scalar, whose members are declared in `engine/measurement/scalar_lanes.rs`.
#import engine/closure/flow
#import engine/solver/settings
#options CLOSED OPEN_ENDED SLIP STAGGERED WALLS
#binds fluxes levels scalars settings squares
#needs MOMENT_QUADS Moments POINTS SCALAR_COUNT SUMS packed

fn moments(at: vec3u, index: u32) -> Moments {
    var scalar = load_scalars_field(at, index);
#if WALLS
    // The table has each plane's share of the volume, and its z.
    scalar += mean_gradient(index).z * Quad(levels_at(at.z).y, 0.0, 0.0, 1.0);
#endif
    let flux = velocity_at(at) * scalar.x;
    var terms: Moments;
    terms.mean = scalar.x;
    terms.square = scalar.x * scalar.x;
#if STAGGERED
    terms.slope_square = load_squares(at)[index];
#else
    terms.slope_square = dot(scalar.yzw, scalar.yzw);
#endif
    terms.flux_x = flux.x;
    terms.flux_y = flux.y;
    terms.flux_z = flux.z;
    terms.slope = scalar.w;
#if CLOSED
    let subgrid = load_fluxes_field(at, index);
    terms.subgrid_loss = -dot(subgrid.xyz, scalar.yzw);
    terms.subgrid_variance = subgrid.w;
    terms.subgrid_flux = subgrid.z;
#endif
#if SLIP
    terms.wall_flux = settings[member].wall_fluxes[1u + index][u32(2u * at.z >= POINTS.z)];
    terms.convection = dot(velocity_at(at), scalar.yzw);
#endif
#if OPEN_ENDED
    // It counts only where what is given is a flux.
    let is_upper = 2u * at.z >= POINTS.z;
    terms.wall_flux = settings[member].wall_givens[0][index][u32(is_upper)] * select(real(-1.0), real(1.0), is_upper);
#endif
    return terms;
}

fn sample(at: vec3u) -> array<Quad, SUMS> {
#if WALLS
    let weight = levels_at(at.z).x;
#else
    let weight: real = 1.0;
#endif
    var weighted = array<Quad, SUMS>();
    #unroll SCALAR_COUNT
        var quads = packed(moments(at, tile));
        for (var quad = 0u; quad < MOMENT_QUADS; quad++) {
            weighted[tile * MOMENT_QUADS + quad] = quads[quad] * weight;
        }
    #endunroll
    return weighted;
}
