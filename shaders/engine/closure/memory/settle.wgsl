// Copies a closure's fields. The transported ones also take a step of their diffusion along the periodic axes, and of
// their sources and sinks.
#import engine/closure/memory/fields
#import engine/solver/settings
#options TRANSPORTS
#binds result source
#needs PERIODIC_AXES POINTS STEPS

#if TRANSPORTS
// The flux from the neighbour so many points further along an axis, times the distance between neighbours.
fn inflow(values: Quad, diffusivities: Quad, axis: u32, ahead: u32) -> Quad {
    let there = along(axis, (here[axis] + ahead) % POINTS[axis]);
    let on_face = 0.5 * (diffusivities + rates_at(there, field).diffusivities);
    return on_face * (load_source_field(there, field) - values);
}
#endif

fn run() {
    var values = load_source_field(here, field);
#if TRANSPORTS
    let rates = rates_at(here, field);
    var gain = Quad();
    #unroll PERIODIC_AXES
        let from_ahead = inflow(values, rates.diffusivities, tile, 1u);
        let from_behind = inflow(values, rates.diffusivities, tile, POINTS[tile] - 1u);
        gain += (from_ahead + from_behind) / (STEPS[tile] * STEPS[tile]);
    #endunroll
    values = select(values, relaxed(values + gain * time_step(), rates, time_step()), are_transported(field));
#endif
    store_result_field(here, field, values);
}
