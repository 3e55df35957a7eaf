// Stores the sum of `gpu/sum_along.wgsl` as it is.
#binds total

fn receive(sum: Quad) {
    store_total_field(here, field, sum);
}
