// The sum of the local forces at the centres.
#import engine/solver/compact/work
#binds result
#needs with_forces

fn run() {
    store_result_velocity(here, with_forces(Components(), centred_velocity(here)));
}
