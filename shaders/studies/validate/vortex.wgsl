// The stretched-vortex model at given points, each with its own entry of the table.
// In: the strain's normal and shear parts, and (F2, ν, J^(−2/3), σ). Out: τ likewise, and (K∞, K, X^(2/3), Q(d, σ)).
#import engine/closure/vortex_model
#binds found given

fn run() {
    let given = load_given_scalars(here);
    let strain = symmetric(load_given_normal(here).xyz, load_given_shear(here).xyz);
    let vortex = stretched_vortex(here.x, strain, given.x, given.y, given.z);
    store_found_normal(here, Quad(normal_part(vortex.tau), 0.0));
    store_found_shear(here, Quad(shear_part(vortex.tau), 0.0));
    store_found_scalars(
        here,
        Quad(vortex.inertial_energy, vortex.energy, vortex.resolution, structure_integral(here.x, 1.0 - given.w)),
    );
}
