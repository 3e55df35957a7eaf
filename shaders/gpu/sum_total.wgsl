#binds total

fn receive(sum: Quad) {
    store_total_field(here, field, sum);
}
