//! Estimates an adapter's memory, for which wgpu has no portable query.

use wgpu::DeviceType;

const ASSUMED_BYTES: u64 = 2 << 30;

/// The memory to plan for: not all that the adapter has, since some drivers swap rather than fail.
pub fn usable_bytes(adapter: &wgpu::Adapter) -> u64 {
    match adapter.get_info().device_type {
        // The host's copies for a checkpoint or a field take about half as much again, from the same memory.
        DeviceType::Cpu | DeviceType::IntegratedGpu => free_host_bytes() / 5 * 3,
        _ => heap_bytes(adapter).unwrap_or(ASSUMED_BYTES) / 5 * 4,
    }
}

fn free_host_bytes() -> u64 {
    let mut system = sysinfo::System::new();
    system.refresh_memory();
    let container = system.cgroup_limits().map_or(u64::MAX, |limits| limits.total_memory);
    Some(system.available_memory().min(container)).filter(|&bytes| bytes > 0).unwrap_or(ASSUMED_BYTES)
}

#[cfg(any(target_os = "linux", target_os = "windows"))]
fn heap_bytes(adapter: &wgpu::Adapter) -> Option<u64> {
    const DEVICE_LOCAL: u32 = 1;
    // SAFETY: the handles are only read, while `adapter` keeps them alive.
    let properties = unsafe {
        let vulkan = adapter.as_hal::<wgpu::hal::api::Vulkan>()?;
        vulkan.shared_instance().raw_instance().get_physical_device_memory_properties(vulkan.raw_physical_device())
    };
    let heaps = properties.memory_heaps_as_slice().iter();
    heaps.filter(|heap| heap.flags.as_raw() & DEVICE_LOCAL != 0).map(|heap| heap.size).max()
}

#[cfg(not(any(target_os = "linux", target_os = "windows")))]
fn heap_bytes(_adapter: &wgpu::Adapter) -> Option<u64> {
    None
}

#[cfg(all(test, target_os = "linux"))]
#[test]
fn vulkan_reports_a_heap() {
    let adapters = super::adapter::enumerate();
    assert!(adapters.iter().filter_map(heap_bytes).any(|bytes| bytes >= 1 << 28));
}
