// Amplifies the forced modes at the power that the case asks for: f = P u_band / ⟨u_band·u_band⟩.
#import gpu/maths
#import engine/solver/components
#import engine/solver/settings
#binds settings
#needs band_velocity

fn band_force(velocity: Components) -> Components {
    return band_velocity() * ratio(drive(), settings[member].band_square);
}
