// What the kernels share that advance a channel's state.
// Each invocation works on one `subject`: w, η, or with SCALARS a scalar.
//   STEP: a stage of the scheme of Spalart, Moser & Rogers (1991); word 0 is the stage.
//   LOAD: the projection of a field.
//   Neither: the time derivative.
#import engine/solver/channel/basis
#import engine/solver/settings
#options FLOW_RATE LOAD SCALARS STEP
#binds gradient settings state
#needs FIRST_SCALAR subject

// The weights of this stage's explicit terms, of those of the stage before, and of the implicit terms.
const GAMMA = Vector(8.0 / 15.0, 5.0 / 12.0, 3.0 / 4.0);
const ZETA = Vector(0.0, -17.0 / 60.0, -5.0 / 12.0);
const BETA = Vector(37.0 / 160.0, 5.0 / 24.0, 1.0 / 6.0);

#if SCALARS
// The subject's field in the state.
fn place() -> u32 {
    return FIRST_SCALAR + subject();
}

fn molecular() -> real {
    return diffusivity(subject());
}

fn stabilising() -> real {
    return settings[member].scalar_stabiliser;
}
#else
fn place() -> u32 {
    return subject();
}

fn molecular() -> real {
    return viscosity();
}

fn stabilising() -> real {
    return settings[member].stabiliser;
}
#endif

fn state_at(m: u32) -> Quad {
#if LOAD
    return Quad();
#else
    return load_state_field(mode(m), place());
#endif
}

// What η sees of the terms along x and y. The mean has no η, and sees both.
fn vorticity_test(x: Quad, y: Quad) -> Quad {
    let curl = plane_curl(x, y);
    return select(curl, Quad(x.x, y.x, curl.zw), holds_mean());
}

#if STEP
// exp(−i kx distance) − 1 by its series, which carries the modes from the moving frame back to the walls' own after a
// step.
fn shift_less_one() -> Quad {
    let distance = select(real(0.0), settings[member].frame * time_step(), word(0u) == 2u);
    let angles = -distance * wavenumbers_x(here.x);
    var sum = Quad();
    for (var order = select(28u, 0u, distance == 0.0); order > 0u; order--) {
        sum = times_i(sum + Quad(1.0, 0.0, 1.0, 0.0)) * (angles / real(order));
    }
    return sum;
}

// Adds the change, and multiplies by 1 + `shift`. The small terms are summed first, which rounds less.
fn advance(at: vec3u, change: Quad, shift: Quad) {
    let before = load_state_field(at, place());
    let after = before + change;
    store_state_field(at, place(), before + (change + shift.xxzz * after + shift.yyww * times_i(after)));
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
