// From the Fourier transform Z of a + ib: H(a) + i H(b) = ((1 + i) Z(k) + (1 − i) Z(−k)) / 2.
fn unmix(mode: Quad, mirror: Quad) -> Quad {
    return 0.5 * (mode + mirror) + 0.5 * times_i(mode - mirror);
}
