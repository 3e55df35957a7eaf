// ν_e = avg |r(v)| / avg q(ω), with r = −det S and q(ω) = ½ S(ω):S(ω): Verstappen et al., eq 4.1.
#import engine/closure/cell
#import engine/closure/flow
#options EVALUATE INVARIANTS SPIN
#binds along_x along_y along_z formed invariants

#if SPIN
fn run() {
    store_formed(here, Quad(vorticity_at(here), 0.0));
}
#endif

#if INVARIANTS
fn run() {
    let gradient = Matrix(load_along_x(here).xyz, load_along_y(here).xyz, load_along_z(here).xyz);
    let strain = (gradient + transpose(gradient)) * 0.5;
    store_formed(here, Quad(abs(det(strain_at(here))), 0.5 * contract(strain, strain), 0.0, 0.0));
}
#endif

#if EVALUATE
fn closure(cell: Cell) -> Stress {
    let means = load_invariants(here);
    return eddy_stress(cell, cell.damping * ratio(means.x, means.y));
}
#endif
