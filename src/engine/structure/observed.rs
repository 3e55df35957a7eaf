//! What shapes the kernels that only look at the flow: its view, and the statistics that a case may ask for.

use crate::engine::measurement::{quads, viewed};

/// The quads of a view. Those of `viewed::ALL` come first, and the others follow in this order.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct ViewLayout {
    pub diagnostic_quads: usize,
    pub has_stress: bool,
    pub has_gradient: bool,
    /// Those of the closure's own fields, if any is wanted.
    pub memory_quads: usize,
}

impl ViewLayout {
    pub const FIRST_OF_DIAGNOSTICS: usize = quads(viewed::ALL);

    pub fn first_of_stress(&self) -> usize {
        Self::FIRST_OF_DIAGNOSTICS + self.diagnostic_quads
    }

    pub fn first_of_gradient(&self) -> usize {
        self.first_of_stress() + if self.has_stress { quads(viewed::stress::ALL) } else { 0 }
    }

    pub fn first_of_memory(&self) -> usize {
        self.first_of_gradient() + if self.has_gradient { quads(viewed::gradient::ALL) } else { 0 }
    }

    pub fn quads(&self) -> usize {
        self.first_of_memory() + self.memory_quads
    }
}

/// Where the variable of a histogram is found.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum CountedLane {
    OfView(usize),
    OfScalars(usize),
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Counting {
    pub bins: u32,
    pub lanes: Vec<CountedLane>,
}

#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Sampling {
    /// The planes of a channel's own grid that are sampled. A box is sampled as a whole, and has none.
    pub planes: Vec<u32>,
    pub counting: Option<Counting>,
    pub has_correlations: bool,
    pub has_plane_spectra: bool,
}

impl Sampling {
    /// The keys of the three statistics. The names of their samples begin with these, and a slash.
    pub const HISTOGRAMS: &str = "histograms";
    pub const CORRELATIONS: &str = "correlations";
    pub const PLANE_SPECTRA: &str = "spectra_2d";

    /// The name of the average of 1 that goes with one of their samples. Each has its own, as it may begin later.
    pub fn weights_of(sample: &str) -> Option<&'static str> {
        match sample.split_once('/')?.0 {
            Self::HISTOGRAMS => Some("histograms/weights"),
            Self::CORRELATIONS => Some("correlations/weights"),
            _ => Some("spectra_2d/weights"),
        }
    }

    /// The parts of the flow that are sampled apart.
    pub fn regions(&self) -> u32 {
        self.planes.len().max(1) as u32
    }

    /// The separations of the correlations along an axis with so many points, in spacings and up to half the period.
    /// Each octave beyond the 16th has eight.
    pub fn separations(points: u32) -> Vec<u32> {
        let last = points / 2;
        let next = |&separation: &u32| {
            let stride = 1 << separation.max(8).ilog2() >> 3;
            (separation < last).then(|| last.min(separation + stride))
        };
        std::iter::successors(Some(0), next).collect()
    }
}
