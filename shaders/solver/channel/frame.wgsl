// A step is taken in a frame that moves with the eddies, where Runge-Kutta hardly damps them. Most of the small ones
// lie near the walls, and so move at less than the bulk velocity, which is the first coefficient of U.
#binds settings state

fn run() {
    settings[member].frame = 0.75 * load_state_eta(vec3u()).x;
}
