//! Finds the adapters, and chooses one.

use std::path::Path;

use serde::{Deserialize, Serialize};
use wgpu::{Backend, DeviceType};

use super::allotment::{self, Allotment};
use super::cards::{self, Card};
use super::tuning::Style;
use super::{capacity, diagnose, nvidia};
use crate::error::{Error, Result};

#[derive(Clone, Debug, Default, PartialEq)]
pub struct DeviceOptions {
    /// An index of `whorls devices`, or part of a name.
    pub selector: Option<String>,
    pub require_gpu: bool,
    pub memory: Option<u64>,
    /// Overrides the kind of plan, so that each can run anywhere.
    pub style: Option<Style>,
    /// Holds the device to WebGPU's default limits.
    pub default_limits: bool,
}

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
    pub bus: Option<String>,
    pub limits: wgpu::Limits,
    pub double_precision: bool,
    pub usable_bytes: u64,
    /// False where an earlier entry is the same hardware under another backend or driver.
    pub distinct: bool,
    /// The variable that allots it to others.
    pub hidden_by: Option<&'static str>,
    /// Whether a sweep over all devices uses it.
    pub shares_sweeps: bool,
}

fn is_software(info: &wgpu::AdapterInfo) -> bool {
    Card::of(info).software
}

/// Adapters, best first. GL is slow to start, so it is searched only when the other backends have no GPU.
pub(super) fn enumerate() -> Vec<wgpu::Adapter> {
    nvidia::announce();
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

/// Each adapter's hardware, and which of it this process may use.
fn survey(found: &[wgpu::Adapter]) -> (Vec<Card>, Allotment) {
    let cards: Vec<Card> = found.iter().map(|adapter| Card::of(&adapter.get_info())).collect();
    let allotment = allotment::allot(&cards, &|name| std::env::var(name).ok(), Path::new("/"));
    (cards, allotment)
}

/// Every adapter, in the order of the indices that select them, and any doubt about which are this process's.
pub fn adapters() -> (Vec<AdapterListing>, Vec<String>) {
    let found = enumerate();
    let (cards, Allotment { hidden_by, cautions }) = survey(&found);
    let allowed: Vec<bool> = hidden_by.iter().map(Option::is_none).collect();
    let (distinct, peers) = (cards::distinct(&cards), cards::peers(&cards, &allowed));
    let list = |(index, adapter): (usize, &wgpu::Adapter)| AdapterListing {
        summary: summarise(&adapter.get_info()),
        kind: cards[index].kind,
        bus: cards[index].bus.clone(),
        limits: adapter.limits(),
        double_precision: adapter.features().contains(wgpu::Features::SHADER_F64),
        usable_bytes: capacity::usable_bytes(adapter),
        distinct: distinct[index],
        hidden_by: hidden_by[index],
        shares_sweeps: peers.contains(&index),
    };
    (found.iter().enumerate().map(list).collect(), cautions)
}

/// The adapter, and what the user should know of its choice.
pub(super) fn choose(options: &DeviceOptions) -> Result<(wgpu::Adapter, Vec<String>)> {
    let found = enumerate();
    if found.is_empty() {
        return Err(Error::device(format!("no adapter was found.\n{}", diagnose::advice())));
    }
    let (cards, Allotment { hidden_by, mut cautions }) = survey(&found);
    let first = |part: &str| {
        let named = (0..cards.len()).filter(|&index| cards[index].name.to_lowercase().contains(&part.to_lowercase()));
        named.min_by_key(|&index| hidden_by[index].is_some())
    };
    let index = match &options.selector {
        None => {
            first("").filter(|&index| hidden_by[index].is_none()).ok_or_else(|| Error::device(cautions.join("\n")))?
        }
        Some(selector) => {
            let index = selector.parse().ok().filter(|&index: &usize| index < found.len() || selector.len() < 3);
            cautions.clear();
            index.or_else(|| first(selector)).filter(|&index| index < found.len()).ok_or_else(|| {
                let listed: Vec<_> =
                    cards.iter().enumerate().map(|(index, card)| format!("{index} ({})", card.name)).collect();
                Error::device(format!("no adapter matches `{selector}`. Choose from: {}", listed.join(", ")))
            })?
        }
    };
    let name = &cards[index].name;
    cautions
        .extend(hidden_by[index].map(|variable| format!("{variable} leaves out {name}, so it may be another user's")));
    if options.require_gpu && cards[index].software {
        let advice = if cautions.is_empty() { diagnose::advice() } else { cautions.join("\n") };
        return Err(Error::device(format!("a GPU is required, but {name} is a software adapter.\n{advice}")));
    }
    Ok((found[index].clone(), cautions))
}
