// The trapezoidal mean over 2 SPAN cells of a periodic axis. A stencil keeps positive values positive.
#binds result source
#needs AXIS COUNT SPAN

fn run() {
    var sum = Quad();
    for (var tap = 0u; tap <= 2u * SPAN; tap++) {
        let weight = select(real(1.0), real(0.5), tap % (2u * SPAN) == 0u);
        // Adding SPAN (COUNT − 1) steps back by SPAN round the period, and keeps the index unsigned.
        sum += weight * load_source(along(AXIS, (here[AXIS] + tap + SPAN * (COUNT - 1u)) % COUNT));
    }
    store_result(here, sum / real(2u * SPAN));
}
