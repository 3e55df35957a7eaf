// Sets the workgroup counts of the optional dispatches, so that they reach up to the last member that needs them.
#binds gates launches
#needs MEMBERS

fn run() {
    if member != 0u { return; }
    var needed = 0u;
    for (var other = 0u; other < MEMBERS; other++) {
        if (gates[other] & word(0u)) == word(0u) {
            needed = other + 1u;
        }
    }
    launches[here.x].z = needed;
}
