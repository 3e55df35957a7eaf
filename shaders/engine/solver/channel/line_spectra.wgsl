// (uu, vv, ww, uw) of each kx and then of each |ky| in a plane, which sum to the plane's covariances.
#binds planes spectra
#needs MODES

fn products(x: u32, row: u32) -> Quad {
    if x == 0u && row == 0u {
        return Quad();
    }
    let at = vec3u(x / 2u, row, here.z);
    let is_second = x % 2u == 1u;
    let u = select(load_planes_u(at).xy, load_planes_u(at).zw, is_second);
    let v = select(load_planes_v(at).xy, load_planes_v(at).zw, is_second);
    let w = select(load_planes_w(at).xy, load_planes_w(at).zw, is_second);
    return Quad(dot(u, u), dot(v, v), dot(w, w), dot(u, w)) * select(real(2.0), real(1.0), x == 0u);
}

fn run() {
    var sum = Quad();
    if here.x < MODES.x / 2u {
        for (var row = 0u; row < MODES.y - 1u; row++) {
            sum += products(here.x, row);
        }
    } else {
        let row = here.x - MODES.x / 2u;
        for (var x = 0u; x < MODES.x / 2u; x++) {
            sum += products(x, row);
            if row > 0u {
                sum += products(x, MODES.y - 1u - row);
            }
        }
    }
    store_spectra(here, sum);
}
