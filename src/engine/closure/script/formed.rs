//! The one array that holds all that a staged closure forms at the points, since a kernel has few bindings.
//!
//! Its first fields take the results of a hook. Then come the flow and the values for the test filter, and then the
//! same for the wide one, as far as the hook reads them.

use std::ops::Range;

use super::declarations::{loaded_quads, stored_quads};
use super::outline::{Inputs, Outline};
use super::vocabulary::Input;
use crate::engine::closure::{Geometry, TestFilter};
use crate::gpu::literal;

/// The fields that one test filter acts on.
pub struct FilteredPart {
    pub filter: TestFilter,
    cell_input: Input,
    values_input: Input,
    flow: Range<u32>,
    values: Range<u32>,
}

impl FilteredPart {
    pub fn fields(&self) -> Range<u32> {
        self.flow.start..self.values.end
    }
}

pub struct FormedLayout {
    pub parts: Vec<FilteredPart>,
    pub field_count: u32,
}

/// The quads of the flow that a filtered cell is made from, without any gradient of the buoyancy.
pub fn flow_quads(outline: &Outline) -> u32 {
    if outline.needs_vorticity { 3 } else { 2 }
}

impl FormedLayout {
    /// For a hook with so many quads of results, where the filters must give these `inputs`.
    pub fn new(outline: &Outline, filter: TestFilter, result_quads: u32, inputs: &Inputs) -> Self {
        let cell_quads = flow_quads(outline) + u32::from(outline.inputs.contains(&Input::BuoyancyGradient));
        let value_quads = outline.filtered.as_ref().map_or(0, |packing| packing.quads());
        let mut layout = Self { parts: Vec::new(), field_count: result_quads };
        for (index, filter) in [filter, filter.widened()].into_iter().enumerate() {
            let cell_input = Input::FILTERED_CELLS[index];
            let values_input = Input::FILTERED_VALUES[index];
            let flow = layout.reserve(if inputs.contains(&cell_input) { cell_quads } else { 0 });
            let values = layout.reserve(if inputs.contains(&values_input) { value_quads } else { 0 });
            if !flow.is_empty() || !values.is_empty() {
                layout.parts.push(FilteredPart { filter, cell_input, values_input, flow, values });
            }
        }
        layout
    }

    fn reserve(&mut self, quads: u32) -> Range<u32> {
        self.field_count += quads;
        self.field_count - quads..self.field_count
    }

    pub fn has_values(&self) -> bool {
        self.parts.iter().any(|part| !part.values.is_empty())
    }

    /// The WGSL of `fn keep_for_filters`.
    pub fn keep_for_filters(&self) -> String {
        let mut body = String::new();
        if self.has_values() {
            body += "let quads = packed_filtered(to_filter(cell)); ";
        }
        for FilteredPart { flow, values, .. } in &self.parts {
            if !flow.is_empty() {
                body += &format!("store_test_flow(cell, {}u); ", flow.start);
            }
            body += &stored_quads("quads", values.start, values.len() as u32);
        }
        format!("fn keep_for_filters(cell: Cell) {{ {body}}}")
    }

    /// The statements of `fn read_inputs` for those of these `inputs` that are filtered.
    pub fn reading(&self, inputs: &Inputs, geometry: &Geometry) -> String {
        let mut statements = String::new();
        for FilteredPart { filter, cell_input, values_input, flow, values } in &self.parts {
            if inputs.contains(cell_input) {
                let ratios = [filter.ratio, filter.mean_ratio(geometry)].map(literal).join(", ");
                statements += &format!("{} = test_cell(scaled, {}u, {ratios}); ", cell_input.name(), flow.start);
            }
            if inputs.contains(values_input) {
                let quads = loaded_quads("formed", "here", values.start, values.len() as u32);
                statements += &format!("{} = unpacked_filtered({quads}); ", values_input.name());
            }
        }
        statements
    }
}
