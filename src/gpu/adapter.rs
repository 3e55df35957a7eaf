//! Finds the adapters, and chooses one.

use serde::{Deserialize, Serialize};
use wgpu::{Backend, DeviceType};

use super::{DeviceOptions, capacity, diagnose};
use crate::error::{Error, Result};

/// What results record about the adapter that made them.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct AdapterSummary {
    pub name: String,
    pub backend: String,
    pub driver: String,
    pub software: bool,
}

pub struct AdapterListing {
    pub summary: AdapterSummary,
    pub kind: DeviceType,
    pub limits: wgpu::Limits,
    pub double_precision: bool,
    pub usable_bytes: u64,
    /// False where an earlier entry is the same hardware under another backend.
    pub distinct: bool,
}

fn is_software(info: &wgpu::AdapterInfo) -> bool {
    let name = info.name.to_lowercase();
    info.device_type == DeviceType::Cpu || ["llvmpipe", "swiftshader", "basic render"].iter().any(|n| name.contains(n))
}

/// Adapters, best first. GL is slow to start, so it is searched only when the other backends have no GPU.
pub(super) fn enumerate() -> Vec<wgpu::Adapter> {
    let search = |backends| {
        let mut descriptor = wgpu::InstanceDescriptor::new_without_display_handle_from_env();
        descriptor.backends = backends;
        // The only indirect dispatches copy counts that the host has checked.
        descriptor.flags = wgpu::InstanceFlags::empty().with_env();
        pollster::block_on(wgpu::Instance::new(descriptor).enumerate_adapters(backends))
    };
    let chosen = wgpu::Backends::from_env();
    let mut found = search(chosen.unwrap_or(wgpu::Backends::PRIMARY));
    if chosen.is_none() && found.iter().all(|adapter| is_software(&adapter.get_info())) {
        let others = search(wgpu::Backends::GL).into_iter();
        let any_will_do = found.is_empty();
        found.extend(others.filter(|adapter| any_will_do || !is_software(&adapter.get_info())));
    }
    found.sort_by_key(|adapter| {
        let info = adapter.get_info();
        let discrete = info.device_type == DeviceType::DiscreteGpu;
        (is_software(&info), info.backend == Backend::Gl, !discrete, info.backend != Backend::Vulkan)
    });
    found
}

pub(super) fn summarise(info: &wgpu::AdapterInfo) -> AdapterSummary {
    let driver = format!("{} {}", info.driver, info.driver_info).trim().to_owned();
    AdapterSummary { name: info.name.clone(), backend: info.backend.to_string(), driver, software: is_software(info) }
}

/// Marks one entry for each piece of hardware, given (vendor, device, backend). Twin cards share a backend.
fn distinct(adapters: &[(u32, u32, Backend)]) -> Vec<bool> {
    let first_backend = |&(vendor, device, backend): &(u32, u32, Backend)| {
        // GL does not tell the model.
        let same = |other: &&(u32, u32, Backend)| other.0 == vendor && (other.1 == device || backend == Backend::Gl);
        adapters.iter().find(same).is_some_and(|first| first.2 == backend)
    };
    adapters.iter().map(first_backend).collect()
}

/// Every adapter, in the order of the indices that select them.
pub fn adapters() -> Vec<AdapterListing> {
    let found = enumerate();
    let ids: Vec<_> = found.iter().map(|adapter| adapter.get_info()).map(|i| (i.vendor, i.device, i.backend)).collect();
    let list = |(adapter, distinct): (&wgpu::Adapter, bool)| AdapterListing {
        summary: summarise(&adapter.get_info()),
        kind: adapter.get_info().device_type,
        limits: adapter.limits(),
        double_precision: adapter.features().contains(wgpu::Features::SHADER_F64),
        usable_bytes: capacity::usable_bytes(adapter),
        distinct,
    };
    found.iter().zip(distinct(&ids)).map(list).collect()
}

pub(super) fn choose(options: &DeviceOptions) -> Result<wgpu::Adapter> {
    let found = enumerate();
    if found.is_empty() {
        return Err(Error::device(format!("no adapter was found.\n{}", diagnose::advice())));
    }
    let names: Vec<String> = found.iter().map(|adapter| adapter.get_info().name).collect();
    let index = options.selector.as_ref().map_or(Ok(0), |selector| {
        let by_name = || names.iter().position(|name| name.to_lowercase().contains(&selector.to_lowercase()));
        let index = selector.parse().ok().filter(|&index: &usize| index < found.len() || selector.len() < 3);
        index.or_else(by_name).filter(|&index| index < found.len()).ok_or_else(|| {
            let listed: Vec<_> = names.iter().enumerate().map(|(index, name)| format!("{index} ({name})")).collect();
            Error::device(format!("no adapter matches `{selector}`. Choose from: {}", listed.join(", ")))
        })
    })?;
    if options.require_gpu && is_software(&found[index].get_info()) {
        let (name, advice) = (&names[index], diagnose::advice());
        return Err(Error::device(format!("a GPU is required, but {name} is a software adapter.\n{advice}")));
    }
    Ok(found[index].clone())
}

#[cfg(test)]
#[test]
fn a_card_that_two_backends_expose_counts_once_and_twin_cards_twice() {
    use Backend::{Dx12, Gl, Vulkan};
    let adapters = [(1, 7, Vulkan), (1, 7, Vulkan), (1, 7, Dx12), (1, 7, Dx12), (2, 9, Dx12), (1, 0, Gl), (3, 0, Gl)];
    assert_eq!(distinct(&adapters), [true, true, false, false, true, false, true]);
}
