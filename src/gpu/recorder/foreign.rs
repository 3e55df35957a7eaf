//! Records kernels that another library compiled, so that they can be timed beside ours.

use super::Recorder;
use super::dispatch::resource;
use crate::gpu::array::Array;
use crate::gpu::kernel::Access;
use crate::gpu::program::{BufferId, Code, Dispatch, JobUniform, Shader};

pub struct Foreign {
    pub name: String,
    pub spirv: Vec<u32>,
    /// The binding number of each buffer, its array, and what the kernel does with that.
    pub buffers: Vec<(u32, Array, Access)>,
    pub groups: [u32; 3],
}

impl Recorder {
    pub fn foreign(&mut self, kernel: &Foreign) {
        let mut resources = Vec::new();
        let mut buffers = Vec::new();
        let mut most_bytes = 0;
        for (binding, array, access) in &kernel.buffers {
            resources.push(resource(*binding, *access));
            buffers.push(BufferId::of(array, 0));
            most_bytes += self.program.pool.storages[array.storage].bytes;
        }
        let shader = self.add_shader(Shader {
            name: kernel.name.clone(),
            code: Code::SpirV(kernel.spirv.clone()),
            resources,
            has_user_code: false,
        });
        self.program.dispatches.push(Dispatch {
            shader,
            buffers,
            uses: Vec::new(),
            job: JobUniform::gated(self.gate),
            groups: kernel.groups,
            launch_slot: None,
            most_bytes,
            plane_work: None,
            origin: self.program.dispatches.len(),
        });
    }
}
