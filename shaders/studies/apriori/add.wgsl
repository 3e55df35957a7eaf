// Adds a term to a sum, field by field.
#binds sum term

fn run() {
    store_sum_field(here, field, load_sum_field(here, field) + load_term_field(here, field));
}
