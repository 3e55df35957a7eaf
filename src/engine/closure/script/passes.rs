//! Records the kernels of a staged closure. A hook gets only the passes whose results it reads.

use super::declarations::{self, loaded_quads, stored_quads};
use super::formed::{FormedLayout, flow_quads};
use super::outline::{Inputs, Outline};
use super::vocabulary::{Hook, Input};
use super::{Script, memory};
use crate::engine::closure::{ClosureInputs, ClosureStage, Geometry, Moment};
use crate::gpu::{Array, Domain, Kernel, Shape};

/// The quads of a stored stress.
const STRESS_QUADS: u32 = 2;
/// What a kernel has as its stage between steps.
const BETWEEN_STEPS: u32 = 3;

/// Where an evaluation has left its diagnostics, with a lane for each.
#[derive(Clone)]
pub struct DiagnosticQuads {
    pub array: Array,
    pub first: u32,
    pub count: u32,
}

/// What the passes before a hook have made for it.
struct Groundwork {
    layout: FormedLayout,
    formed: Array,
    /// The array of `engine/closure/script/averages.wgsl`.
    averages: Option<Array>,
}

pub struct StagedPasses<'a, 'b> {
    stage: &'b mut ClosureStage<'a>,
    script: &'b Script,
    outline: &'b Outline,
    inputs: &'b ClosureInputs,
}

impl<'a, 'b> StagedPasses<'a, 'b> {
    pub fn new(stage: &'b mut ClosureStage<'a>, script: &'b Script, inputs: &'b ClosureInputs) -> Self {
        Self { stage, script, outline: &script.outline, inputs }
    }

    fn points(&self) -> Domain {
        Domain::planes(self.stage.geometry.points, 1)
    }

    fn inputs_of(&self, hook: Hook) -> Inputs {
        self.outline.hooks.get(&hook).cloned().unwrap_or_default()
    }

    /// The fields of the array of averages that hold the flow's own means.
    fn mean_quads(&self) -> u32 {
        if self.stage.model.needs_means(self.stage.geometry) { Geometry::MEAN_QUADS } else { 0 }
    }

    /// Whether an average is over the whole volume.
    fn is_over_volume(&self, average: Input) -> bool {
        average == Input::BoxAveraged || (average == Input::Averaged && !self.stage.geometry.has_walls())
    }

    /// The WGSL of `fn read_inputs`, which sets the variables of these `inputs`.
    fn read_inputs(&self, inputs: &Inputs, groundwork: &Groundwork) -> String {
        let mut body = groundwork.layout.reading(inputs, self.stage.geometry);
        let quads = self.outline.averaged.as_ref().map_or(0, |packing| packing.quads());
        for average in Input::AVERAGES.into_iter().filter(|average| inputs.contains(average)) {
            let first = self.mean_quads() + if self.is_over_volume(average) { quads } else { 0 };
            let loaded = loaded_quads("means", "vec3u(0u, 0u, here.z)", first, quads);
            body += &format!("{} = unpacked_averaged({loaded}); ", average.name());
        }
        if inputs.contains(&Input::Memory) {
            body += "memory = unpacked_memory(recall()); ";
        }
        format!("fn read_inputs(scaled: Cell) {{ {body}}}")
    }

    /// A kernel of `shaders/engine/closure/script` in which the file's functions can read these `inputs`.
    fn kernel(&mut self, file: &str, inputs: &Inputs, groundwork: &Groundwork) -> Kernel {
        let outline = self.outline;
        let model = self.stage.model;
        let geometry = self.stage.geometry;
        let stage = match self.inputs.moment {
            Moment::Stage(index) => index,
            Moment::BetweenSteps => BETWEEN_STEPS,
        };
        let kernel = self.stage.kernel(&format!("script/{file}"));
        let kernel = self.script.joined_to(self.stage, kernel);
        let mut kernel = self.stage.with_cell(kernel, groundwork.averages.as_ref());
        kernel = kernel
            .code(&declarations::inputs(outline))
            .code(&self.read_inputs(inputs, groundwork))
            .flag("TEST_CELL", Input::FILTERED_CELLS.iter().any(|cell| inputs.contains(cell)))
            .flag("TEST_VORTICITY", outline.needs_vorticity)
            .uint("TEST_AXES", geometry.periodic_axes().end as u32)
            .uint("TEST_BUOYANCY_QUAD", flow_quads(outline))
            .uint("CASE_SCALARS", model.fluxes.len() as u32)
            .uint("BETWEEN_STEPS", BETWEEN_STEPS)
            .words(&[stage, stage]);
        if let Some(scalars) = self.scalars() {
            kernel = kernel
                .flag("READS_SCALARS", true)
                .flag("SCALAR_VALUES", outline.inputs.contains(&Input::ScalarValue))
                .unrolled("SCALAR_COUNT", model.fluxes.len() as u32)
                .reads("carried", scalars);
        }
        kernel
    }

    /// As `kernel`, for a hook that leaves the closure's own fields as they are.
    fn reading_kernel(&mut self, file: &str, inputs: &Inputs, groundwork: &Groundwork) -> Kernel {
        let kernel = self.kernel(file, inputs, groundwork);
        match &self.inputs.memory {
            Some(fields) if inputs.contains(&Input::Memory) => {
                memory::with_recall(kernel, self.outline, self.stage.geometry).reads("own_fields", fields)
            }
            _ => kernel,
        }
    }

    fn scalars(&self) -> Option<&'b Array> {
        self.inputs.scalars.as_ref().filter(|_| self.stage.model.script_reads_scalars())
    }

    /// Records the filters and the averages that a hook reads. It will have so many quads of results.
    fn lay_groundwork(&mut self, hook: Hook, result_quads: u32) -> Groundwork {
        if self.scalars().is_some() && self.outline.inputs.contains(&Input::ScalarValue) {
            let clock = self.stage.solver.with_clock(Kernel::new("engine/closure/script/clock"));
            self.stage.recorder.dispatch(clock, Domain::items(1));
        }
        let mut wanted = self.inputs_of(hook);
        let averages: Vec<Input> = Input::AVERAGES.into_iter().filter(|average| wanted.contains(average)).collect();
        if !averages.is_empty() {
            wanted.extend(self.inputs_of(Hook::ToAverage));
        }

        let layout = FormedLayout::new(self.outline, self.stage.model.test_filter(), result_quads, &wanted);
        let formed = self.stage.recorder.scratch(Shape::new(self.stage.geometry.points, layout.field_count));
        let mut groundwork = Groundwork { layout, formed, averages: None };
        self.filter(&groundwork);
        if !averages.is_empty() {
            let needs_volume = averages.iter().any(|&average| self.is_over_volume(average));
            groundwork.averages = Some(self.average(&groundwork, needs_volume));
        }
        groundwork
    }

    fn filter(&mut self, groundwork: &Groundwork) {
        let Groundwork { layout, formed, .. } = groundwork;
        if layout.parts.is_empty() {
            return;
        }
        let inputs = if layout.has_values() { self.inputs_of(Hook::ToFilter) } else { Inputs::new() };
        let kernel = self.reading_kernel("to_filter", &inputs, groundwork).code(&layout.keep_for_filters());
        let points = self.points();
        self.stage.recorder.dispatch(kernel.writes("formed", formed), points);
        for part in &layout.parts {
            part.filter.apply(self.stage.recorder, self.stage.geometry, formed, part.fields());
        }
    }

    /// The array of `engine/closure/script/averages.wgsl`, which has those over the volume if it `needs_volume`.
    fn average(&mut self, groundwork: &Groundwork, needs_volume: bool) -> Array {
        let geometry = self.stage.geometry;
        let quads = self.outline.averaged.as_ref().map_or(0, |packing| packing.quads());
        let inputs = self.inputs_of(Hook::ToAverage);
        let summing = self.reading_kernel("to_average", &inputs, groundwork).reads("formed", &groundwork.formed);
        let planes = geometry.plane_means(self.stage.recorder, summing, quads);

        let field_count = self.mean_quads() + if needs_volume { 2 * quads } else { quads };
        let mut averages = self.stage.recorder.small_scratch(Shape::new(planes.shape.size(), field_count));
        let mut kernel = Kernel::new("engine/closure/script/averages")
            .flag("WALLS", geometry.has_walls())
            .uint("FIRST_AVERAGE", self.mean_quads())
            .uint("QUADS", quads)
            .uint("PLANES", geometry.points[2])
            .reads("plane_shares", &geometry.share_table(self.stage.recorder))
            .reads("planes", &planes);
        if self.mean_quads() > 0 {
            let means = self.stage.means();
            averages = averages.named(means.names.clone());
            kernel = kernel.flag("FLOW_MEANS", true).reads("means", &means);
        }
        let domain = Domain::planes(averages.shape.size(), field_count);
        self.stage.recorder.dispatch(kernel.writes("result", &averages), domain);
        averages
    }

    /// Evaluates the closure. Returns the kernel whose `fn closure` hands over its stress, and any diagnostics.
    pub fn close(&mut self) -> (Kernel, Option<DiagnosticQuads>) {
        let outline = self.outline;
        let model = self.stage.model;
        let gives_fluxes = self.scalars().is_some() && model.uses_own_flux();
        let first = STRESS_QUADS + if gives_fluxes { model.fluxes.len() as u32 } else { 0 };
        let count = outline.diagnostic_quads();
        let groundwork = self.lay_groundwork(Hook::Closure, first + count);

        let inputs = self.inputs_of(Hook::Closure);
        let mut kernel = match &self.inputs.memory {
            Some(fields) if outline.transported_count() > 0 => {
                let kernel = self.kernel("closure", &inputs, &groundwork);
                memory::keeping_rates(kernel, outline, self.stage.geometry).updates("own_fields", fields)
            }
            _ => self.reading_kernel("closure", &inputs, &groundwork),
        };
        if count > 0 {
            let stores = stored_quads("quads", first, count);
            let storing = format!("fn keep_diagnostics() {{ let quads = packed_diagnostics(diagnostics); {stores}}}");
            kernel = kernel.flag("DIAGNOSTICS", true).code(&storing);
        }
        let Groundwork { formed, .. } = groundwork;
        let points = self.points();
        self.stage.recorder.dispatch(kernel.flag("OWN_FLUX", gives_fluxes).updates("formed", &formed), points);

        let stored = self.stage.kernel("script/stored").reads("formed", &formed);
        (stored, (count > 0).then_some(DiagnosticQuads { array: formed, first, count }))
    }

    /// An array whose first fields have the values that the closure's fields start from, if its file gives them.
    pub fn initial_values(&mut self) -> Option<Array> {
        self.remember(Hook::InitialMemory)
    }

    /// Likewise those that they have after this step.
    pub fn next_values(&mut self) -> Option<Array> {
        self.remember(Hook::NextMemory)
    }

    fn remember(&mut self, hook: Hook) -> Option<Array> {
        let inputs = self.outline.hooks.get(&hook)?;
        let quads = self.outline.value_quads();
        let groundwork = self.lay_groundwork(hook, quads);
        let kernel = self
            .reading_kernel("remember", inputs, &groundwork)
            .flag("INITIAL", hook == Hook::InitialMemory)
            .unrolled("VALUE_QUADS", quads)
            .updates("formed", &groundwork.formed);
        let points = self.points();
        self.stage.recorder.dispatch(kernel, points);
        Some(groundwork.formed)
    }
}
