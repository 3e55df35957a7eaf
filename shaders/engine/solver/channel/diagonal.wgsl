// As `engine/solver/channel/solve.wgsl` between modelled walls, where every matrix is diagonal. It adds the walls'
// force, which is in proportion to the field at the matching height, and so needs no transform. With PRESSURE it gives
// the coefficients of P.
#import engine/solver/channel/matching
#import engine/solver/channel/stepping
#options LOAD PRESSURE SCALARS STABILISED STEP
#binds previous result settings tests
#needs TERMS

fn subject() -> u32 {
    return field;
}

// The flux into each wall. For w it is that of the divergence in the plane, which is κ² times the state.
fn wall_fluxes() -> mat2x4<real> {
    var sums = mat2x4<real>();
    var wave = FIRST_WAVE;
    for (var m = 0u; m < TERMS; m++) {
        sums += matched(wave, state_at(m) * select(real(1.0), normal_square(m), place() == 0u));
        wave = next_wave(wave);
    }
#if SCALARS
    let index = 1u + subject();
    let value = Quad(select(real(0.0), settings[member].wall_values[subject()], holds_mean()), 0.0, 0.0, 0.0);
    sums += mat2x4(value, -value);
#else
    let index = 0u;
#endif
    return mat2x4(sums[0] * settings[member].wall_drags[index][0], sums[1] * settings[member].wall_drags[index][1]);
}

// The rate of change of a coefficient by the explicit terms, of which `wall` is the walls' part.
fn rate_of(m: u32, wall: Quad) -> Quad {
    let mass = select(real(1.0), real(2.0), m == 0u);
#if SCALARS
    var rate = (load_tests_field(mode(m), subject()) + wall) / mass;
#if STEP
    if m == 0u && holds_mean() {
        rate.x += scalar_source(subject());
    }
#endif
    return rate;
#else
    let tests = load_tests_tests(mode(m));
    if subject() == 1u {
        return (vorticity_test(tests[0], tests[1]) + wall) / mass;
    }
    let divergence = plane_divergence(tests[0], tests[1]) + wall;
    let square = max(squared_wavenumbers() + normal_square(m), Quad(1e-20));
#if PRESSURE
    return select(Quad(), (tests[2] - divergence) / (mass * square), squared_wavenumbers() > Quad());
#else
    if m == 0u {
        return Quad();
    }
    return (squared_wavenumbers() * tests[2] / normal_square(m) + divergence) / square;
#endif
#endif
}

#if STEP
fn change_of(m: u32, rate: Quad) -> Quad {
    let stage = word(0u);
    let dt = time_step();
    let duration = (GAMMA[stage] + ZETA[stage]) * dt;
    let value = state_at(m);
    let square = squared_wavenumbers() + normal_square(m);
    var damping = molecular() * square;
    var now = rate;
#if STABILISED
    damping += stabilising() * square;
    now += stabilising() * square * value;
#endif
    var side = now * (GAMMA[stage] * dt) - damping * duration * value;
    if stage > 0u {
        side += load_previous_field(mode(m), place()) * (ZETA[stage] * dt);
    }
    if stage < 2u {
        store_previous_field(mode(m), place(), now);
    }
    var change = side / (1.0 + BETA[stage] * dt * damping);
    if m == 0u && place() == 1u && holds_mean() {
        change.x = driven(change.x, value.x, 2.0, duration);
    }
    return change;
}
#endif

fn run() {
#if LOAD
    let fluxes = mat2x4<real>();
#else
    let fluxes = wall_fluxes();
#endif
#if STEP
    let shift = shift_less_one();
#endif
    var wave = FIRST_WAVE;
    for (var m = 0u; m < TERMS; m++) {
        let rate = rate_of(m, (fluxes[0] + fluxes[1] * wave.parity) * -spread(wave, normal_wavenumber(m)));
#if STEP
        advance(mode(m), change_of(m, rate), shift);
#else
        store_result_field(mode(m), place(), rate);
#endif
        wave = next_wave(wave);
    }
}
