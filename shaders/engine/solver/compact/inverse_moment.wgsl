// Hands Σ E/k to the clock. `measure.wgsl` has summed it with the totals.
#binds settings totals
#needs LANE

fn run() {
    settings[member].inverse_moment = load_totals_field(vec3u(), LANE / 4u)[LANE % 4u];
}
