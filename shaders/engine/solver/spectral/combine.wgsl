// Transforms the three fields of each scalar's flux along y, and stores kx qx + ky qy and qz, which spares the later
// passes one.
#import gpu/fft/strided
#import engine/solver/spectral/flux
#binds result source
#needs UNITS

alias Sum = Quad;

fn flux_axis() -> u32 {
    return (field - MOMENTUM_FIELDS) % 3u;
}

fn take(i: u32) -> Quad {
    return load_source_field(along(1u, i), field);
}

fn add(i: u32, value: Quad, sum: Sum) -> Sum {
    let in_plane = select(wavenumbers_x(here.x), Quad(real(mode_at(i)) * UNITS.y), flux_axis() == 1u);
    return sum + value * select(in_plane, Quad(1.0), flux_axis() == 2u);
}

fn finish(i: u32, sum: Sum) {
    if is_kept(i) {
        store_result_field(place_of(i), flux_field((field - MOMENTUM_FIELDS) / 3u) + flux_axis() / 2u, sum);
    }
}
