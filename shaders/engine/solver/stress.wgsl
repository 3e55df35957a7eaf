// The subgrid stress at a point, which is zero without a closure.
#import engine/closure/subgrid
#options CLOSED
#binds stress

fn stress_at(at: vec3u) -> Subgrid {
#if CLOSED
    return subgrid_from(load_stress_normal(at), load_stress_shear(at));
#else
    return Subgrid();
#endif
}
