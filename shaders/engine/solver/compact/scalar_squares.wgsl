// |∇θ|² with each derivative on its own face, where the scheme dissipates it. Each scalar has a lane at each point.
#import engine/solver/compact/points
#binds along_x along_y along_z squares
#needs ON_FACES SCALAR_COUNT

fn run() {
    var squares = Block();
    #unroll SCALAR_COUNT
        let x = load_along_x_field(here, ON_FACES + 2u * tile);
        let y = load_along_y_field(here, ON_FACES + 2u * tile);
        let z = load_along_z_field(here, ON_FACES + 2u * tile);
        squares[tile] = x * x + y * y + z * z;
    #endunroll
    let points = transpose(squares);
    #unroll 4
        if tile < 2u || is_full() {
            store_squares(point(tile), points[tile]);
        }
    #endunroll
}
