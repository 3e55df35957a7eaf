// What `fn chosen_at` takes the variables of a statistic from. The host writes that function.
#options OF_SCALARS OF_VIEW
#binds scalars view

#if OF_VIEW
fn viewed_at(at: vec3u, quad: u32) -> Quad {
    return load_view_field(at, quad);
}
#endif

#if OF_SCALARS
fn scalars_at(at: vec3u) -> Quad {
    return load_scalars(at);
}
#endif
