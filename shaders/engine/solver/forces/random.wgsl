// A random force, which the solver's projection makes solenoidal.
#import engine/solver/components
#needs random_here

fn random_force(velocity: Components) -> Components {
    return random_here();
}
