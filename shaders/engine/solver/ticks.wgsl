// A count of ticks is (low word, high word), and a leg has 2⁶⁰.
const HIGH_WORDS_A_LEG: real = 268435456.0;
const WORD: real = 4294967296.0;

fn share_of_leg(ticks: vec2u) -> real {
    return (real(ticks.y) + real(ticks.x) / WORD) / HIGH_WORDS_A_LEG;
}

fn ticks_of(share: real) -> vec2u {
    let high = u32(share * HIGH_WORDS_A_LEG);
    return vec2u(u32((share * HIGH_WORDS_A_LEG - real(high)) * WORD), high);
}
