// What several kernels take from the array that `work.rs` lays out.
#import engine/solver/components
#binds work

fn centred_velocity(at: vec3u) -> Components {
    return Components(load_work_x_u(at), load_work_y_v(at), load_work_z_w(at));
}

// S12, S13 and S23 at the centres, until the means take their places.
fn centred_shears(at: vec3u) -> Components {
    return Components(load_work_y_u(at), load_work_z_u(at), load_work_z_v(at));
}
