// The modes of a random force, which changes linearly during a step.
// Word 0 is the stage, or 3 before the step is chosen.
#import engine/solver/components
#binds memory

fn force_modes(at: vec3u) -> Components {
    let share = Quad(0.0, 1.0 / 3.0, 3.0 / 4.0, 1.0)[word(0u)];
    return load_memory_force_before(at) * (1.0 - share) + load_memory_force_after(at) * share;
}
