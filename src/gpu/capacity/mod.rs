//! Estimates an adapter's memory, for which wgpu has no portable query.

#[cfg(test)]
mod tests;

use wgpu::DeviceType;

use super::host;

/// The memory of a card or a host that does not tell its own.
const ASSUMED_BYTES: u64 = 2 << 30;

/// What a backend states of an adapter's memory.
#[derive(Clone, Copy, Debug)]
enum StatedMemory {
    /// What other programs leave of the card's own memory. An integrated GPU's is only a small part of what it can use.
    Heap(u64),
    /// What the system lets this process keep on the adapter.
    Budget(u64),
    Nothing,
}

/// The memory to plan for.
pub fn usable_bytes(adapter: &wgpu::Adapter) -> u64 {
    usable_share(adapter.get_info().device_type, stated_memory(adapter), host::available_bytes())
}

/// Not all that an adapter has is planned for, since some drivers swap rather than fail.
fn with_margin(bytes: u64) -> u64 {
    bytes / 5 * 4
}

fn usable_share(kind: DeviceType, stated: StatedMemory, host_bytes: Option<u64>) -> u64 {
    let shares_host_memory = matches!(kind, DeviceType::Cpu | DeviceType::IntegratedGpu);
    if !shares_host_memory {
        return match stated {
            StatedMemory::Heap(bytes) | StatedMemory::Budget(bytes) => with_margin(bytes),
            StatedMemory::Nothing => with_margin(ASSUMED_BYTES),
        };
    }
    // The host's copies for a checkpoint or a field take about half as much again, from the same memory.
    let share_of_host = host_bytes.unwrap_or(ASSUMED_BYTES) / 5 * 3;
    match stated {
        StatedMemory::Budget(bytes) => share_of_host.min(with_margin(bytes)),
        StatedMemory::Heap(_) | StatedMemory::Nothing => share_of_host,
    }
}

fn stated_memory(adapter: &wgpu::Adapter) -> StatedMemory {
    match budget(adapter) {
        Some(bytes) if bytes > 0 => StatedMemory::Budget(bytes),
        _ => vulkan_heap(adapter).map_or(StatedMemory::Nothing, StatedMemory::Heap),
    }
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
        let card = vulkan.raw_physical_device();
        if version >= vk::API_VERSION_1_1 && capabilities.supports_extension(ash::ext::memory_budget::NAME) {
            let mut properties = vk::PhysicalDeviceMemoryProperties2::default().push_next(&mut budgets);
            instance.raw_instance().get_physical_device_memory_properties2(card, &mut properties);
            properties.memory_properties
        } else {
            instance.raw_instance().get_physical_device_memory_properties(card)
        }
    };
    largest_heap(properties.memory_heaps_as_slice(), &budgets.heap_budget)
}

/// The budget of the card's largest heap, or its size where the driver tells no budget.
#[cfg(any(target_os = "linux", target_os = "windows"))]
fn largest_heap(heaps: &[ash::vk::MemoryHeap], budgets: &[u64]) -> Option<u64> {
    use ash::vk::MemoryHeapFlags;
    let on_card = heaps.iter().zip(budgets).filter(|(heap, _)| heap.flags.contains(MemoryHeapFlags::DEVICE_LOCAL));
    let (heap, &budget) = on_card.max_by_key(|(heap, _)| heap.size)?;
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
