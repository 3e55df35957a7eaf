//! The closures of the library that are written as a user's own would be.

use crate::engine::closure::options::Options;

/// The text of some files in `shaders/engine/closure/library`, end to end.
macro_rules! files {
    ($($name:literal),*) => {
        concat!($(include_str!(concat!("../../../../shaders/engine/closure/library/", $name, ".wgsl"))),*)
    };
}

/// The WGSL of a closure with these options, if it is one of those.
pub fn source(closure: &str, options: &Options) -> Option<&'static str> {
    Some(match closure {
        "yoshizawa" => files!("yoshizawa"),
        "deardorff" => files!("deardorff"),
        "lagrangian" if options.scale_dependent => files!("germano", "scale-dependent"),
        "lagrangian" => files!("germano", "lagrangian"),
        "dynamic-clark" => files!("dynamic-clark"),
        "coherent-structure" => files!("coherent-structure"),
        "high-pass" => files!("high-pass"),
        "smagorinsky" if options.stability => files!("stable-smagorinsky"),
        "amd" if options.stability => files!("stable-amd"),
        _ => return None,
    })
}

/// The files take an `initial_energy` that is not given as a negative one.
pub fn with_optional_energy(parameters: &[f64]) -> Vec<f64> {
    parameters.iter().map(|&value| if value.is_finite() { value } else { -1.0 }).collect()
}
