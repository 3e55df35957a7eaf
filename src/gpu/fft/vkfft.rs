//! Runs the kernels that vkfft-rs plans, which the benchmark and the tests hold ours against.

use std::collections::HashMap;
use std::sync::{Arc, LazyLock, Mutex, PoisonError};

use vkfft_rs::backend::vulkan::VulkanGlslBackend;
use vkfft_rs::{BufferAccess, ProgramIr, ProgramResourceInitialization, ProgramResourceKind};

use crate::error::Error;
use crate::gpu::precision::Precision;
use crate::gpu::{Access, Array, Foreign, Recorder};

/// The workgroup memory that Vulkan promises on every device.
const WORKGROUP_BYTES: usize = 16_384;

#[derive(Clone, PartialEq, Eq, Hash)]
struct VkfftRequest {
    lengths: Vec<usize>,
    is_double: bool,
}

struct VkfftPlan {
    program: ProgramIr,
    /// The SPIR-V of each of the program's passes.
    shaders: Vec<Vec<u32>>,
}

impl VkfftPlan {
    fn new(request: &VkfftRequest) -> vkfft_rs::Result<Self> {
        let precision = if request.is_double { vkfft_rs::Precision::F64 } else { vkfft_rs::Precision::F32 };
        let config = vkfft_rs::FftConfig::new(request.lengths.clone())
            .with_batch_count(1)
            .with_precision(precision)
            .with_inverse_normalization(false);
        let mut profile = vkfft_rs::DeviceProfile::generic(vkfft_rs::Backend::Vulkan, vkfft_rs::GpuVendor::Other(0));
        profile.shared_memory_bytes = WORKGROUP_BYTES;
        profile.shared_memory_pow2_bytes = WORKGROUP_BYTES;
        profile.supports_f64 = request.is_double;

        let transform = vkfft_rs::TransformIr::build(config, vkfft_rs::Direction::Forward, profile)?;
        let mut shaders = Vec::new();
        for shader in VulkanGlslBackend.lower_transform(&transform)? {
            shaders.push(shader.compile_spirv()?.words);
        }
        Ok(Self { program: transform.program_ir()?, shaders })
    }

    /// As `new`, but each request is planned only once.
    fn cached(request: VkfftRequest) -> vkfft_rs::Result<Arc<Self>> {
        static KNOWN: LazyLock<Mutex<HashMap<VkfftRequest, Arc<VkfftPlan>>>> = LazyLock::new(Mutex::default);
        let mut known = KNOWN.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(plan) = known.get(&request) {
            return Ok(Arc::clone(plan));
        }
        let plan = Arc::new(Self::new(&request)?);
        known.insert(request, Arc::clone(&plan));
        Ok(plan)
    }
}

/// The real and imaginary parts with which a resource starts, if it is a table.
fn table(contents: &ProgramResourceInitialization) -> Option<Vec<f64>> {
    let values = match contents {
        ProgramResourceInitialization::Complex64(values) => values.clone(),
        ProgramResourceInitialization::StockhamUnitRoots { len } => vkfft_rs::lut::stockham_root_table(*len).ok()?,
        _ => return None,
    };
    Some(values.iter().flat_map(|value| [value.re, value.im]).collect())
}

/// An array for each of the program's resources.
fn resource_arrays(recorder: &mut Recorder, program: &ProgramIr, source: &Array, result: &Array) -> Vec<Array> {
    let precision = recorder.target().precision;
    let mut arrays = Vec::new();
    for resource in &program.resources {
        let bytes = 2 * precision.bytes() * resource.elements as u64;
        let array = match resource.kind {
            ProgramResourceKind::Input => source.clone(),
            ProgramResourceKind::Output => result.clone(),
            _ => match table(&resource.initialization) {
                Some(values) => recorder.raw("real", bytes, Some(precision.encode(&values))),
                None => recorder.raw_scratch("real", bytes),
            },
        };
        arrays.push(array);
    }
    arrays
}

/// Records a complex forward transform of contiguous data, from the first array into the second.
pub fn record(recorder: &mut Recorder, lengths: &[usize], ends: [&Array; 2]) {
    let [source, result] = ends;
    let is_double = recorder.target().precision == Precision::F64;
    let plan = match VkfftPlan::cached(VkfftRequest { lengths: lengths.to_vec(), is_double }) {
        Ok(plan) => plan,
        Err(cause) => {
            return recorder.fail(Error::device(format!(
                "vkfft-rs has no plan for {lengths:?}: {cause}. Choose a grid whose factors are 2, 3, 5 and 7"
            )));
        }
    };
    let arrays = resource_arrays(recorder, &plan.program, source, result);
    for (pass, spirv) in plan.program.passes.iter().zip(&plan.shaders) {
        let mut buffers = Vec::new();
        for binding in &pass.bindings {
            let access = if binding.access == BufferAccess::ReadOnly { Access::Read } else { Access::Update };
            buffers.push((binding.binding, arrays[binding.resource.0].clone(), access));
        }
        recorder.foreign(&Foreign {
            name: "vkfft".to_owned(),
            spirv: spirv.clone(),
            buffers,
            groups: [pass.dispatch.x, pass.dispatch.y, pass.dispatch.z],
        });
    }
}
