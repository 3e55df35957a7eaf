// K for J = ∞ of the cells whose spectrum, which ends at k = J/η, reaches each of the wavenumbers in `reaches`.
// The table holds (k/k_c)^(2/3).
#import closure/subgrid
#import gpu/maths
#binds reaches stress
#needs SUMS

fn sample(at: vec3u) -> array<Quad, SUMS> {
    let stress = subgrid_from(load_stress_normal(at), load_stress_shear(at));
    let inertial = ratio(subgrid_energy(stress), 1.0 - stress.resolution);
    var terms: array<Quad, SUMS>;
    for (var sum = 0u; sum < SUMS; sum++) {
        terms[sum] = select(Quad(), Quad(inertial), reaches_at(sum) * stress.resolution < Quad(1.0));
    }
    return terms;
}
