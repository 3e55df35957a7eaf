// Runs once a step, after the first right-hand side.
// It buffers the history, chooses dt, and opens the gates of the kernels that are to run next.
#import engine/solver/settings
#import engine/solver/ticks
#options FORCED PROBES SCALARS STABILISED
#binds clocks gates probes ring ring_clocks scalar_totals settings totals
#needs ADVANCING DIFFUSION_NUMBER FORCING_NUMBER HISTORY MEASURE MEASURED_QUADS RING ROW_QUADS SAMPLE SAMPLED
#needs CUT_SHORT LATE_QUAD PROBE_QUADS STABILISER_GAIN STARTING STEPPING STEPS_A_SAMPLE VISCOUS_STIFFNESS Clock

// The bits of an infinite f32. Those of a NaN are larger.
const NOT_FINITE = 0x7f800000u;

// Up to so many times its explicit limit, an eddy viscosity is sound with the stabiliser at any step that advection
// allows. Beyond that the step goes back to the cautious one.
const MILD_STIFFNESS: real = 5.0;

// Whether a is more ticks than b.
fn exceeds(a: vec2u, b: vec2u) -> bool {
    return a.y > b.y || (a.y == b.y && a.x > b.x);
}

// Follows a rate down at once, and up by at most 5% a step.
fn steadied(steady: f32, now: f32) -> f32 {
    return select(min(now, 1.05 * steady), now, steady == 0.0);
}

// The fixed or the stable step. The last two of a leg share what remains, so that neither is tiny.
fn choose_step(clock: Clock, diffusion: real, stiffest: real, stream: real) -> vec2u {
    let advection = max(real(clock.advection), settings[member].least_rate);
    var rate = max(advection / settings[member].cfl, diffusion / DIFFUSION_NUMBER);
    rate = max(rate, stream * settings[member].inverse_cap);
#if STABILISED
    rate = max(rate, min(stiffest / (MILD_STIFFNESS * DIFFUSION_NUMBER), settings[member].cautious_rate));
#endif
#if FORCED
    // The force is the band's velocity times power/⟨u·u⟩.
    rate = max(rate, abs(drive()) / max(FORCING_NUMBER * settings[member].band_square, 1e-20));
#endif
    let ticks = select(
        ticks_of(1.0 / max(rate * settings[member].leg, 1.0)),
        clock.fixed,
        any(clock.fixed != vec2u()),
    );
    let share = share_of_leg(ticks);
    let left = share_of_leg(clock.remaining);
    if left <= share * (1.0 + 1.0 / 1024.0) {
        return clock.remaining;
    }
    if left < 2.0 * share {
        // Half of the ticks that remain.
        return vec2u((clock.remaining.x >> 1u) | (clock.remaining.y << 31u), clock.remaining.y >> 1u);
    }
    return ticks;
}

fn opening_gates(clock: Clock) -> u32 {
    let history = select(0u, HISTORY | MEASURE, clock.step % clock.history_steps == 0u);
    let sample = select(0u, SAMPLE | MEASURE, clock.sampling == 1u && clock.step % STEPS_A_SAMPLE == 0u);
    return select(0u, STARTING | ADVANCING | history | sample, exceeds(clock.remaining, clock.pause));
}

// A quad of the totals. Two lanes of LATE_QUAD are known only after the sums, and come from the settings.
fn total(quad: u32) -> Quad {
    let measured = load_totals_field(vec3u(), quad);
    return select(
        measured,
        Quad(settings[member].power, settings[member].inverse_moment, measured.zw),
        quad == LATE_QUAD,
    );
}

// A row of the history holds the flow's totals, then those of the scalars, then the probes and the diagnostics.
fn buffer_row(clock: Clock) {
    let slot = member * RING + clock.rows % RING;
    ring_clocks[slot] = clock;
    for (var quad = 0u; quad < MEASURED_QUADS; quad++) {
        ring[slot * ROW_QUADS + quad] = total(quad);
    }
#if SCALARS
    for (var quad = MEASURED_QUADS; quad < ROW_QUADS - PROBE_QUADS; quad++) {
        ring[slot * ROW_QUADS + quad] = load_scalar_totals_field(vec3u(), quad - MEASURED_QUADS);
    }
#endif
#if PROBES
    for (var quad = 0u; quad < PROBE_QUADS; quad++) {
        ring[(slot + 1u) * ROW_QUADS - PROBE_QUADS + quad] = load_probes_field(vec3u(), quad);
    }
#endif
}

// A scalar that is no longer finite does not stop the clock. The history shows which one it is.
fn finite_limit(limit: u32) -> real {
    let bits = take_limit(limit);
    return real(bitcast<f32>(select(0u, bits, bits < NOT_FINITE)));
}

// The part of a diffusion rate that is too fast for an explicit step.
fn excess(stiffest: real) -> real {
    return max(stiffest - DIFFUSION_NUMBER / max(time_step(), 1e-30), 0.0);
}

fn run() {
    let open = gates[member];
    gates[member] = 0u;
    if (open & STARTING) == 0u { return; }
    var clock = clocks[member];

    let advection = take_limit(ADVECTION);
    let closure_diffusion = take_limit(DIFFUSION);
    let stream = sqrt(real(bitcast<f32>(min(take_limit(STREAM), NOT_FINITE - 1u))));
    let stiffest = real(bitcast<f32>(take_limit(STIFFEST)));
    clock.divergence = bitcast<f32>(take_limit(DIVERGENCE));
    if advection > magnitude_bits(settings[member].ceiling) || closure_diffusion >= NOT_FINITE {
        clocks[member].diverged = select(1u, CUT_SHORT, closure_diffusion == LOOPS_CUT);
        return;
    }

    // Molecular viscosity is linear, so it counts half.
    var diffusion = real(bitcast<f32>(closure_diffusion)) + 0.5 * viscosity() * VISCOUS_STIFFNESS;
#if SCALARS
    let molecular = max(max(diffusivity(0u), diffusivity(1u)), max(diffusivity(2u), diffusivity(3u)));
    diffusion = max(diffusion, finite_limit(MIXING) + 0.5 * molecular * VISCOUS_STIFFNESS);
#endif
    let stiffest_mixing = finite_limit(STIFFEST_MIXING);
    clock.advection = bitcast<f32>(advection);

    if (open & HISTORY) != 0u {
        buffer_row(clock);
        clock.rows++;
    }
    if (open & SAMPLE) != 0u {
        store_totals_field(vec3u(), LATE_QUAD, total(LATE_QUAD));
    }

    if (open & ADVANCING) != 0u {
        let ticks = choose_step(clock, diffusion, max(stiffest, stiffest_mixing), stream);
        settings[member].dt = share_of_leg(ticks) * settings[member].leg;
#if STABILISED
        settings[member].stabiliser = excess(stiffest) * STABILISER_GAIN;
        settings[member].scalar_stabiliser = excess(stiffest_mixing) * STABILISER_GAIN;
#endif
        clock.diverged = u32(all(ticks == vec2u()));
        // The high word gives up one more where the low word has to borrow.
        clock.remaining -= ticks + vec2u(0u, u32(ticks.x > clock.remaining.x));
        clock.last_step = ticks;
        clock.step++;
        clock.iterations = 0u;
        clock.residual = 0.0;
        clock.steady_advection = steadied(clock.steady_advection, clock.advection);
        clock.steady_diffusion = steadied(clock.steady_diffusion, f32(diffusion));
        let sampled = (open & SAMPLE) != 0u;
        clock.samples += u32(sampled);
        gates[member] = select(
            STEPPING | select(0u, SAMPLED, sampled) | opening_gates(clock),
            0u,
            clock.diverged == 1u,
        );
    }
    clocks[member] = clock;
}
