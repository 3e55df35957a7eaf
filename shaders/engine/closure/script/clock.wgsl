// Puts the share of the leg that is still to come among the settings, since a closure has no binding for the clocks.
#import engine/solver/ticks
#binds clocks settings

fn run() {
    settings[member].share_left = share_of_leg(clocks[member].remaining);
}
