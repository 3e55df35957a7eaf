// The two neighbours along z of the spherical structure function. In a wall it has none.
#import engine/closure/flow
#binds formed vortex_table
#needs Q_PIECES

fn run() {
    let centre = velocity_at(here);
    let above = velocity_at(beside_along_z(1)) * reflection(1) - centre;
    let below = velocity_at(beside_along_z(-1)) * reflection(-1) - centre;
    let weights = vortex_table_at(homogeneous_at().z * (Q_PIECES + 2u) + 1u);
    store_formed(here, Quad(weights.z * dot(above, above) + weights.w * dot(below, below)));
}
