// Gives each transported field back the volume mean that it had before it was carried, in proportion to its size at
// each point. With SUMMING, this finds the mean that is missing and the mean size.
#import engine/closure/memory/fields
#options SUMMING
#binds before own_fields plane_shares totals
#needs SUMS VALUE_QUADS

#if SUMMING
fn sample(at: vec3u) -> array<Quad, SUMS> {
    let share = plane_shares_at(at.z).x;
    var terms = array<Quad, SUMS>();
    #unroll VALUE_QUADS
        let carried = load_own_fields_field(at, tile);
        terms[2u * tile] = (load_before_field(at, tile) - carried) * share;
        terms[2u * tile + 1u] = abs(carried) * share;
    #endunroll
    return terms;
}
#else
fn run() {
    let missing = load_totals_field(vec3u(), 2u * field);
    let size = load_totals_field(vec3u(), 2u * field + 1u);
    let is_mended = are_transported(field) & (size > Quad());
    let gain = max(missing / select(Quad(1.0), size, is_mended), Quad(-1.0));
    let carried = load_own_fields_field(here, field);
    store_own_fields_field(here, field, select(carried, carried + abs(carried) * gain, is_mended));
}
#endif
