//! Runs the kernels that vkfft-rs plans, which the benchmark and the tests hold ours against.

use std::collections::HashMap;
use std::sync::{Arc, LazyLock, Mutex, PoisonError};

use vkfft_rs::backend::vulkan::VulkanGlslBackend;
use vkfft_rs::{BufferAccess, ProgramIr, ProgramResourceInitialization as Contents, ProgramResourceKind as Kind};

use crate::error::Error;
use crate::gpu::precision::Precision;
use crate::gpu::{Access, Array, Foreign, Recorder};

/// The lengths, and whether in f64.
type Request = (Vec<usize>, bool);
/// The passes, and the SPIR-V of each.
type Plan = (ProgramIr, Vec<Vec<u32>>);

static PLANS: LazyLock<Mutex<HashMap<Request, Arc<Plan>>>> = LazyLock::new(Mutex::default);

fn plan(request: &Request) -> vkfft_rs::Result<Arc<Plan>> {
    let mut plans = PLANS.lock().unwrap_or_else(PoisonError::into_inner);
    if let Some(known) = plans.get(request) {
        return Ok(Arc::clone(known));
    }
    let (lengths, double) = request.clone();
    let precision = if double { vkfft_rs::Precision::F64 } else { vkfft_rs::Precision::F32 };
    let config = vkfft_rs::FftConfig::new(lengths).with_batch_count(1).with_precision(precision);
    let mut profile = vkfft_rs::DeviceProfile::generic(vkfft_rs::Backend::Vulkan, vkfft_rs::GpuVendor::Other(0));
    (profile.shared_memory_bytes, profile.shared_memory_pow2_bytes, profile.supports_f64) = (16_384, 16_384, double);
    let direction = vkfft_rs::Direction::Forward;
    let transform = vkfft_rs::TransformIr::build(config.with_inverse_normalization(false), direction, profile)?;
    let shaders = VulkanGlslBackend.lower_transform(&transform)?;
    let words = shaders.iter().map(|shader| Ok(shader.compile_spirv()?.words)).collect::<vkfft_rs::Result<_>>()?;
    let plan = Arc::new((transform.program_ir()?, words));
    plans.insert(request.clone(), Arc::clone(&plan));
    Ok(plan)
}

/// Records a complex forward transform of contiguous data, from the first array into the second.
pub fn record(recorder: &mut Recorder, lengths: &[usize], ends: [&Array; 2]) {
    let precision = recorder.target().precision;
    let plan = match plan(&(lengths.to_vec(), precision == Precision::F64)) {
        Ok(plan) => plan,
        Err(cause) => {
            let cure = "Choose a grid whose factors are 2, 3, 5 and 7";
            return recorder.fail(Error::device(format!("vkfft-rs has no plan for {lengths:?}: {cause}. {cure}")));
        }
    };
    let (program, shaders) = &*plan;
    let mut arrays = Vec::new();
    for resource in &program.resources {
        let bytes = 2 * precision.bytes() * resource.elements as u64;
        let table = match &resource.initialization {
            Contents::Complex64(values) => Some(values.clone()),
            Contents::StockhamUnitRoots { len } => vkfft_rs::lut::stockham_root_table(*len).ok(),
            _ => None,
        };
        let table = table.map(|values| values.iter().flat_map(|value| [value.re, value.im]).collect::<Vec<f64>>());
        arrays.push(match (resource.kind, table) {
            (Kind::Input, _) => ends[0].clone(),
            (Kind::Output, _) => ends[1].clone(),
            (_, Some(values)) => recorder.raw("real", bytes, Some(precision.encode(&values))),
            (_, None) => recorder.raw_scratch("real", bytes),
        });
    }
    for (pass, spirv) in program.passes.iter().zip(shaders) {
        let buffer = |binding: &vkfft_rs::ProgramPassBinding| {
            let access = if binding.access == BufferAccess::ReadOnly { Access::Read } else { Access::Update };
            (binding.binding, arrays[binding.resource.0].clone(), access)
        };
        recorder.foreign(&Foreign {
            name: "vkfft".to_owned(),
            spirv: spirv.clone(),
            buffers: pass.bindings.iter().map(buffer).collect(),
            groups: [pass.dispatch.x, pass.dispatch.y, pass.dispatch.z],
        });
    }
}
