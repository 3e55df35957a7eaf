// The pressure for `engine/solver/view.wgsl`, with the mean of each plane restored.
#import engine/solver/channel/true_pressure
#import engine/solver/stress
#binds profiles
#needs WW

fn pressure_here() -> real {
    // The mean of P balances that of ½ u·∇w, and so is −½⟨w w⟩.
    let ww = load_profiles_field(vec3u(0u, 0u, here.z), WW / 4u)[WW % 4u];
    return pressure_at(here, stress_at(here).normal.z) - 0.5 * ww;
}
