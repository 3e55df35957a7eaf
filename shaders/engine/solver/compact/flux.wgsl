// The flux along AXIS of what the line holds: the velocity's component `field`, or with SCALARS that scalar.
#import engine/solver/settings
#import engine/solver/williamson
#options CLOSED SCALARS
#binds state work
#needs AXIS FACE_VALUES FIRST_SCALAR NORMAL_STRESS SHEAR_STRESS SUBGRID_FLUXES

alias Flux = Quad;

// What is known where a flux lies.
struct Site {
    at: vec3u,
    // The derivative along AXIS of what is carried.
    slope: Quad,
    // With CLOSED, the subgrid stress or flux.
    subgrid: Quad,
}

// The stress is loaded ahead of the terms, so that it is in flight together with their loads.
fn site_at(at: vec3u, slope: Quad) -> Site {
#if CLOSED
    return Site(at, slope, load_work_field(at, subgrid_field()));
#else
    return Site(at, slope, Quad());
#endif
}

fn plus(a: Flux, b: Flux) -> Flux {
    return a + b;
}

#if SCALARS
fn carried_field() -> u32 {
    return FIRST_SCALAR + field;
}

// Whether the flux lies at the centres, half a cell back from what is carried. Otherwise it lies half a cell further.
fn is_normal() -> bool {
    return false;
}

// The velocity along AXIS.
fn carrier_at(at: vec3u) -> Quad {
    return load_state_field(at, AXIS);
}

fn carried_at(at: vec3u) -> Quad {
    return load_work_field(at, FACE_VALUES + 3u * field + AXIS);
}

fn subgrid_field() -> u32 {
    return SUBGRID_FLUXES + 3u * field + AXIS;
}

fn molecular_diffusivity() -> real {
    return diffusivity(field);
}

fn imposed_slope() -> real {
    return mean_gradient(field)[AXIS];
}
#else
fn carried_field() -> u32 {
    return field;
}

fn is_normal() -> bool {
    return field == AXIS;
}

fn carrier_at(at: vec3u) -> Quad {
    return load_work_field(at, 3u * field + AXIS);
}

fn carried_at(at: vec3u) -> Quad {
    return load_work_field(at, 3u * AXIS + field);
}

fn subgrid_field() -> u32 {
    return select(SHEAR_STRESS + AXIS + field - 1u, NORMAL_STRESS + AXIS, is_normal());
}

fn molecular_diffusivity() -> real {
    return viscosity();
}

fn imposed_slope() -> real {
    return 0.0;
}
#endif

// What is the same all along a line. It is loaded once, since a compiler would load it again after every store.
struct LineSettings {
    // The factors of Williamson's scheme: A of this stage, A of the next, and B dt.
    carried: real,
    carried_next: real,
    applied: real,
    has_next_stage: bool,
    // Whether the rate holds nothing yet.
    is_afresh: bool,
    stress_weight: real,
    diffusivity: real,
    imposed_slope: real,
}

var<private> line_settings: LineSettings;

// The words are the stage, `is_afresh`, and as f32 the weights of the stress and of molecular diffusion.
fn take_settings() {
    let stage = word(0u);
    line_settings.carried = CARRIED[stage];
    line_settings.carried_next = CARRIED[stage + 1u];
    line_settings.applied = APPLIED[stage] * time_step();
    line_settings.has_next_stage = stage < 2u;
    line_settings.is_afresh = word(1u) == 1u;
    line_settings.stress_weight = real(bitcast<f32>(word(2u)));
    line_settings.diffusivity = real(bitcast<f32>(word(3u))) * molecular_diffusivity();
    line_settings.imposed_slope = imposed_slope();
}
