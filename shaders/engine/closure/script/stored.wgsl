// Hands a solver the stress that `closure.wgsl` has stored.
#import engine/closure/cell
#binds formed

fn closure(cell: Cell) -> Stress {
    let normal = load_formed_field(here, 0u);
    let shear = load_formed_field(here, 1u);
    var stress = tensor_stress(symmetric(normal.xyz, shear.xyz));
    stress.eddy_viscosity = normal.w;
    stress.stiffness = shear.w;
    return stress;
}
