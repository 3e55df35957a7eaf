// Stores the flow of `engine/closure/flow.wgsl` at points.
#import engine/solver/compact/packed_flow
#import engine/solver/compact/scatter
#options VORTICITY

fn run() {
    let flow = packed_flow(packed_here());
    scatter(0u, flow.velocity);
    scatter(1u, flow.strain);
#if VORTICITY
    scatter(2u, flow.vorticity);
#endif
}
