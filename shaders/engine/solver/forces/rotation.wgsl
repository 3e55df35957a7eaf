// The Coriolis force −2Ω × u.
#import engine/solver/components
#import engine/solver/settings
#binds settings

fn rotation_force(velocity: Components) -> Components {
    let twice = 2.0 * Vector(settings[member].rotation[0], settings[member].rotation[1], settings[member].rotation[2]);
    return Components(
        velocity[1] * twice.z - velocity[2] * twice.y,
        velocity[2] * twice.x - velocity[0] * twice.z,
        velocity[0] * twice.y - velocity[1] * twice.x,
    );
}
