use super::*;

#[cfg(target_os = "linux")]
#[test]
fn vulkan_reports_a_heap() {
    let adapters = crate::gpu::adapter::enumerate();
    assert!(adapters.iter().filter_map(vulkan_heap).any(|bytes| bytes >= 1 << 28));
}

#[cfg(target_os = "linux")]
#[test]
fn what_other_programs_hold_of_a_heap_is_left_out() {
    use ash::vk::{MemoryHeap, MemoryHeapFlags};
    let heaps = [
        MemoryHeap { size: 8000, flags: MemoryHeapFlags::DEVICE_LOCAL },
        MemoryHeap { size: 64_000, flags: MemoryHeapFlags::empty() },
        MemoryHeap { size: 256, flags: MemoryHeapFlags::DEVICE_LOCAL },
    ];
    assert_eq!(largest_heap(&heaps, &[3000, 60_000, 200]), Some(3000));
    assert_eq!(largest_heap(&heaps, &[0; 3]), Some(8000));
}

#[test]
fn a_budget_holds_for_a_card_and_for_shared_memory() {
    assert_eq!(usable_share(DeviceType::DiscreteGpu, StatedMemory::Budget(1000), Some(10)), 800);
    assert_eq!(usable_share(DeviceType::IntegratedGpu, StatedMemory::Budget(500), Some(1000)), 400);
    assert_eq!(usable_share(DeviceType::IntegratedGpu, StatedMemory::Budget(500), Some(500)), 300);
    assert_eq!(usable_share(DeviceType::IntegratedGpu, StatedMemory::Heap(50), Some(1000)), 600);
}
