use super::*;
use crate::gpu::precision::Precision;

fn box_with_grid(grid: &str) -> Spec {
    crate::Case::built_in("cbc").unwrap().with(&[("grid", grid)]).unwrap().spec
}

#[test]
fn the_grid_that_is_offered_fits_and_the_host_is_budgeted() {
    let target = Target::discrete_gpu(Precision::F32);
    let usable = 300 << 20;
    let spec = box_with_grid("160");
    let message = alone(&spec, target, usable).err().unwrap().to_string();
    let (_, offered) = message.split_once("fits is [").unwrap();
    let side: u32 = offered.split(',').next().unwrap().parse().unwrap();
    let (_, larger_side) = sizes::neighbours(side * 21 / 20);
    let bytes = |side: u32| plan(&with_grid(&spec, [side; 3]), target).unwrap().0.device_bytes();
    assert!(side > 100, "{message}");
    assert!(bytes(side) <= usable, "{message}");
    assert!(bytes(larger_side) > usable, "{message}");

    let [first, further] = host_bytes(&spec);
    assert_eq!(host_capacity(&spec, Some(first + 2 * further)).unwrap(), 3);
    assert!(host_capacity(&spec, Some(first - 1)).unwrap_err().to_string().contains("--mem"));
}

#[test]
fn a_grid_that_no_gpu_holds_is_refused_by_its_estimate() {
    for grid in ["4096", "16384", "65536"] {
        let error = bytes_on_any_gpu(&box_with_grid(grid)).unwrap_err();
        assert!(error.to_string().contains("more than any GPU has"));
    }
}
