// A step is taken in a frame that moves with the eddies, where Runge-Kutta hardly damps them. Most of the small ones
// lie near the walls, and so move at less than the bulk velocity, which is the first coefficient of U. Between
// modelled walls all of them move at about that velocity.
#options SLIP
#binds settings state

fn run() {
#if SLIP
    settings[member].frame = load_state_eta(vec3u()).x;
#else
    settings[member].frame = 0.75 * load_state_eta(vec3u()).x;
#endif
}
