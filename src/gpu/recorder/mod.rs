//! Records kernels into sequences of dispatches, without a device.

mod arrays;
mod dispatch;
#[cfg(feature = "vkfft")]
mod foreign;
mod slabs;

use std::collections::HashMap;

use super::array::{Array, ArrayLayout, Shape};
use super::domain::Domain;
use super::kernel::Kernel;
use super::pool::MemoryPool;
use super::program::{Code, LAUNCH_SLOT_BYTES, Program, Sequence};
use super::target::Target;
use crate::error::{Error, Result};
#[cfg(feature = "vkfft")]
pub use foreign::Foreign;

/// How many different workgroup counts the optional dispatches of one program may have.
const LAUNCH_SLOTS: usize = 64;

pub struct Recorder {
    program: Program,
    /// The index of each of the program's shaders, by its code.
    shader_indices: HashMap<Code, usize>,
    /// The workgroups along x and y of each launch slot that is taken.
    launch_groups: Vec<[u32; 2]>,
    gates: Array,
    /// The gate of the kernels that are being recorded.
    gate: u32,
    /// Whether those kernels are optional.
    is_optional: bool,
    /// Whether the halvable arrays that are now reserved keep f16.
    halves: bool,
    failure: Option<Error>,
}

impl Recorder {
    pub fn new(target: Target) -> Self {
        let mut pool = MemoryPool::default();
        let gate_storage = pool.lasting(size_of::<u32>() as u64 * u64::from(target.members), 1);
        let gates = Array::new(Shape::NO_FIELDS, gate_storage, ArrayLayout::Raw("u32"), None);
        let launch_storage = pool.lasting(LAUNCH_SLOT_BYTES * LAUNCH_SLOTS as u64, 1);
        let launches = Array::new(Shape::NO_FIELDS, launch_storage, ArrayLayout::Raw("vec4u"), None);
        Self {
            program: Program { target, pool, shaders: Vec::new(), dispatches: Vec::new(), launches },
            shader_indices: HashMap::new(),
            launch_groups: Vec::new(),
            gates,
            gate: 0,
            is_optional: false,
            halves: false,
            failure: None,
        }
    }

    pub fn target(&self) -> Target {
        self.program.target
    }

    /// Notes that the work cannot be planned. `finish` returns the first such error.
    pub fn fail(&mut self, error: Error) {
        self.failure.get_or_insert(error);
    }

    pub fn finish(self) -> Result<Program> {
        if let Some(error) = self.failure {
            return Err(error);
        }
        let mut program = self.program;
        // The count along z is left to the kernel `gpu/launch`, which finds the last member that needs it.
        let slots: Vec<[u32; 4]> = self.launch_groups.iter().map(|&[x, y]| [x, y, 0, 0]).collect();
        program.pool.storages[program.launches.storage].contents = Some(bytemuck::cast_slice(&slots).to_vec());
        program.pool.pack();
        Ok(program)
    }

    /// The sequence of the kernels that `record` dispatches, and what it returns.
    pub fn sequence<T>(&mut self, record: impl FnOnce(&mut Self) -> T) -> (Sequence, T) {
        let first = self.program.dispatches.len();
        let first_storage = self.program.pool.storages.len();
        let value = record(self);
        let sequence = Sequence {
            dispatches: first..self.program.dispatches.len(),
            storages: first_storage..self.program.pool.storages.len(),
            kept: self.program.pool.on_loan(),
        };
        (sequence, value)
    }

    /// Records work whose halvable arrays keep f16 if `halves` is set, and otherwise do not.
    pub fn halving<T>(&mut self, halves: bool, record: impl FnOnce(&mut Self) -> T) -> T {
        let outer = std::mem::replace(&mut self.halves, halves);
        let value = record(self);
        self.halves = outer;
        value
    }

    /// One word a member. A gated kernel skips the members in whose word a bit of its gate is clear.
    pub fn gates(&self) -> Array {
        self.gates.clone()
    }

    /// From here on, kernels run only for the members with every bit of `gate` set.
    pub fn set_gate(&mut self, gate: u32) {
        self.gate = gate;
    }

    /// Records kernels that run only for the members with every bit of `gate` set.
    pub fn gated<T>(&mut self, gate: u32, record: impl FnOnce(&mut Self) -> T) -> T {
        let outer_gate = self.gate;
        self.gate |= gate;
        let value = record(self);
        self.gate = outer_gate;
        value
    }

    /// As `gated`, and the device does not even launch the kernels when no member has the gate open.
    /// `Foreign` kernels know no gates, and are launched all the same.
    pub fn optional(&mut self, gate: u32, record: impl FnOnce(&mut Self)) {
        let outer_gate = self.gate;
        let launcher = Kernel::new("gpu/launch")
            .uint("MEMBERS", self.target().members)
            .words(&[outer_gate | gate])
            .updates("launches", &self.program.launches);
        // The launcher has no gate, since it must also run to switch the kernels off.
        self.gate = 0;
        self.dispatch(launcher, Domain::items(LAUNCH_SLOTS as u32));
        self.gate = outer_gate;

        self.is_optional = true;
        self.gated(gate, record);
        self.is_optional = false;
    }

    /// The launch slot for an optional dispatch with these workgroups along x and y.
    fn launch_slot(&mut self, groups: [u32; 2]) -> usize {
        if let Some(slot) = self.launch_groups.iter().position(|&known| known == groups) {
            return slot;
        }
        assert!(self.launch_groups.len() < LAUNCH_SLOTS);
        self.launch_groups.push(groups);
        self.launch_groups.len() - 1
    }
}
