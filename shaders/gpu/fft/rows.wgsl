// Real transforms along x. Four real fields a, b, c, d travel as the complex pair (a + ib, c + id).
#options WHOLE_PLANE
#needs LENGTH MODES NORMALISATION peek poke

// One quad of two modes for each of the four fields.
alias FourFields = mat4x4<real>;

fn wanted() -> bool {
    return true;
}

#if WHOLE_PLANE
// The mode −k lies in another row, where `gpu/fft/plane.wgsl` finds it.
#else
fn peek_mirror(slot: u32, k: u32) -> Quad {
    return peek(slot, (LENGTH - k) % LENGTH);
}

fn poke_mirror(slot: u32, k: u32, value: Quad) {
    poke(slot, LENGTH - k, value);
}
#endif

// Puts modes 2j and 2j + 1, and their conjugates, into `slot`.
fn poke_modes(slot: u32, j: u32, modes: FourFields) {
    let k = 2u * j;
    let ab = modes[0] + times_i(modes[1]);
    let cd = modes[2] + times_i(modes[3]);
    let ab_mirror = conjugate(modes[0] - times_i(modes[1]));
    let cd_mirror = conjugate(modes[2] - times_i(modes[3]));
    if k == 0u {
#if WHOLE_PLANE
        // Its mirror is stored too, and comes with its own row.
        poke(slot, 0u, Quad(ab.xy, cd.xy));
#else
        // The mean is real. Dropping what round-off put in its imaginary part keeps the fields apart.
        poke(slot, 0u, Quad(modes[0].x, modes[1].x, modes[2].x, modes[3].x));
#endif
    } else {
        poke(slot, k, Quad(ab.xy, cd.xy));
        poke_mirror(slot, k, Quad(ab_mirror.xy, cd_mirror.xy));
    }
    if k + 1u < MODES.x / 2u {
        poke(slot, k + 1u, Quad(ab.zw, cd.zw));
        poke_mirror(slot, k + 1u, Quad(ab_mirror.zw, cd_mirror.zw));
    }
}

// Zeroes the positions between the highest mode and its conjugate.
fn clear_gap(slot: u32, i: u32) {
    poke(slot, MODES.x / 2u + i, Quad());
}

// Modes 2j and 2j + 1 of the four fields that were transformed in `slot`.
fn peek_modes(slot: u32, j: u32) -> FourFields {
    let k = 2u * j;
    let scale = 0.5 * NORMALISATION;
    let next_scale = select(real(0.0), scale, k + 1u < MODES.x / 2u);
    let this_mode = peek(slot, k) * scale;
    let this_mirror = conjugate(peek_mirror(slot, k)) * scale;
    let next_mode = peek(slot, k + 1u) * next_scale;
    let next_mirror = conjugate(peek_mirror(slot, k + 1u)) * next_scale;
    let ac = this_mode + this_mirror;
    let bd = times_i(this_mirror - this_mode);
    let next_ac = next_mode + next_mirror;
    let next_bd = times_i(next_mirror - next_mode);
    return FourFields(
        Quad(ac.xy, next_ac.xy), Quad(bd.xy, next_bd.xy), Quad(ac.zw, next_ac.zw), Quad(bd.zw, next_bd.zw),
    );
}
