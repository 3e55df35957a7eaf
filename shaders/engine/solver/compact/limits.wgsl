// Reports the velocities that limit the step, and the largest divergence.
#import engine/solver/compact/work
#import engine/solver/settings
#binds work
#needs INVERSE_SPACING

fn run() {
    let velocity = centred_velocity(here);
    let speeds = Components(abs(velocity[0]), abs(velocity[1]), abs(velocity[2]));
    let squares = Components(velocity[0] * velocity[0], velocity[1] * velocity[1], velocity[2] * velocity[2]);
    note_peaks(ADVECTION, speeds * INVERSE_SPACING);
    note_peaks(STREAM, squares * (INVERSE_SPACING * INVERSE_SPACING));
    note_peaks(DIVERGENCE, load_work_stretch(here) * Vector(1.0));
    report_peak(ADVECTION);
    report_peak(STREAM);
    report_peak(DIVERGENCE);
}
