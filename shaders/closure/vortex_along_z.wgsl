// The two neighbours along z of the spherical structure function. At a wall it has none.
#import closure/flow
#binds formed vortex_table
#needs POINTS Q_PIECES REACH

fn run() {
    let centre = velocity_at(here);
    let above = velocity_at(along(2u, (here.z + REACH) % POINTS.z)) - centre;
    let below = velocity_at(along(2u, (here.z + POINTS.z - REACH) % POINTS.z)) - centre;
    let weights = vortex_table_at(homogeneous_at().z * (Q_PIECES + 2u) + 1u);
    store_formed(here, Quad(weights.z * dot(above, above) + weights.w * dot(below, below)));
}
