// What the kernels share that advance a channel's state. An unknown is w, η or with SCALARS a scalar, and its `place`
// is its field in the state.
//   STEP: a stage of the scheme of Spalart, Moser & Rogers (1991); word 0 is the stage.
//   LOAD: the projection of a field.
//   Neither: the time derivative.
#import engine/solver/channel/basis
#import engine/solver/settings
#options FLOW_RATE GENERAL SCALARS STEP
#binds gradient previous settings state
#needs FIRST_SCALAR

// The weights of this stage's explicit terms, of those of the stage before, and of the implicit terms.
const GAMMA = Vector(8.0 / 15.0, 5.0 / 12.0, 3.0 / 4.0);
const ZETA = Vector(0.0, -17.0 / 60.0, -5.0 / 12.0);
const BETA = Vector(37.0 / 160.0, 5.0 / 24.0, 1.0 / 6.0);

// What an unknown needs of the settings. It is read before a loop, which would otherwise wait for it in each turn.
struct Scheme {
    // Those three weights times dt, and the sum of the first two.
    now: real,
    before: real,
    implicit: real,
    duration: real,
    // The viscosity or the diffusivity, and that of the stabiliser.
    molecular: real,
    stabilising: real,
    source: real,
}

fn scheme_of(place: u32) -> Scheme {
    var scheme = Scheme();
#if SCALARS
    scheme.molecular = diffusivity(place - FIRST_SCALAR);
    scheme.stabilising = settings[member].scalar_stabiliser;
#else
    scheme.molecular = viscosity();
    scheme.stabilising = settings[member].stabiliser;
#endif
#if STEP
    let stage = word(0u);
    let dt = time_step();
    scheme.now = GAMMA[stage] * dt;
    scheme.before = ZETA[stage] * dt;
    scheme.implicit = BETA[stage] * dt;
    scheme.duration = (GAMMA[stage] + ZETA[stage]) * dt;
#if SCALARS
    scheme.source = scalar_source(place - FIRST_SCALAR);
#endif
#else
    scheme.duration = 1.0;
#endif
    return scheme;
}

// What η sees of the terms along x and y. The mean has no η, and sees both.
fn vorticity_test(x: Quad, y: Quad) -> Quad {
    let curl = plane_curl(x, y);
    return select(curl, Quad(x.x, y.x, curl.zw), holds_mean());
}

#if STEP
// The explicit terms of the stage before, of which the first stage has none.
fn previous_terms(m: u32, place: u32) -> Quad {
    var terms = Quad();
    if word(0u) > 0u {
        terms = load_previous_field(mode(m), place);
    }
    return terms;
}

fn keep_terms(m: u32, place: u32, terms: Quad) {
    if word(0u) < 2u {
        store_previous_field(mode(m), place, terms);
    }
}

// exp(−i k·distance) − 1 by its series, which carries the modes from the moving frame back to the box's own after a
// step.
fn shift_less_one() -> Quad {
    let distance = settings[member].frame * time_step();
    var angles = -distance * wavenumbers_x(here.x);
#if GENERAL
    angles -= settings[member].cross_frame * time_step() * wavenumber(1u, here.y);
#endif
    var sum = Quad();
    for (var order = select(0u, 28u, word(0u) == 2u); order > 0u; order--) {
        sum = times_i(sum + Quad(1.0, 0.0, 1.0, 0.0)) * (angles / real(order));
    }
    return sum;
}

// Adds the change to a term, and multiplies by 1 + `shift`. The small terms are summed first, which rounds less.
fn advance(m: u32, place: u32, before: Quad, change: Quad, shift: Quad) {
    let after = before + change;
    store_state_field(mode(m), place, before + (change + shift.xxzz * after + shift.yyww * times_i(after)));
}

// The change of the bulk velocity, which is the first coefficient of U. A uniform force tests as 2 with φ_0 alone.
fn driven(unforced: real, bulk: real, pivot: real, duration: real) -> real {
#if SCALARS
    return unforced;
#else
#if FLOW_RATE
    let change = drive() - bulk;
    let impulse = 0.5 * (change - unforced) * pivot;
#else
    let impulse = drive() * duration;
    let change = unforced + 2.0 * impulse / pivot;
#endif
    let earlier = select(load_gradient(vec3u()), Quad(), word(0u) == 0u);
    store_gradient(vec3u(), earlier + Quad(impulse / time_step(), 0.0, 0.0, 0.0));
    return change;
#endif
}
#endif
