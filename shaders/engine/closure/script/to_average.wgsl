// The values that a closure wants averaged.
#import engine/closure/script/inputs
#needs SUMS packed_averaged to_average

fn sample(at: vec3u) -> array<Quad, SUMS> {
    // The sum needs its own position again.
    let own = here;
    here = at;
    let quads = packed_averaged(to_average(cell_here()));
    here = own;
    return quads;
}
