// The pressure gradient that balances the Coriolis force of a geostrophic wind. It is uniform, so the quads must hold
// points, as in a channel.
#import engine/solver/components
#binds settings

fn geostrophic_force(velocity: Components) -> Components {
    return Components(Quad(settings[member].geostrophic_push[0]), Quad(settings[member].geostrophic_push[1]), Quad());
}
