//! A closure's own fields. They lie at the points where it is evaluated, and advance once a step in the same way in all
//! three solvers: first by their own terms, and then along the path lines.

use super::declarations;
use super::outline::Outline;
use crate::engine::closure::{Geometry, Resolved};
use crate::gpu::{Array, Domain, Kernel, Recorder, Shape, reduce};

/// The times of a solver's stages as shares of the step, and the weight of each among those so far.
struct StageTable {
    times: [f64; 3],
    shares: [f64; 3],
}

/// Williamson's scheme in the boxes, whose weights are 1/6, 3/10 and 8/15.
const BOX_STAGES: StageTable = StageTable { times: [0.0, 1.0 / 3.0, 0.75], shares: [1.0, 9.0 / 14.0, 8.0 / 15.0] };
/// That of Spalart, Moser & Rogers in the channel, whose weights are 1/4, 0 and 3/4.
const CHANNEL_STAGES: StageTable = StageTable { times: [0.0, 8.0 / 15.0, 2.0 / 3.0], shares: [1.0, 0.0, 0.75] };

/// A step keeps the rates that are reported as diffusion to 1.1/dt. With this factor, dt K Σ 2/h² stays below 3/4, so
/// that an explicit diffusion keeps a field positive.
const DIFFUSION_MARGIN: f64 = 1.5;
/// With this one, dt times a sink stays below 0.3, so that a field's decay in a box at rest is resolved.
const SINK_WEIGHT: f64 = 3.7;

/// The array of `engine/closure/memory/fields.wgsl`. Only the values are named, and so kept in a checkpoint.
pub fn allocate(recorder: &mut Recorder, outline: &Outline, points: [u32; 3]) -> Array {
    let names = if outline.value_quads() == 1 { "closure" } else { "closure(first second)" };
    recorder.lasting(Shape::new(points, outline.value_quads() + outline.transported_count())).named(names)
}

/// Tells a kernel how the fields lie in their array.
fn with_layout(kernel: Kernel, outline: &Outline) -> Kernel {
    kernel
        .flag("TRANSPORTS", outline.transported_count() > 0)
        .uint("TRANSPORTED", outline.transported_count())
        .unrolled("VALUE_QUADS", outline.value_quads())
}

/// Gives a kernel `fn recall`. It must bind the fields as `own_fields`.
pub(super) fn with_recall(kernel: Kernel, outline: &Outline, geometry: &Geometry) -> Kernel {
    let stages = if geometry.has_walls() { CHANNEL_STAGES } else { BOX_STAGES };
    with_layout(kernel.import("engine/closure/memory/recall"), outline)
        .reals("STAGE_TIMES", stages.times)
        .reals("STAGE_SHARES", stages.shares)
}

/// As `with_recall`, and gives it `fn keep_all_rates`.
pub(super) fn keeping_rates(kernel: Kernel, outline: &Outline, geometry: &Geometry) -> Kernel {
    let stiffness: f64 = geometry.periodic_axes().map(|axis| 2.0 / geometry.steps[axis].powi(2)).sum();
    // Near a wall a sink may be very fast, but it is then in balance, and stable at any step.
    let sink_weight = if geometry.has_walls() { 0.0 } else { SINK_WEIGHT };
    with_recall(kernel, outline, geometry)
        .flag("KEEPS_RATES", true)
        .real("DIFFUSION_WEIGHT", DIFFUSION_MARGIN * stiffness)
        .real("SINK_WEIGHT", sink_weight)
        .code(&declarations::keep_all_rates(outline))
}

/// For each plane: the planes in a unit of length, its cell's height, and one over the distance to the plane above.
fn level_table(geometry: &Geometry) -> Vec<[f64; 4]> {
    let planes = &geometry.planes;
    let mut table = Vec::new();
    for (index, plane) in planes.iter().enumerate() {
        // A plane in a wall knows no gaps, but its neighbour does.
        let gap_above = planes.get(index + 1).map_or(f64::INFINITY, |above| plane.gaps[0].min(above.gaps[1]));
        let [above, below] = plane.gaps;
        let [lower_wall, upper_wall] = geometry.are_walls;
        let is_wall = (index == 0 && lower_wall) || (index + 1 == planes.len() && upper_wall);
        table.push([2.0 / (above + below), 2.0 * geometry.weights[index], gap_above.recip(), is_wall.into()]);
    }
    table
}

/// Records what happens to the fields of one closure.
pub struct MemoryKernels<'a> {
    pub recorder: &'a mut Recorder,
    pub solver: &'a dyn Resolved,
    pub outline: &'a Outline,
    pub fields: &'a Array,
}

impl MemoryKernels<'_> {
    fn kernel(&self, file: &str) -> Kernel {
        Kernel::new(&format!("engine/closure/memory/{file}"))
    }

    fn each_quad(&mut self, kernel: Kernel) {
        self.recorder.dispatch(kernel, Domain::planes(self.fields.shape.size(), self.outline.value_quads()));
    }

    fn scratch_values(&mut self) -> Array {
        self.recorder.scratch(Shape::new(self.fields.shape.size(), self.outline.value_quads()))
    }

    pub fn clear(&mut self) {
        self.each_quad(self.kernel("copy").flag("CLEARS", true).updates("result", self.fields));
    }

    pub fn set(&mut self, values: &Array) {
        self.each_quad(self.kernel("copy").reads("source", values).updates("result", self.fields));
    }

    /// Advances the fields by one step, from the `next` values if the closure has given any. `flow` is that at the
    /// step's start.
    pub fn advance(&mut self, next: Option<Array>, flow: &Array) {
        if self.outline.moving_count() == 0 {
            if let Some(next) = &next {
                self.set(next);
            }
            return;
        }
        let transports = self.outline.transported_count() > 0;
        let settled = match next {
            Some(next) if !transports => next,
            next => self.settle(next.as_ref().unwrap_or(self.fields)),
        };
        if transports && self.solver.geometry().has_walls() {
            self.diffuse_between_walls(&settled);
        }
        self.carry(&settled, flow);
        if transports {
            self.conserve(&settled);
        }
    }

    fn settle(&mut self, values: &Array) -> Array {
        let geometry = self.solver.geometry();
        let settled = self.scratch_values();
        let mut kernel = self.solver.with_settings(with_layout(self.kernel("settle"), self.outline));
        if self.outline.transported_count() > 0 {
            kernel = kernel
                .reads("own_fields", self.fields)
                .unrolled("PERIODIC_AXES", geometry.periodic_axes().end as u32)
                .uints("POINTS", geometry.points)
                .reals("STEPS", geometry.steps);
            if !geometry.has_walls() {
                kernel = kernel.crossing_planes();
            }
        }
        self.each_quad(kernel.reads("source", values).writes("result", &settled));
        settled
    }

    fn diffuse_between_walls(&mut self, values: &Array) {
        let geometry = self.solver.geometry();
        let factors = self.scratch_values();
        let kernel = self
            .solver
            .with_settings(with_layout(self.kernel("columns"), self.outline))
            .flag("SLIP", geometry.slips)
            .flag("FREE_END", geometry.has_free_end())
            .uints("POINTS", geometry.points)
            .reads("levels", &self.recorder.table(&level_table(geometry)))
            .reads("own_fields", self.fields)
            .writes("factors", &factors)
            .updates("values", values);
        self.recorder.dispatch(kernel, Domain::lines(2, geometry.points, self.outline.value_quads()));
    }

    fn carry(&mut self, values: &Array, flow: &Array) {
        let geometry = self.solver.geometry();
        let kernel = self
            .solver
            .with_settings(geometry.with_flow(self.kernel("carry"), flow))
            .flag("TRANSPORTS", self.outline.transported_count() > 0)
            .uint("TRANSPORTED", self.outline.transported_count())
            .uint("MOVING", self.outline.moving_count())
            .reals("STEPS", geometry.steps)
            .reads("levels", &self.recorder.table(&level_table(geometry)))
            .reads("source", values)
            .updates("result", self.fields);
        self.each_quad(kernel.crossing_planes());
    }

    /// Restores the volume means that the transported fields had `before` they were carried.
    fn conserve(&mut self, before: &Array) {
        let geometry = self.solver.geometry();
        let kernel = with_layout(self.kernel("conserve"), self.outline);
        let summing = kernel
            .clone()
            .named("sums")
            .flag("SUMMING", true)
            .reads("plane_shares", &geometry.share_table(self.recorder))
            .reads("before", before)
            .reads("own_fields", self.fields);
        let planes = geometry.plane_means(self.recorder, summing, 2 * self.outline.value_quads());
        let totals = reduce::sum_along(self.recorder, &planes, 2, 1.0);
        self.each_quad(kernel.reads("totals", &totals).updates("own_fields", self.fields));
    }
}

/// A channel's `fields` on another grid, whose planes lie at these places among theirs.
pub fn resampled(recorder: &mut Recorder, fields: &Array, points: [u32; 3], places: &[f64]) -> Array {
    let result = recorder.scratch(Shape::new(points, fields.shape.fields));
    let heights: Vec<[f64; 4]> = places.iter().map(|&place| [place, 0.0, 0.0, 0.0]).collect();
    let scales = [0, 1, 2].map(|axis| f64::from(fields.shape.size()[axis]) / f64::from(points[axis]));
    let kernel = Kernel::new("engine/closure/memory/resample")
        .flag("WALLS", true)
        .uints("POINTS", fields.shape.size())
        .reals("SCALES", scales)
        .reads("heights", &recorder.table(&heights))
        .reads("source", fields)
        .writes("result", &result);
    recorder.dispatch(kernel.crossing_planes(), Domain::planes(points, fields.shape.fields));
    result
}
