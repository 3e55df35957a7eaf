// Advection only moves energy between the shells, unless it is filtered. What they then lose in all joins the totals.
#binds totals transfers
#needs LANE SHELLS

fn run() {
    var gain: real = 0.0;
    for (var shell = 0u; shell < SHELLS; shell++) {
        gain += load_transfers(vec3u(shell, 0u, 0u)).x;
    }
    var quad = load_totals_field(vec3u(), LANE / 4u);
    quad[LANE % 4u] = -gain;
    store_totals_field(vec3u(), LANE / 4u, quad);
}
