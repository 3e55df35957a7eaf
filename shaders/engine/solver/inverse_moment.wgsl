// Σ E/k over the shells, from which the integral scale follows.
#binds settings shells
#needs SHELLS

fn run() {
    var sum: real = 0.0;
    for (var shell = SHELLS - 1u; shell > 0u; shell--) {
        sum += load_shells(vec3u(shell, 0u, 0u)).x / real(shell);
    }
    settings[member].inverse_moment = sum;
}
