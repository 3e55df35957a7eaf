// Copies the planes that the table `places` names, out of a small array.
#binds places result source

fn run() {
    store_result_field(here, field, load_source_field(vec3u(here.xy, u32(places_at(here.z).x)), field));
}
