// As `engine/solver/channel/solve.wgsl` between modelled walls, where every matrix is diagonal. It adds the walls'
// force, which is in proportion to the field at the matching height, and so needs no transform. With PRESSURE it gives
// the coefficients of P. An invocation takes RUN terms of w and η, or of the scalar `field`.
#import engine/solver/channel/matching
#import engine/solver/channel/stepping
#options GENERAL LOAD PRESSURE SCALARS STABILISED STEP
#binds result settings slips state tests
#needs FIRST_SCALAR RUN TERMS UNKNOWNS

// A quad for each unknown of this invocation.
alias Unknowns = array<Quad, UNKNOWNS>;

fn place_of(unknown: u32) -> u32 {
#if SCALARS
    return FIRST_SCALAR + field;
#else
    return unknown;
#endif
}

// The flux of an unknown into each wall.
fn wall_fluxes(place: u32) -> mat2x4<real> {
#if LOAD
    return mat2x4<real>();
#else
#if SCALARS
    let index = 1u + field;
#else
    let index = 0u;
#endif
    var fluxes = mat2x4(
        load_slips_field(mode(0u), 2u * place) * settings[member].wall_drags[index][0],
        load_slips_field(mode(0u), 2u * place + 1u) * settings[member].wall_drags[index][1],
    );
#if GENERAL
    // A flux that is given has no drag, and only a mean.
    if index > 0u && holds_mean() {
        fluxes[0].x = settings[member].wall_fluxes[index][0];
        fluxes[1].x = settings[member].wall_fluxes[index][1];
    }
#endif
    return fluxes;
#endif
}

// The rates of change of term m by the explicit terms, of which `walls` is the walls' part.
fn rates_of(m: u32, walls: Unknowns) -> Unknowns {
    let mass = select(real(1.0), real(2.0), m == 0u);
#if SCALARS
    return Unknowns((load_tests_field(mode(m), field) + walls[0]) / mass);
#else
    let tests = load_tests_tests(mode(m));
    let divergence = plane_divergence(tests[0], tests[1]) + walls[0];
    let square = max(squared_wavenumbers() + normal_square(m), Quad(1e-20));
#if PRESSURE
    return Unknowns(select(Quad(), (tests[2] - divergence) / (mass * square), squared_wavenumbers() > Quad()));
#else
    // There is no ψ_0.
    let of_w = (squared_wavenumbers() * tests[2] / normal_square(max(m, 1u)) + divergence) / square;
    return Unknowns(select(Quad(), of_w, m > 0u), (vorticity_test(tests[0], tests[1]) + walls[1]) / mass);
#endif
#endif
}

#if STEP
// A term of an unknown, its rate of change by the explicit terms, and that in the stage before.
struct Term {
    value: Quad,
    rate: Quad,
    previous: Quad,
}

fn step_term(m: u32, place: u32, term: Term, scheme: Scheme, shift: Quad) {
    let is_mean = m == 0u && holds_mean();
    let square = squared_wavenumbers() + normal_square(m);
    var damping = scheme.molecular * square;
    var now = term.rate;
#if SCALARS
    now.x += select(real(0.0), scheme.source, is_mean);
#endif
#if STABILISED
    damping += scheme.stabilising * square;
    now += scheme.stabilising * square * term.value;
#endif
    keep_terms(m, place, now);
    let side = now * scheme.now - damping * scheme.duration * term.value + term.previous * scheme.before;
    var change = side / (1.0 + scheme.implicit * damping);
    if is_mean && place == 1u {
        change.x = driven(change.x, term.value.x, 2.0, scheme.duration);
    }
    advance(m, place, term.value, change, shift);
}
#endif

fn run() {
    var fluxes: array<mat2x4<real>, UNKNOWNS>;
    #unroll UNKNOWNS
        fluxes[tile] = wall_fluxes(place_of(tile));
    #endunroll
    let first = here.z * RUN;
    var wave = wave_of(first);
#if STEP
    let scheme = scheme_of(place_of(0u));
    let shift = shift_less_one();
#endif

    for (var m = first; m < min(first + RUN, TERMS); m++) {
        let parity = select(real(1.0), real(-1.0), m % 2u == 1u);
        var walls: Unknowns;
        #unroll UNKNOWNS
            walls[tile] = (fluxes[tile][0] + fluxes[tile][1] * parity) * -spread(wave, normal_wavenumber(m));
        #endunroll
#if STEP
        // All loads come before the first store, so that they overlap.
        var previous: Unknowns;
        var values: Unknowns;
        #unroll UNKNOWNS
            previous[tile] = previous_terms(m, place_of(tile));
            values[tile] = load_state_field(mode(m), place_of(tile));
        #endunroll
#endif
        let rates = rates_of(m, walls);
        #unroll UNKNOWNS
#if STEP
            step_term(m, place_of(tile), Term(values[tile], rates[tile], previous[tile]), scheme, shift);
#else
            store_result_field(mode(m), place_of(tile), rates[tile]);
#endif
        #endunroll
        wave = next_wave(wave);
    }
}
