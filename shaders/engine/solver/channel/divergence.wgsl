// The Legendre or cosine coefficients of the divergence, from those of the velocity in the φ. φ_m′ = −(2m + 3) L_(m+1).
#import engine/solver/channel/basis
#options SLIP
#binds result source
#needs TERMS

fn in_plane(m: u32) -> Quad {
    if m >= TERMS {
        return Quad();
    }
    return plane_divergence(load_source_u(mode(m)), load_source_v(mode(m)));
}

fn run() {
    let m = here.z;
    var divergence = in_plane(m);
#if SLIP
    divergence -= normal_square(m) * load_source_w(here);
#else
    if m >= 2u {
        divergence -= in_plane(m - 2u);
    }
    if m >= 1u && m <= TERMS {
        divergence -= real(2u * m + 1u) * load_source_w(mode(m - 1u));
    }
#endif
    store_result(here, divergence);
}
