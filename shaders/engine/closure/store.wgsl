// Stores the stress as `engine/closure/subgrid.wgsl` reads it.
#import engine/closure/tensor
#options CUSTOM
#binds stress
#needs stress_here

fn run() {
    let stress = stress_here();
#if CUSTOM
    let detail: real = 0.0;
#else
    let detail = select(stress.coefficient + stress.resolution, real(-1.0), stress.clipped);
#endif
    store_stress_normal(here, Quad(normal_part(stress.tau), stress.eddy_viscosity));
    store_stress_shear(here, Quad(shear_part(stress.tau), detail));
}
