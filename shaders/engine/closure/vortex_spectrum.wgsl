// K for an endless inertial range, times what viscosity leaves of the spectrum at each of the wavenumbers in `reaches`.
// The table holds (k/k_c)^(2/3). The stretched vortex's spectrum ends at k = J/η, and the spiral's falls as exp(−k²λ²).
#import engine/closure/spiral_model
#import engine/closure/subgrid
#import gpu/maths
#options SPIRAL
#binds reaches stress
#needs SUMS

fn sample(at: vec3u) -> array<Quad, SUMS> {
    let stress = subgrid_from(load_stress_normal(at), load_stress_shear(at));
#if SPIRAL
    let inertial = ratio(1.5 * subgrid_energy(stress), subgrid_share(stress.resolution));
#else
    let inertial = ratio(subgrid_energy(stress), 1.0 - stress.resolution);
#endif
    var terms: array<Quad, SUMS>;
    for (var sum = 0u; sum < SUMS; sum++) {
        let reach = reaches_at(sum);
#if SPIRAL
        terms[sum] = inertial * decayed(reach * reach * reach * stress.resolution);
#else
        terms[sum] = select(Quad(), Quad(inertial), reach * stress.resolution < Quad(1.0));
#endif
    }
    return terms;
}
