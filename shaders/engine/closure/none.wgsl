// No stress, for a run in which only a scalar has a subgrid flux.
#import engine/closure/cell

fn closure(cell: Cell) -> Stress {
    return Stress();
}
