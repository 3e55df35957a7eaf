// Σ bθ along z. The solver gives the sum, since it may have advanced the scalars by now.
#import engine/solver/components
#needs lift_here

fn buoyancy_force(velocity: Components) -> Components {
    return Components(Quad(), Quad(), lift_here());
}
