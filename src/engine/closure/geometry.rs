//! The grid as a closure sees it, with its filters and its homogeneous average.

use std::f64::consts::PI;

use crate::gpu::fft::transfer;
use crate::gpu::{Array, Kernel, Recorder, reduce};

/// A wave this close to the cutoff of a sharp filter counts as on it, and is removed whatever the rounding.
const CUTOFF_TOLERANCE: f64 = 1e-12;

/// The cells of one plane of constant z.
#[derive(Clone, Copy, Debug)]
pub struct Plane {
    /// The spacing of the retained modes along each axis.
    pub spacing: [f64; 3],
    /// The distances to the neighbours above and below. At a wall they are infinite.
    pub gaps: [f64; 2],
    pub wall_distance: f64,
}

#[derive(Clone, Debug)]
pub struct Geometry {
    pub points: [u32; 3],
    /// The distance between points, which on a finer grid is less than the spacing. With walls, z has none.
    pub steps: [f64; 3],
    /// How many points away a neighbour lies. Between walls, the one along z is always in the next plane.
    pub reach: u32,
    /// One for each plane between walls, or a single one for a periodic box.
    pub planes: Vec<Plane>,
    /// The share of the volume that each plane stands for.
    pub weights: Vec<f64>,
    /// The largest wavenumber of the solver's derivative, times the spacing.
    pub highest_phase: f64,
    /// Whether the fluid slips along the walls, so that the neighbour beyond one is the mirror image.
    pub slips: bool,
    /// Whether the lower and the upper end along z are walls. In a channel any other end is free-slip.
    pub are_walls: [bool; 2],
    /// Whether the solver keeps only a sphere of modes.
    pub is_spherical: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Filter {
    Gaussian,
    TopHat,
    /// Keeps a cube of modes
    Sharp,
    /// Keeps the sphere of modes that the spectral solver does
    Sphere,
}

impl Filter {
    /// Those that a user can choose, each with its name.
    pub const NAMED: [(&str, Self); 4] =
        [("gaussian", Self::Gaussian), ("top-hat", Self::TopHat), ("sharp", Self::Sharp), ("sphere", Self::Sphere)];

    pub fn named(name: &str) -> Option<Self> {
        Self::NAMED.into_iter().find(|(known, _)| *known == name).map(|(_, filter)| filter)
    }

    /// The transfer function along one axis, at k Δ. For a sphere it is that of the cube around it.
    pub fn gain(self, phase: f64) -> f64 {
        match self {
            Self::Gaussian => (-phase * phase / 24.0).exp(),
            Self::TopHat if phase == 0.0 => 1.0,
            Self::TopHat => (phase / 2.0).sin() / (phase / 2.0),
            Self::Sharp | Self::Sphere => f64::from(phase.abs() < PI * (1.0 - CUTOFF_TOLERANCE)),
        }
    }
}

impl Geometry {
    /// The quads of `flow_means`.
    pub const MEAN_QUADS: u32 = 4;

    /// A periodic box whose filter cell is `reach` points wide.
    pub fn periodic(points: [u32; 3], lengths: [f64; 3], reach: u32, highest_phase: f64) -> Self {
        let steps = [0, 1, 2].map(|axis| lengths[axis] / f64::from(points[axis]));
        let spacing = steps.map(|step| step * f64::from(reach));
        let planes = vec![Plane { spacing, gaps: [spacing[2]; 2], wall_distance: 0.0 }];
        let weights = vec![1.0 / f64::from(points[2]); points[2] as usize];
        let are_walls = [false; 2];
        Self { points, steps, reach, planes, weights, highest_phase, slips: false, are_walls, is_spherical: false }
    }

    pub fn has_walls(&self) -> bool {
        self.planes.len() > 1
    }

    /// Whether one of a channel's outermost planes lies in a free-slip end.
    pub fn has_free_end(&self) -> bool {
        self.has_walls() && !self.slips && self.are_walls != [true; 2]
    }

    /// The distance from a point to its neighbour along each axis.
    pub fn neighbour_distances(&self) -> [f64; 3] {
        self.steps.map(|step| step * f64::from(self.reach))
    }

    pub fn periodic_axes(&self) -> std::ops::Range<usize> {
        if self.has_walls() { 0..2 } else { 0..3 }
    }

    /// The spacing of a full spectral grid that resolves as much as the solver does, over the solver's own.
    pub fn resolving_power(&self) -> f64 {
        // A sphere keeps π/6 of the cube's modes.
        if self.is_spherical { libm::cbrt(6.0 / PI) } else { PI / self.highest_phase }
    }

    /// A table with each plane's share of the volume.
    pub fn share_table(&self, recorder: &mut Recorder) -> Array {
        let shares: Vec<[f64; 4]> = self.weights.iter().map(|&share| [share, 0.0, 0.0, 0.0]).collect();
        recorder.table(&shares)
    }

    /// The largest squared wavenumber in cells of these sides.
    pub fn stiffness(&self, spacing: [f64; 3]) -> f64 {
        spacing.iter().map(|side| (self.highest_phase / side).powi(2)).sum()
    }

    /// Gives a kernel the grid, and `flow` for `shaders/engine/closure/flow.wgsl`.
    pub fn with_flow(&self, kernel: Kernel, flow: &Array) -> Kernel {
        kernel
            .import("engine/closure/flow")
            .flag("WALLS", self.has_walls())
            .flag("SLIP", self.slips)
            .flag("FLAT_REACH", self.has_walls() && self.reach > 1)
            .flag("VORTICITY", flow.names.find("vorticity").is_some())
            .uints("POINTS", self.points)
            .uint("REACH", self.reach)
            .reads("flow", flow)
    }

    /// Filters `field` in place along the periodic axes, `width` spacings wide.
    pub fn filter(&self, recorder: &mut Recorder, field: &Array, filter: Filter, width: f64) {
        for axis in self.periodic_axes() {
            let width_in_points = width * self.planes[0].spacing[axis] / self.steps[axis];
            transfer::apply(recorder, field, field, axis, |phase| [filter.gain(phase * width_in_points), 0.0]);
        }
    }

    /// The mean of the kernel's `sample`, which has `sums` quads, over each plane.
    pub fn plane_means(&self, recorder: &mut Recorder, kernel: Kernel, sums: u32) -> Array {
        let scale = 1.0 / (f64::from(self.points[0]) * f64::from(self.points[1]));
        reduce::plane_sums(recorder, kernel, self.points, sums, scale)
    }

    /// The averages of `shaders/engine/closure/means.wgsl`.
    pub fn flow_means(&self, recorder: &mut Recorder, flow: &Array) -> Array {
        let kernel = self.with_flow(Kernel::new("engine/closure/means"), flow);
        self.average(recorder, kernel, Self::MEAN_QUADS).named("velocity strain vorticity squares")
    }

    /// The mean of the kernel's `sample` over the periodic axes.
    pub fn average(&self, recorder: &mut Recorder, kernel: Kernel, sums: u32) -> Array {
        let planes = self.plane_means(recorder, kernel, sums);
        if self.has_walls() { planes } else { reduce::sum_along(recorder, &planes, 2, self.weights[0]) }
    }
}
