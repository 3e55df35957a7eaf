// The sum of the local forces at the centres.
#import engine/solver/components
#binds along_x along_y along_z result
#needs with_forces

fn run() {
    let velocity = Components(load_along_x_centred(here), load_along_y_centred(here), load_along_z_centred(here));
    store_result_velocity(here, with_forces(Components(), velocity));
}
