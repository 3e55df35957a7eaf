//! Finds the adapters, and chooses one.

use serde::{Deserialize, Serialize};
use wgpu::{Backend, DeviceType};

use super::allotment::Allotment;
use super::cards::{self, Card};
use super::system::System;
use super::tuning::Style;
use super::{capacity, diagnose, nvidia};
use crate::error::{Error, Result};

/// A selector with more digits than this may be part of a name, such as `4090`.
const MOST_INDEX_DIGITS: usize = 2;

/// Which device to open, and how to plan for it. The default is the best that there is.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct DeviceOptions {
    /// An index of `whorls devices`, or part of a name.
    pub selector: Option<String>,
    /// Refuses a software adapter.
    pub require_gpu: bool,
    /// The bytes to plan for, in place of an estimate.
    pub memory: Option<u64>,
    /// Overrides the kind of plan, so that each can run anywhere.
    pub(crate) style: Option<Style>,
    /// Holds the device to WebGPU's default limits.
    pub(crate) default_limits: bool,
}

impl DeviceOptions {
    /// Whether even a software adapter runs the kernels that a GPU gets.
    pub fn with_gpu_plans(self, gpu_plans: bool) -> Self {
        Self { style: gpu_plans.then_some(Style::Gpu), ..self }
    }
}

/// What results record about the adapter that made them.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct AdapterSummary {
    pub name: String,
    pub backend: String,
    pub driver: String,
    pub software: bool,
}

/// What `whorls devices` shows of an adapter.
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

impl AdapterSummary {
    pub(super) fn of(info: &wgpu::AdapterInfo) -> Self {
        Self {
            name: info.name.clone(),
            backend: info.backend.to_string(),
            driver: format!("{} {}", info.driver, info.driver_info).trim().to_owned(),
            software: cards::is_software(info),
        }
    }
}

fn is_software(adapter: &wgpu::Adapter) -> bool {
    cards::is_software(&adapter.get_info())
}

fn search(backends: wgpu::Backends) -> Vec<wgpu::Adapter> {
    let mut descriptor = wgpu::InstanceDescriptor::new_without_display_handle_from_env();
    descriptor.backends = backends;
    // This turns off the validation of indirect dispatches. Ours only copy counts that the host has checked.
    descriptor.flags = wgpu::InstanceFlags::empty().with_env();
    pollster::block_on(wgpu::Instance::new(descriptor).enumerate_adapters(backends))
}

/// Adapters, best first. GL is slow to start, so it is searched only when the other backends have no GPU.
pub(super) fn enumerate() -> Vec<wgpu::Adapter> {
    nvidia::announce();
    let chosen_backends = wgpu::Backends::from_env();
    let mut found = search(chosen_backends.unwrap_or(wgpu::Backends::PRIMARY));
    if chosen_backends.is_none() && found.iter().all(is_software) {
        let mut under_gl = search(wgpu::Backends::GL);
        if !found.is_empty() {
            under_gl.retain(|adapter| !is_software(adapter));
        }
        found.extend(under_gl);
    }
    found.sort_by_key(|adapter| {
        let info = adapter.get_info();
        let is_gl = info.backend == Backend::Gl;
        let is_discrete = info.device_type == DeviceType::DiscreteGpu;
        let is_vulkan = info.backend == Backend::Vulkan;
        // False sorts before true.
        (cards::is_software(&info), is_gl, !is_discrete, !is_vulkan)
    });
    found
}

fn cards_of(adapters: &[wgpu::Adapter]) -> Vec<Card> {
    adapters.iter().map(|adapter| Card::of(&adapter.get_info())).collect()
}

/// Every adapter, in the order of the indices that select them, and any doubt about which are this process's.
pub fn adapters() -> (Vec<AdapterListing>, Vec<String>) {
    let found = enumerate();
    let cards = cards_of(&found);
    let Allotment { hidden_by, cautions } = Allotment::of(&cards, System::this_one());
    let allowed: Vec<bool> = hidden_by.iter().map(Option::is_none).collect();
    let is_distinct = cards::distinct(&cards);
    let for_sweeps = cards::for_sweeps(&cards, &allowed);
    let mut listings = Vec::new();
    for (index, adapter) in found.iter().enumerate() {
        listings.push(AdapterListing {
            summary: AdapterSummary::of(&adapter.get_info()),
            kind: cards[index].kind,
            bus: cards[index].bus.clone(),
            limits: adapter.limits(),
            double_precision: adapter.features().contains(wgpu::Features::SHADER_F64),
            usable_bytes: capacity::usable_bytes(adapter),
            distinct: is_distinct[index],
            hidden_by: hidden_by[index],
            shares_sweeps: for_sweeps.contains(&index),
        });
    }
    (listings, cautions)
}

/// The index of the adapter that a selector means. Among those that a name fits, one that is not hidden is preferred.
fn selected(selector: &str, cards: &[Card], hidden_by: &[Option<&str>]) -> Option<usize> {
    if let Ok(index) = selector.parse::<usize>() {
        if index < cards.len() {
            return Some(index);
        }
        if selector.len() <= MOST_INDEX_DIGITS {
            return None;
        }
    }
    let part = selector.to_lowercase();
    let fitting = (0..cards.len()).filter(|&index| cards[index].name.to_lowercase().contains(&part));
    fitting.min_by_key(|&index| hidden_by[index].is_some())
}

fn no_match(selector: &str, cards: &[Card]) -> Error {
    let listed: Vec<_> = cards.iter().enumerate().map(|(index, card)| format!("{index} ({})", card.name)).collect();
    Error::device(format!("no adapter matches `{selector}`. Choose from: {}", listed.join(", ")))
}

/// The adapter, and what the user should know of its choice.
pub(super) fn choose(options: &DeviceOptions) -> Result<(wgpu::Adapter, Vec<String>)> {
    let found = enumerate();
    if found.is_empty() {
        return Err(Error::device(format!("no adapter was found.\n{}", diagnose::advice())));
    }
    let cards = cards_of(&found);
    let Allotment { hidden_by, mut cautions } = Allotment::of(&cards, System::this_one());
    let index = match &options.selector {
        None => hidden_by.iter().position(Option::is_none).ok_or_else(|| Error::device(cautions.join("\n")))?,
        Some(selector) => {
            // A user who names an adapter has settled those doubts.
            cautions.clear();
            selected(selector, &cards, &hidden_by).ok_or_else(|| no_match(selector, &cards))?
        }
    };
    let name = &cards[index].name;
    if let Some(variable) = hidden_by[index] {
        cautions.push(format!("{variable} leaves out {name}, so it may be another user's"));
    }
    if options.require_gpu && cards[index].software {
        let advice = if cautions.is_empty() { diagnose::advice() } else { cautions.join("\n") };
        return Err(Error::device(format!("a GPU is required, but {name} is a software adapter.\n{advice}")));
    }
    Ok((found[index].clone(), cautions))
}
