// One of Voke's curves at given points. In: (ν_sl/ν, β). Out: ν_s/ν.
#import engine/closure/voke_curves
#binds values
#needs voke_curve

fn run() {
    let given = load_values(here);
    store_values(here, Quad(voke_curve(given.x, given.y)));
}
