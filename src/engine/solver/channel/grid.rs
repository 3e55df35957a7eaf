//! A grid on which the channel's modes are evaluated: the effective one, or the finer one that de-aliases products.

use std::f64::consts::PI;

use super::bases::Bases;
use super::product::apply_along_z;
use super::stabiliser;
use crate::engine::closure::{FLOW, Geometry, Plane, Resolved};
use crate::engine::solver::Setup;
use crate::engine::solver::fourier::Evaluator;
use crate::engine::solver::stage::SILENT_STAGE;
use crate::engine::structure::Structure;
use crate::gpu::fft::real::{INVERSE_SCALE, RealTransform};
use crate::gpu::fft::transfer;
use crate::gpu::{Array, Domain, Fields, Kernel, Recorder};

pub struct ChannelGrid<'a> {
    pub setup: Setup<'a>,
    /// Between the modes of each plane and its points.
    pub transform: RealTransform,
    pub bases: Bases,
    pub geometry: Geometry,
    /// Between modelled walls, what `engine/solver/channel/slips.wgsl` has found in this stage. Both grids share it.
    pub slips: Option<Array>,
}

impl Resolved for ChannelGrid<'_> {
    fn geometry(&self) -> &Geometry {
        &self.geometry
    }

    fn with_settings(&self, kernel: Kernel) -> Kernel {
        // Between resolved walls the stabiliser acts only along z, so diffusion within the planes stays explicit.
        let [dx, dy, _] = self.geometry.planes[0].spacing;
        let planar_square = if self.geometry.slips { 0.0 } else { self.geometry.stiffness([dx, dy, f64::INFINITY]) };
        let has_stabiliser = stabiliser::serves(self.setup.model);
        self.setup
            .control
            .with_settings(kernel)
            .flag("SEMI_IMPLICIT", has_stabiliser && self.setup.model.is_diffusive())
            .flag("MIXES_IMPLICITLY", has_stabiliser)
            .real("PLANAR_SQUARE", planar_square)
            .real("EXPLICIT_SHARE", 1.0 / stabiliser::LONGER_STEP)
    }

    fn with_clock(&self, kernel: Kernel) -> Kernel {
        self.setup.control.with_clock(kernel)
    }

    fn derivative(&self, recorder: &mut Recorder, field: &Array, axis: usize) -> Array {
        match axis {
            2 if self.bases.slips => apply_along_z(recorder, &self.bases.grid.differences(), field),
            2 => apply_along_z(recorder, &self.bases.grid.differentiation(false), field),
            _ => transfer::derivative(recorder, field, axis, self.geometry.steps[axis]),
        }
    }
}

/// The cells of one plane, as a closure sees them.
fn plane_of(structure: &Structure, bases: &Bases, index: usize) -> Plane {
    let z = &bases.grid.nodes;
    let count = z.len();
    let [dx, dy, dz] = structure.mesh.spacing();
    let wall_distance = structure.solver.wall_share(z[index]) * structure.solver.depth();
    if bases.slips {
        return Plane { spacing: [dx, dy, dz], gaps: [2.0 / count as f64; 2], wall_distance };
    }
    let below = index.saturating_sub(1);
    let above = (index + 1).min(count - 1);
    // Δ stays the spacing of the retained modes on a finer grid.
    let coarsening = (count - 1) as f64 / bases.degree as f64;
    let height = coarsening * (z[above] - z[below]) / (above - below) as f64;
    let is_wall = index == 0 || index + 1 == count;
    let gaps = if is_wall { [f64::INFINITY; 2] } else { [z[above] - z[index], z[index] - z[below]] };
    Plane { spacing: [dx, dy, height], gaps, wall_distance }
}

impl<'a> ChannelGrid<'a> {
    pub fn new(setup: Setup<'a>, points: [u32; 3]) -> Self {
        let structure = setup.structure;
        let plane_count = points[2] as usize;
        let bases = Bases::new(structure, plane_count);
        let geometry = Geometry {
            points,
            steps: [0, 1, 2].map(|axis| structure.mesh.sides()[axis] / f64::from(points[axis])),
            reach: 1,
            planes: (0..plane_count).map(|index| plane_of(structure, &bases, index)).collect(),
            weights: bases.grid.weights.iter().map(|weight| weight / 2.0).collect(),
            highest_phase: PI,
            slips: bases.slips,
            are_walls: structure.solver.are_walls(),
            is_spherical: false,
        };
        let transform = RealTransform {
            modes: structure.mesh.counts,
            points,
            units: structure.mesh.lowest_wavenumbers(),
            spherical: false,
            periodic_z: false,
        };
        Self { setup, transform, bases, geometry, slips: None }
    }

    /// The case's own grid, with filter cells that are `width` points wide within the planes.
    pub fn filtered(setup: Setup<'a>, width: u32) -> Self {
        let mut grid = Self::new(setup, setup.structure.mesh.counts);
        grid.geometry.reach = width;
        for side in grid.geometry.planes.iter_mut().flat_map(|plane| &mut plane.spacing[..2]) {
            *side *= f64::from(width);
        }
        grid
    }

    /// A kernel of `shaders/engine/solver/channel` that knows the wavenumbers and the bases.
    pub fn kernel(&self, file: &str) -> Kernel {
        let kernel = Kernel::new(&format!("engine/solver/channel/{file}"));
        self.bases.describe(self.transform.with_modes(kernel))
    }

    /// Sets the flag GENERAL unless the channel is plain.
    pub fn with_generality(&self, kernel: Kernel) -> Kernel {
        kernel.flag("GENERAL", self.setup.structure.solver.is_general_channel())
    }

    /// Sets the flag SLIP where the bases are cosines.
    pub fn with_slip(&self, kernel: Kernel) -> Kernel {
        kernel.flag("SLIP", self.bases.slips)
    }

    /// As `kernel`, for one that takes the velocity from `engine/solver/channel/expand.wgsl`.
    pub fn expanding(&self, file: &str) -> Kernel {
        self.with_slip(self.kernel(file)).flag("OPEN_ENDED", self.bases.is_open_ended())
    }

    pub fn plane_count(&self) -> usize {
        self.geometry.planes.len()
    }

    /// The modes of each plane, this many deep.
    pub fn modes(&self, depth: usize) -> [u32; 3] {
        let [width, rows, _] = self.transform.spectral_size();
        [width, rows, depth as u32]
    }

    /// One position for each column of modes and each of so many fields.
    pub fn columns(&self, fields: u32) -> Domain {
        Domain::columns(self.modes(1), fields)
    }

    /// The modes in each plane of the velocity, ∂u/∂z and ∂v/∂z, and if asked of the scalars and their slopes along z.
    /// Stage 0 also sets the speed of the frame in which the step is taken.
    pub fn planes(&self, recorder: &mut Recorder, state: &Array, with_scalars: bool, stage: u32) -> Array {
        let mut fields = Fields::from("velocity(u v w) du_dz dv_dz");
        if with_scalars {
            fields = self.with_scalar_planes(fields);
        }
        let planes = recorder.halvable_fields(self.modes(self.plane_count()), fields, INVERSE_SCALE);
        let kernel = self.setup.control.with_settings(self.with_generality(self.expanding("synthesis")));
        let kernel = kernel.words(&[stage]).reads("state", state).writes("result", &planes);
        self.bases.synthesise(recorder, kernel, 3, self.columns(1));
        if with_scalars {
            self.synthesise_scalars(recorder, state, &planes);
        }
        planes
    }

    pub fn evaluator(&self) -> Evaluator<'_> {
        Evaluator::new(self.setup, self, &self.transform, FLOW.into())
    }

    /// The velocity at points.
    pub fn velocity(&self, recorder: &mut Recorder, state: &Array) -> Array {
        let planes = self.planes(recorder, state, false, SILENT_STAGE);
        self.transform.to_points(recorder, &planes, 3)
    }

    /// One field at points, from its Legendre or cosine coefficients.
    pub fn series_at_points(&self, recorder: &mut Recorder, coefficients: Array) -> Array {
        let planes = apply_along_z(recorder, &self.bases.series, &coefficients);
        drop(coefficients);
        self.transform.to_points(recorder, &planes, 1)
    }
}
