// Interpolates a closure's fields trilinearly from a channel's finer grid to its own.
#import engine/closure/memory/between
#binds heights result source
#needs SCALES

fn run() {
    // The table has the place of each plane among those of the source.
    let place = place_at(vec3u(), Vector(Vector(here).xy * SCALES.xy, heights_at(here.z).x));
    var sum = Quad();
    #unroll 8
        sum += load_source_field(point_near(place, corner_cells(tile)), field) * corner_weight(place, tile);
    #endunroll
    store_result_field(here, field, sum);
}
