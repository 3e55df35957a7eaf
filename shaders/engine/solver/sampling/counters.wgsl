// The counters of the histograms. Each bin has COPIES of its own, side by side.
#needs BINS COPIES REGIONS VARIABLES

fn first_counter(region: u32, variable: u32, bin: u32) -> u32 {
    return (((member * REGIONS + region) * VARIABLES + variable) * BINS + bin) * COPIES;
}
