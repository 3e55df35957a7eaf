// For each component of the filtered velocity, its gradient and then itself.
#import engine/closure/flow
#binds inputs

fn run() {
    let gradient = gradient_from(strain_at(here), vorticity_at(here));
    for (var row = 0u; row < 3u; row++) {
        store_inputs_field(here, row, Quad(gradient[row], velocity_at(here)[row]));
    }
}
