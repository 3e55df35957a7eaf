// Puts the two energies of `engine/closure/bardina.wgsl` into the free lanes of the mean squares.
#binds energies means

fn run() {
    store_means_squares(here, Quad(load_means_squares(here).xy, load_energies(here).xy));
}
