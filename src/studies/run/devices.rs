//! Opens the devices that a user asks for, and says what is amiss with them.

use std::sync::{Mutex, PoisonError};

use super::console::Console;
use super::shard::Shard;
use crate::error::Result;
use crate::gpu::{self, Device, DeviceOptions, Style};

/// A process keeps each device that it opens, and with it the kernels that it has compiled.
static OPEN: Mutex<Vec<(DeviceOptions, Device)>> = Mutex::new(Vec::new());

fn kept(options: &DeviceOptions) -> Result<Device> {
    let mut open = OPEN.lock().unwrap_or_else(PoisonError::into_inner);
    open.retain(|(_, device)| device.health().is_ok());
    if let Some((_, device)) = open.iter().find(|(known, _)| known == options) {
        return Ok(device.clone());
    }
    Device::open(options).inspect(|device| open.push((options.clone(), device.clone())))
}

pub fn open(options: &DeviceOptions, console: &Console) -> Result<Device> {
    let device = kept(options)?;
    if device.is_software() {
        console.warn(format!(
            "{} is a software adapter, far slower than a GPU. `whorls devices` tells why there is none",
            device.name()
        ));
        if device.style == Style::Gpu {
            console.note("it runs the kernels that a GPU gets, which are slower here than its own");
        }
    }
    device.cautions.iter().for_each(|caution| console.warn(caution));
    Ok(device)
}

/// The adapter that was named, all GPUs, or the GPU of this process's local rank.
pub fn open_for_sweep(options: &DeviceOptions, shard: Shard, console: &Console) -> Result<Vec<Device>> {
    let rank = match (options.selector.as_deref(), shard.local_rank) {
        (Some("all"), _) => None,
        (None, Some(rank)) => Some(rank),
        _ => return Ok(vec![open(options, console)?]),
    };
    let with_index =
        |index: Option<usize>| DeviceOptions { selector: index.map(|index| index.to_string()), ..options.clone() };
    let (adapters, cautions) = gpu::adapters();
    let indices: Vec<usize> = (0..adapters.len()).filter(|&index| adapters[index].shares_sweeps).collect();
    if indices.is_empty() {
        return Ok(vec![open(&with_index(None), console)?]);
    }
    let chosen = rank.map_or(&indices[..], |rank| &indices[rank % indices.len()..][..1]);
    let (mut devices, mut faults) = (Vec::new(), Vec::new());
    for &index in chosen {
        match open(&with_index(Some(index)), console) {
            Ok(mut device) => {
                device.cautions.clone_from(&cautions);
                devices.push(device);
            }
            Err(fault) => faults.push(fault),
        }
    }
    if devices.is_empty() {
        return Err(faults.remove(0));
    }
    faults.iter().for_each(|fault| console.warn(format!("a device is passed over: {fault}")));
    Ok(devices)
}
