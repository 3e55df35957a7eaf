// Fills `Moments` for each scalar, whose members are declared in `src/solver/scalar_lanes.rs`.
#import engine/closure/flow
#import engine/solver/settings
#options CLOSED SLIP STAGGERED WALLS
#binds fluxes levels scalars settings squares
#needs MOMENT_QUADS Moments POINTS SCALAR_COUNT SUMS packed

fn moments(at: vec3u, index: u32) -> Moments {
    var scalar = load_scalars_field(at, index);
#if WALLS
    // The table has each plane's share of the volume, and its z.
    scalar += mean_gradient(index).z * Quad(levels_at(at.z).y, 0.0, 0.0, 1.0);
#endif
    let flux = velocity_at(at) * scalar.x;
    var own: Moments;
    own.mean = scalar.x;
    own.square = scalar.x * scalar.x;
#if STAGGERED
    own.slope_square = load_squares(at)[index];
#else
    own.slope_square = dot(scalar.yzw, scalar.yzw);
#endif
    own.flux_x = flux.x;
    own.flux_y = flux.y;
    own.flux_z = flux.z;
    own.slope = scalar.w;
#if CLOSED
    let subgrid = load_fluxes_field(at, index);
    own.subgrid_loss = -dot(subgrid.xyz, scalar.yzw);
    own.subgrid_variance = subgrid.w;
    own.subgrid_flux = subgrid.z;
#endif
#if SLIP
    own.wall_flux = settings[member].wall_fluxes[1u + index][u32(2u * at.z >= POINTS.z)];
    own.convection = dot(velocity_at(at), scalar.yzw);
#endif
    return own;
}

fn sample(at: vec3u) -> array<Quad, SUMS> {
#if WALLS
    let weight = levels_at(at.z).x;
#else
    let weight: real = 1.0;
#endif
    var all = array<Quad, SUMS>();
    #unroll SCALAR_COUNT
        var quads = packed(moments(at, tile));
        for (var quad = 0u; quad < MOMENT_QUADS; quad++) { all[tile * MOMENT_QUADS + quad] = quads[quad] * weight; }
    #endunroll
    return all;
}
