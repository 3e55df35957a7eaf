// |∇θ|² with each derivative on its own face, where the scheme dissipates it. Each scalar has a lane at each point.
#import engine/solver/compact/scatter
#binds slopes
#needs SCALAR_COUNT

fn run() {
    var squares = Block();
    #unroll SCALAR_COUNT
        let x = load_slopes_field(packed_here(), tile);
        let y = load_slopes_field(packed_here(), SCALAR_COUNT + tile);
        let z = load_slopes_field(packed_here(), 2u * SCALAR_COUNT + tile);
        squares[tile] = x * x + y * y + z * z;
    #endunroll
    scatter(0u, squares);
}
