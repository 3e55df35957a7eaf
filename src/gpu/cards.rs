//! Which adapters are the same hardware, and which of them a sweep should use.

use wgpu::{Backend, DeviceType};

/// Parts of the names of adapters that run on the CPU, whatever type they claim.
const SOFTWARE_NAMES: [&str; 3] = ["llvmpipe", "swiftshader", "basic render"];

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

pub fn is_software(info: &wgpu::AdapterInfo) -> bool {
    let name = info.name.to_lowercase();
    info.device_type == DeviceType::Cpu || SOFTWARE_NAMES.iter().any(|known| name.contains(known))
}

impl Card {
    pub fn of(info: &wgpu::AdapterInfo) -> Self {
        // DX12 looks the bus up by the model, and so gives twin cards the same one.
        let tells_bus = info.backend == Backend::Vulkan && !info.device_pci_bus_id.is_empty();
        Self {
            name: info.name.clone(),
            vendor: info.vendor,
            model: info.device,
            kind: info.device_type,
            software: is_software(info),
            backend: info.backend,
            driver: info.driver.clone(),
            bus: tells_bus.then(|| info.device_pci_bus_id.to_lowercase()),
        }
    }

    /// Whether this entry lists the hardware of `earlier` again.
    fn repeats(&self, earlier: &Card) -> bool {
        if self.bus.is_some() && earlier.bus.is_some() {
            return self.bus == earlier.bus;
        }
        if self.software {
            return earlier.software && self.name == earlier.name;
        }
        // GL does not tell the model.
        let may_be_same_model = self.model == earlier.model || self.backend == Backend::Gl;
        // One driver lists a card once, so two of its entries are twin cards.
        let has_same_driver = self.backend == earlier.backend && self.driver == earlier.driver;
        self.vendor == earlier.vendor && may_be_same_model && !has_same_driver
    }

    /// Sorts discrete cards before integrated ones, and software last.
    fn speed_class(&self) -> (bool, bool) {
        (self.software, self.kind != DeviceType::DiscreteGpu)
    }
}

/// Marks the first entry of each piece of hardware.
pub fn distinct(cards: &[Card]) -> Vec<bool> {
    let is_first = |index: usize| !cards[..index].iter().any(|earlier| cards[index].repeats(earlier));
    (0..cards.len()).map(is_first).collect()
}

/// Of the `allowed` entries, the distinct ones of the best class: discrete, else integrated, else one in software.
/// The next class is ten to fifty times slower, and would hold up the end of a sweep.
pub fn for_sweeps(cards: &[Card], allowed: &[bool]) -> Vec<usize> {
    let is_distinct = distinct(cards);
    let mut indices: Vec<usize> = (0..cards.len()).filter(|&index| is_distinct[index] && allowed[index]).collect();
    let Some(best) = indices.iter().map(|&index| &cards[index]).min_by_key(|card| card.speed_class()) else {
        return Vec::new();
    };
    indices.retain(|&index| cards[index].speed_class() == best.speed_class());
    // Software adapters would only share the same cores.
    if best.software {
        indices.truncate(1);
    }
    indices
}

#[cfg(test)]
impl Card {
    /// A discrete card under Vulkan. With an empty `bus`, its driver tells none.
    pub(super) fn discrete(vendor: u32, model: u32, bus: &str) -> Self {
        Self {
            name: format!("card {model}"),
            vendor,
            model,
            kind: DeviceType::DiscreteGpu,
            software: false,
            backend: Backend::Vulkan,
            driver: "first".into(),
            bus: (!bus.is_empty()).then(|| bus.to_owned()),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn software(model: u32) -> Card {
        Card { software: true, kind: DeviceType::Cpu, ..Card::discrete(9, model, "") }
    }

    #[test]
    fn a_card_counts_once_under_any_driver_and_twin_cards_twice() {
        let under = |backend, card: Card| Card { backend, ..card };
        let second_driver = |card: Card| Card { driver: "second".into(), ..card };
        let listing = [
            (Card::discrete(1, 7, "01"), true),
            (Card::discrete(1, 7, "02"), true),
            (second_driver(Card::discrete(1, 7, "01")), false),
            (Card::discrete(1, 7, "02"), false),
            (under(Backend::Dx12, Card::discrete(1, 7, "")), false),
            (under(Backend::Dx12, Card::discrete(2, 9, "")), true),
            (under(Backend::Dx12, Card::discrete(2, 9, "")), true),
            (Card::discrete(4, 1, ""), true),
            (second_driver(Card::discrete(4, 1, "")), false),
            (under(Backend::Gl, Card::discrete(1, 0, "")), false),
            (under(Backend::Gl, Card::discrete(3, 0, "")), true),
            (software(0), true),
            (software(0), false),
        ];
        let (cards, expected): (Vec<Card>, Vec<bool>) = listing.into_iter().unzip();
        assert_eq!(distinct(&cards), expected);
    }

    #[test]
    fn a_sweep_leaves_out_an_integrated_gpu_beside_a_card() {
        let integrated = Card { kind: DeviceType::IntegratedGpu, ..Card::discrete(2, 3, "00") };
        let cards = [Card::discrete(1, 7, "01"), Card::discrete(1, 8, "02"), integrated, software(0), software(1)];
        assert_eq!(for_sweeps(&cards, &[true; 5]), [0, 1]);
        assert_eq!(for_sweeps(&cards, &[false, true, true, true, true]), [1]);
        assert_eq!(for_sweeps(&cards, &[false, false, true, true, true]), [2]);
        assert_eq!(for_sweeps(&cards, &[false, false, false, true, true]), [3]);
    }
}
