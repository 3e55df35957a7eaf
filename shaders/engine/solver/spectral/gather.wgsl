// Transforms the fields of a flux along z, one after another, and sums them to k_j T_ij, which `receive` then takes.
// Before that, the fields of each scalar are summed to k·q in the first column, for `receive_scalar`.
#import gpu/fft/strided
#import engine/solver/spectral/flux
#options SCALARS
#binds source
#needs UNITS receive receive_scalar

alias Sum = Flux;

fn take(i: u32) -> Quad {
    return load_source_field(along(2u, i), field);
}

// k_j T_ij for a flux that is 1 in this field and 0 in the others. `planar` is the weight of kx qx + ky qy.
fn weights(k: Modes, planar: real) -> Flux {
#if SCALARS
    if field >= MOMENTUM_FIELDS {
        let weight = select(Quad(planar), k[2], (field - MOMENTUM_FIELDS) % 2u == 1u);
        return Flux(weight, Quad(), Quad());
    }
#endif
    let normal = mat2x4(Quad(real(field == 0u)), Quad(real(field == 1u)));
    let shear = mat3x4(Quad(real(field == 2u)), Quad(real(field == 3u)), Quad(real(field == 4u)));
    return flux_along(k, normal, shear);
}

// Both weights are the same all along the line.
fn add(i: u32, value: Quad, sum: Sum) -> Sum {
    let across = weights(Modes(wavenumbers_x(here.x), Quad(wavenumber(1u, here.y)), Quad()), 1.0);
    let along_z = weights(Modes(Quad(), Quad(), Quad(UNITS.z)), 0.0);
    return sum + scaled(across + along_z * real(mode_at(i)), value);
}

fn finish(i: u32, sum: Sum) {
    if !is_kept(i) { return; }
    here = place_of(i);
#if SCALARS
    if field >= MOMENTUM_FIELDS {
        receive_scalar((field - MOMENTUM_FIELDS) / 2u, sum[0]);
        return;
    }
#endif
    receive(sum);
}
