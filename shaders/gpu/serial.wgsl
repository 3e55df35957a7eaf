// Counts the submissions that have run to their end.
@group(0) @binding(1) var<storage, read_write> serial: u32;

@compute @workgroup_size(1)
fn main() {
    serial++;
}
