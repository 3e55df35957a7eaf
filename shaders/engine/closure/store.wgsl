// Stores the stress as `engine/closure/subgrid.wgsl` reads it. With KEPT, the flux of each scalar follows it.
#import engine/closure/tensor
#options CUSTOM KEPT SCALARS
#binds scalars stress
#needs SCALAR_COUNT report_limits stress_here subgrid_flux

fn run() {
    let stress = stress_here();
#if CUSTOM
    let detail: real = 0.0;
#else
    let detail = select(stress.coefficient + stress.resolution, real(-1.0), stress.clipped);
#endif
    store_stress_normal(here, Quad(normal_part(stress.tau), stress.eddy_viscosity));
    store_stress_shear(here, Quad(shear_part(stress.tau), detail));
#if KEPT
#if SCALARS
    #unroll SCALAR_COUNT
        let flux = subgrid_flux(tile, load_scalars_field(here, tile).yzw);
        store_stress_field(here, 2u + tile, Quad(flux, 0.0));
    #endunroll
#endif
    report_limits();
#endif
}
