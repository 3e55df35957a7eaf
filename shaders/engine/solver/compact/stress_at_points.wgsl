// The stress of `engine/closure/subgrid.wgsl`, from its packed fields at the centres.
#import engine/solver/compact/packed_stress
#import engine/solver/compact/scatter

fn run() {
    let normal = normal_stresses(packed_here());
    let shear = shear_stresses(packed_here());
    scatter(0u, normal);
    scatter(1u, shear);
}
