//! The grid in the device's unit of length.

use std::f64::consts::TAU;

use crate::engine::numerics::exact::Exact;
pub use crate::gpu::fft::AXIS_NAMES;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Mesh {
    /// The points or modes along each axis.
    pub counts: [u32; 3],
    sides: [Exact; 3],
}

impl Mesh {
    pub fn new(counts: [u32; 3], sides: [f64; 3]) -> Self {
        Self { counts, sides: sides.map(Exact) }
    }

    pub fn sides(&self) -> [f64; 3] {
        self.sides.map(|side| side.0)
    }

    pub fn points(&self) -> u64 {
        self.counts.map(u64::from).iter().product()
    }

    pub fn spacing(&self) -> [f64; 3] {
        [0, 1, 2].map(|axis| self.sides[axis].0 / f64::from(self.counts[axis]))
    }

    pub fn finest_spacing(&self) -> f64 {
        self.spacing().into_iter().fold(f64::INFINITY, f64::min)
    }

    /// The smallest wavenumber along each axis.
    pub fn lowest_wavenumbers(&self) -> [f64; 3] {
        self.sides().map(|side| TAU / side)
    }

    /// The shells that lie wholly within the sphere that every axis resolves.
    pub fn complete_shells(&self) -> u32 {
        // A shell reaches half a step beyond its centre. The 1e-9 keeps one that ends exactly at the radius.
        let lowest = self.lowest_wavenumbers();
        let reach = |axis: usize| (f64::from(self.counts[axis]) / 2.0 - 0.5) * lowest[axis];
        let radius = (0..3).map(reach).fold(f64::INFINITY, f64::min);
        (radius - 0.5 + 1e-9).floor() as u32
    }

    /// The highest index along each axis of a mode up to this wavenumber.
    pub fn reach(&self, wavenumber: f64) -> [u32; 3] {
        let lowest = self.lowest_wavenumbers();
        [0, 1, 2].map(|axis| ((wavenumber / lowest[axis]) as u32).min(self.counts[axis] / 2 - 1))
    }
}
