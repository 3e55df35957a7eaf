//! Which adapters are the same hardware, and which of them a sweep should use.

use wgpu::{Backend, DeviceType};

/// What tells an adapter's hardware.
#[derive(Clone, Debug)]
pub struct Card {
    pub name: String,
    pub vendor: u32,
    pub model: u32,
    pub kind: DeviceType,
    pub software: bool,
    pub backend: Backend,
    pub driver: String,
    /// Its place on the PCI bus, such as `0000:01:00.0`.
    pub bus: Option<String>,
}

impl Card {
    pub fn of(info: &wgpu::AdapterInfo) -> Self {
        let name = info.name.to_lowercase();
        Self {
            name: info.name.clone(),
            vendor: info.vendor,
            model: info.device,
            kind: info.device_type,
            software: info.device_type == DeviceType::Cpu
                || ["llvmpipe", "swiftshader", "basic render"].iter().any(|known| name.contains(known)),
            backend: info.backend,
            driver: info.driver.clone(),
            // DX12 looks the bus up by the model, and so gives twin cards the same one.
            bus: Some(info.device_pci_bus_id.to_lowercase())
                .filter(|bus| !bus.is_empty() && info.backend == Backend::Vulkan),
        }
    }

    /// Whether this entry lists the hardware of `earlier` again.
    fn repeats(&self, earlier: &Card) -> bool {
        match (&self.bus, &earlier.bus) {
            (Some(own), Some(other)) => own == other,
            _ if self.software => earlier.software && self.name == earlier.name,
            // GL does not tell the model. Twin cards share their backend and driver.
            _ => {
                self.vendor == earlier.vendor
                    && (self.model == earlier.model || self.backend == Backend::Gl)
                    && (self.backend, &self.driver) != (earlier.backend, &earlier.driver)
            }
        }
    }
}

/// Marks the first entry of each piece of hardware.
pub fn distinct(cards: &[Card]) -> Vec<bool> {
    (0..cards.len()).map(|index| !cards[..index].iter().any(|earlier| cards[index].repeats(earlier))).collect()
}

/// Of the `allowed` entries, the distinct ones of the best class: discrete, else integrated, else one in software.
/// The next class is ten to fifty times slower, and would hold up the end of a sweep.
pub fn peers(cards: &[Card], allowed: &[bool]) -> Vec<usize> {
    let class = |&index: &usize| (cards[index].software, cards[index].kind != DeviceType::DiscreteGpu);
    let distinct = distinct(cards);
    let mut indices: Vec<usize> = (0..cards.len()).filter(|&index| distinct[index] && allowed[index]).collect();
    let best = indices.iter().map(class).min();
    indices.retain(|index| Some(class(index)) == best);
    indices.truncate(if best.is_some_and(|(software, _)| software) { 1 } else { usize::MAX });
    indices
}

#[cfg(test)]
pub(super) fn card(vendor: u32, model: u32, bus: &str) -> Card {
    let (name, bus) = (format!("card {model}"), Some(bus.to_owned()).filter(|bus| !bus.is_empty()));
    Card {
        name,
        vendor,
        model,
        kind: DeviceType::DiscreteGpu,
        software: false,
        backend: Backend::Vulkan,
        driver: "first".into(),
        bus,
    }
}

#[cfg(test)]
#[test]
fn a_card_counts_once_under_any_driver_and_twin_cards_twice() {
    let under = |backend, card: Card| Card { backend, ..card };
    let second_driver = |card: Card| Card { driver: "second".into(), ..card };
    let software = Card { software: true, kind: DeviceType::Cpu, ..card(9, 0, "") };
    let cards = [
        (card(1, 7, "01"), true),
        (card(1, 7, "02"), true),
        (second_driver(card(1, 7, "01")), false),
        (card(1, 7, "02"), false),
        (under(Backend::Dx12, card(1, 7, "")), false),
        (under(Backend::Dx12, card(2, 9, "")), true),
        (under(Backend::Dx12, card(2, 9, "")), true),
        (card(4, 1, ""), true),
        (second_driver(card(4, 1, "")), false),
        (under(Backend::Gl, card(1, 0, "")), false),
        (under(Backend::Gl, card(3, 0, "")), true),
        (software.clone(), true),
        (software, false),
    ];
    let (cards, expected): (Vec<Card>, Vec<bool>) = cards.into_iter().unzip();
    assert_eq!(distinct(&cards), expected);
}

#[cfg(test)]
#[test]
fn a_sweep_leaves_out_an_integrated_gpu_beside_a_card() {
    let integrated = Card { kind: DeviceType::IntegratedGpu, ..card(2, 3, "00") };
    let software = |model| Card { software: true, kind: DeviceType::Cpu, ..card(9, model, "") };
    let cards = [card(1, 7, "01"), card(1, 8, "02"), integrated, software(0), software(1)];
    assert_eq!(peers(&cards, &[true; 5]), [0, 1]);
    assert_eq!(peers(&cards, &[false, true, true, true, true]), [1]);
    assert_eq!(peers(&cards, &[false, false, true, true, true]), [2]);
    assert_eq!(peers(&cards, &[false, false, false, true, true]), [3]);
}
