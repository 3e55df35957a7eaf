//! Estimates an adapter's memory, for which wgpu has no portable query.

use wgpu::DeviceType;

const ASSUMED_BYTES: u64 = 2 << 30;

/// The memory to plan for: not all that the adapter has, since some drivers swap rather than fail.
pub fn usable_bytes(adapter: &wgpu::Adapter) -> u64 {
    usable_share(adapter.get_info().device_type, stated_bytes(adapter), crate::gpu::host::available_bytes())
}

/// From what the backend states of the adapter, and what the host has left.
fn usable_share(kind: DeviceType, stated: Stated, host: Option<u64>) -> u64 {
    // The host's copies for a checkpoint or a field take about half as much again, from the same memory.
    let shared = host.unwrap_or(ASSUMED_BYTES) / 5 * 3;
    match (kind, stated) {
        (DeviceType::Cpu | DeviceType::IntegratedGpu, Stated::Budget(budget)) => shared.min(budget / 5 * 4),
        (DeviceType::Cpu | DeviceType::IntegratedGpu, _) => shared,
        (_, Stated::Heap(bytes) | Stated::Budget(bytes)) => bytes / 5 * 4,
        (_, Stated::Nothing) => ASSUMED_BYTES / 5 * 4,
    }
}

#[derive(Clone, Copy, Debug)]
enum Stated {
    /// What other programs leave of the card's own memory. An integrated GPU's is only a small part of what it can use.
    Heap(u64),
    /// What the system lets this process keep on the adapter.
    Budget(u64),
    Nothing,
}

fn stated_bytes(adapter: &wgpu::Adapter) -> Stated {
    let heap = || vulkan_heap(adapter).map(Stated::Heap);
    budget(adapter).filter(|&bytes| bytes > 0).map(Stated::Budget).or_else(heap).unwrap_or(Stated::Nothing)
}

#[cfg(any(target_os = "linux", target_os = "windows"))]
fn vulkan_heap(adapter: &wgpu::Adapter) -> Option<u64> {
    use ash::vk;
    let mut budgets = vk::PhysicalDeviceMemoryBudgetPropertiesEXT::default();
    // SAFETY: the handles are only read, while `adapter` keeps them alive, and the budget is asked only of a driver
    // that has it.
    let properties = unsafe {
        let vulkan = adapter.as_hal::<wgpu::hal::api::Vulkan>()?;
        let instance = vulkan.shared_instance();
        let capabilities = vulkan.physical_device_capabilities();
        let version = instance.instance_api_version().min(capabilities.properties().api_version);
        if version >= vk::API_VERSION_1_1 && capabilities.supports_extension(ash::ext::memory_budget::NAME) {
            let mut properties = vk::PhysicalDeviceMemoryProperties2::default().push_next(&mut budgets);
            instance
                .raw_instance()
                .get_physical_device_memory_properties2(vulkan.raw_physical_device(), &mut properties);
            properties.memory_properties
        } else {
            instance.raw_instance().get_physical_device_memory_properties(vulkan.raw_physical_device())
        }
    };
    largest_heap(properties.memory_heaps_as_slice(), &budgets.heap_budget)
}

/// The budget of the card's largest heap, or its size where the driver tells no budget.
#[cfg(any(target_os = "linux", target_os = "windows"))]
fn largest_heap(heaps: &[ash::vk::MemoryHeap], budgets: &[u64]) -> Option<u64> {
    let local =
        heaps.iter().zip(budgets).filter(|(heap, _)| heap.flags.contains(ash::vk::MemoryHeapFlags::DEVICE_LOCAL));
    let (heap, &budget) = local.max_by_key(|(heap, _)| heap.size)?;
    Some(if budget == 0 { heap.size } else { budget.min(heap.size) })
}

#[cfg(not(any(target_os = "linux", target_os = "windows")))]
fn vulkan_heap(_adapter: &wgpu::Adapter) -> Option<u64> {
    None
}

#[cfg(target_os = "windows")]
fn budget(adapter: &wgpu::Adapter) -> Option<u64> {
    // SAFETY: the handle is only read, while `adapter` keeps it alive.
    let dx12 = unsafe { adapter.as_hal::<wgpu::hal::api::Dx12>() }?;
    // The default group of segments is the adapter's local memory.
    dx12.raw_adapter().query_video_memory_info(Default::default()).ok().map(|memory| memory.Budget)
}

#[cfg(target_os = "macos")]
fn budget(adapter: &wgpu::Adapter) -> Option<u64> {
    use objc2_metal::MTLDevice;
    // SAFETY: the handle is only read, while `adapter` keeps it alive.
    let metal = unsafe { adapter.as_hal::<wgpu::hal::api::Metal>() }?;
    Some(metal.raw_device().recommendedMaxWorkingSetSize())
}

#[cfg(not(any(target_os = "windows", target_os = "macos")))]
fn budget(_adapter: &wgpu::Adapter) -> Option<u64> {
    None
}

#[cfg(all(test, target_os = "linux"))]
#[test]
fn vulkan_reports_a_heap() {
    let adapters = super::adapter::enumerate();
    assert!(adapters.iter().filter_map(vulkan_heap).any(|bytes| bytes >= 1 << 28));
}

#[cfg(all(test, target_os = "linux"))]
#[test]
fn what_other_programs_hold_of_a_heap_is_left_out() {
    use ash::vk::{MemoryHeap, MemoryHeapFlags};
    let heap = |size, flags| MemoryHeap { size, flags };
    let heaps = [
        heap(8000, MemoryHeapFlags::DEVICE_LOCAL),
        heap(64_000, MemoryHeapFlags::empty()),
        heap(256, MemoryHeapFlags::DEVICE_LOCAL),
    ];
    assert_eq!(largest_heap(&heaps, &[3000, 60_000, 200]), Some(3000));
    assert_eq!(largest_heap(&heaps, &[0; 3]), Some(8000));
}

#[cfg(test)]
#[test]
fn a_budget_holds_for_a_card_and_for_shared_memory() {
    assert_eq!(usable_share(DeviceType::DiscreteGpu, Stated::Budget(1000), Some(10)), 800);
    assert_eq!(usable_share(DeviceType::IntegratedGpu, Stated::Budget(500), Some(1000)), 400);
    assert_eq!(usable_share(DeviceType::IntegratedGpu, Stated::Budget(500), Some(500)), 300);
    assert_eq!(usable_share(DeviceType::IntegratedGpu, Stated::Heap(50), Some(1000)), 600);
}
