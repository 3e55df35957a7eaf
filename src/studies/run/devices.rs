//! Opens the devices that a user asks for, and says what is amiss with them.

use std::sync::{Mutex, PoisonError};

use super::console::Console;
use super::shard::Shard;
use crate::error::Result;
use crate::gpu::{self, Device, DeviceOptions, Style};

/// A process keeps each device that it opens, and with it the kernels that it has compiled.
static OPEN: Mutex<Vec<(DeviceOptions, Device)>> = Mutex::new(Vec::new());

fn reuse_or_open(options: &DeviceOptions) -> Result<Device> {
    let mut open = OPEN.lock().unwrap_or_else(PoisonError::into_inner);
    open.retain(|(_, device)| device.health().is_ok());
    if let Some((_, device)) = open.iter().find(|(known, _)| known == options) {
        return Ok(device.clone());
    }
    let device = Device::open(options)?;
    open.push((options.clone(), device.clone()));
    Ok(device)
}

/// Opens a device, or takes the one that this process has opened with the same options, and warns of its faults.
pub fn open(options: &DeviceOptions, console: &Console) -> Result<Device> {
    let device = reuse_or_open(options)?;
    if device.is_software() {
        console.warn(format!(
            "{} is a software adapter, far slower than a GPU. `whorls devices` tells why there is none",
            device.name()
        ));
        if device.style == Style::Gpu {
            console.note("it runs the kernels that a GPU gets, which are slower here than its own");
        }
    }
    for caution in &device.cautions {
        console.warn(caution);
    }
    Ok(device)
}

/// Opens the devices of a sweep: the adapter that was named, all GPUs, or the GPU of this process's local rank.
pub fn open_for_sweep(options: &DeviceOptions, shard: Shard, console: &Console) -> Result<Vec<Device>> {
    let wants_all = options.selector.as_deref() == Some("all");
    let local_rank = if options.selector.is_none() { shard.local_rank } else { None };
    if !wants_all && local_rank.is_none() {
        return Ok(vec![open(options, console)?]);
    }

    let (adapters, cautions) = gpu::adapters();
    let mut indices: Vec<usize> = (0..adapters.len()).filter(|&index| adapters[index].shares_sweeps).collect();
    if indices.is_empty() {
        let best_available = DeviceOptions { selector: None, ..options.clone() };
        return Ok(vec![open(&best_available, console)?]);
    }
    if let Some(rank) = local_rank {
        // A machine with more processes than GPUs deals them out in turn.
        indices = vec![indices[rank % indices.len()]];
    }

    let mut devices = open_those_that_work(&indices, options, console)?;
    for device in &mut devices {
        device.cautions.clone_from(&cautions);
    }
    Ok(devices)
}

/// Opens the adapters with these indices, of which there is at least one. It is an error only if none of them opens.
fn open_those_that_work(indices: &[usize], options: &DeviceOptions, console: &Console) -> Result<Vec<Device>> {
    let mut devices = Vec::new();
    let mut faults = Vec::new();
    for index in indices {
        let options = DeviceOptions { selector: Some(index.to_string()), ..options.clone() };
        match open(&options, console) {
            Ok(device) => devices.push(device),
            Err(fault) => faults.push(fault),
        }
    }
    if devices.is_empty() {
        return Err(faults.remove(0));
    }
    for fault in faults {
        console.warn(format!("a device is passed over: {}", fault.message()));
    }
    Ok(devices)
}
