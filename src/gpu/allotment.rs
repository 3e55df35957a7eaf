//! Which cards a batch system or the user has allotted to this process. Vulkan itself ignores their variables.

use std::collections::BTreeSet;

use super::cards::{self, Card};
use super::system::System;
use crate::error::marks::DEVICE;

/// The vendors' numbers on the PCI bus.
const NVIDIA: u32 = 0x10de;
const AMD: u32 = 0x1002;
const INTEL: u32 = 0x8086;

/// Each vendor's own variables. The first that is set counts.
const VENDOR_VARIABLES: [(u32, &[&str]); 3] = [
    (NVIDIA, &["CUDA_VISIBLE_DEVICES"]),
    (AMD, &["ROCR_VISIBLE_DEVICES", "HIP_VISIBLE_DEVICES"]),
    (INTEL, &["ZE_AFFINITY_MASK"]),
];
/// These number the node's cards, even where a cgroup shows the job only its own.
const SLURM_VARIABLES: [&str; 2] = ["SLURM_STEP_GPUS", "SLURM_JOB_GPUS"];
/// The customary ways to hide every card, or all from this place of a list on.
const ENDS_OF_LIST: [&str; 4] = ["", "-1", "NoDevFiles", "none"];

#[derive(Debug)]
pub struct Allotment {
    /// For each adapter, the variable that keeps it from this process.
    pub hidden_by: Vec<Option<&'static str>>,
    /// Where the variables leave a doubt.
    pub cautions: Vec<String>,
}

/// A variable that lists the cards which this process may use.
struct CardList {
    variable: &'static str,
    value: String,
}

impl CardList {
    /// The first of a vendor's variables that is set, or else the first of Slurm's.
    fn find(vendor_variables: &[&'static str], system: System) -> Option<Self> {
        let mut variables = vendor_variables.iter().chain(&SLURM_VARIABLES);
        variables.find_map(|&variable| Some(Self { variable, value: system.variable(variable)? }))
    }

    /// The places of the cards that it names, among a vendor's cards in the order of the bus. None if that cannot be
    /// told.
    fn places(&self, on_bus: &[&Card], system: System) -> Option<Vec<usize>> {
        let words = self.value.split(',').map(str::trim).take_while(|word| !ENDS_OF_LIST.contains(word));
        // Intel's `0.1` is a tile of card 0.
        let names: BTreeSet<&str> = words.filter_map(|word| word.split('.').next()).collect();
        // A cgroup or a container that shows no more cards than are named has chosen already.
        if names.len() >= on_bus.len() {
            return Some((0..on_bus.len()).collect());
        }
        names.into_iter().map(|name| place_of(name, on_bus, system)).collect()
    }

    fn setting(&self) -> String {
        format!("{}={}", self.variable, self.value)
    }

    /// Why the cards at these places, which are not all, may not be the ones that were meant.
    fn doubt(&self, places: &[usize], on_bus: &[&Card], system: System) -> Option<String> {
        let setting = self.setting();
        let first = on_bus[0];
        if places.is_empty() {
            return Some(format!("{setting} hides {}. Unset it, or choose with {DEVICE}", first.name));
        }
        if on_bus.iter().any(|card| card.bus.is_none()) {
            let doubt = format!("the driver tells no bus ids, so {setting} may mean other cards than whorls takes");
            return Some(with_cure(&doubt));
        }
        let is_numbered = self.value.starts_with(|letter: char| letter.is_ascii_digit());
        let are_unlike = on_bus.iter().any(|card| card.model != first.model);
        // CUDA counts from the fastest card, unless it is told otherwise.
        let is_in_bus_order =
            first.vendor == NVIDIA && system.variable("CUDA_DEVICE_ORDER").as_deref() == Some("PCI_BUS_ID");
        if is_numbered && are_unlike && !is_in_bus_order {
            let doubt =
                format!("{setting} is read in the order of the bus, but unlike cards may be numbered otherwise");
            return Some(with_cure(&doubt));
        }
        None
    }
}

fn with_cure(doubt: &str) -> String {
    format!("{doubt}. Compare the bus ids in `whorls devices` with the vendor's own listing, and choose with {DEVICE}")
}

/// The place of the card that has this number, or whose UUID begins so.
fn place_of(name: &str, on_bus: &[&Card], system: System) -> Option<usize> {
    match name.parse::<usize>() {
        Ok(place) => (place < on_bus.len()).then_some(place),
        Err(_) => on_bus.iter().position(|card| uuid(card, system).is_some_and(|uuid| uuid.starts_with(name))),
    }
}

/// The UUID that NVIDIA's driver gives a card.
fn uuid(card: &Card, system: System) -> Option<String> {
    let folder = system.root.join("proc/driver/nvidia/gpus").join(card.bus.as_ref()?);
    let information = std::fs::read_to_string(folder.join("information")).ok()?;
    let uuid = information.lines().find_map(|line| line.strip_prefix("GPU UUID:"))?;
    Some(uuid.trim().to_owned())
}

impl Allotment {
    pub fn of(cards: &[Card], system: System) -> Self {
        let mut allotment = Self { hidden_by: vec![None; cards.len()], cautions: Vec::new() };
        for (vendor, variables) in VENDOR_VARIABLES {
            if let Some(list) = CardList::find(variables, system) {
                allotment.keep_only(&list, vendor, cards, system);
            }
        }
        allotment
    }

    /// Hides the adapters of a vendor whose cards a list does not name.
    fn keep_only(&mut self, list: &CardList, vendor: u32, cards: &[Card], system: System) {
        let of_vendor: Vec<usize> =
            (0..cards.len()).filter(|&index| cards[index].vendor == vendor && !cards[index].software).collect();
        // A list counts each card once, in the order of the bus.
        let is_distinct = cards::distinct(cards);
        let mut counted = of_vendor.clone();
        counted.retain(|&index| is_distinct[index]);
        counted.sort_by_key(|&index| &cards[index].bus);
        let on_bus: Vec<&Card> = counted.iter().map(|&index| &cards[index]).collect();

        let Some(places) = list.places(&on_bus, system) else {
            let doubt = format!("{} matches no card here, so whorls may take another user's", list.setting());
            self.cautions.push(with_cure(&doubt));
            return;
        };
        if places.len() == on_bus.len() {
            return;
        }
        if let Some(doubt) = list.doubt(&places, &on_bus, system) {
            self.cautions.push(doubt);
        }
        for index in of_vendor {
            // A named card is also allowed under its other drivers, which the bus tells.
            let bus = &cards[index].bus;
            let is_named =
                places.iter().any(|&place| counted[place] == index || (bus.is_some() && *bus == on_bus[place].bus));
            if !is_named {
                self.hidden_by[index] = Some(list.variable);
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Checks which cards are allowed under some variables, and that there is a caution just if `caution` has words.
    fn check(cards: &[Card], variables: &str, expected: &[usize], caution: &str) {
        let information = ("proc/driver/nvidia/gpus/c1/information", "Model: A100\nGPU UUID: \t GPU-7f3a-11\n");
        let root = crate::testing::tree(&[information]);
        let environment = |name: &str| {
            let prefix = format!("{name}=");
            variables.split(' ').find_map(|setting| setting.strip_prefix(&prefix)).map(str::to_owned)
        };
        let allotment = Allotment::of(cards, System { root: root.path(), environment: &environment });
        let allowed: Vec<usize> = (0..cards.len()).filter(|&index| allotment.hidden_by[index].is_none()).collect();
        assert_eq!(allowed, expected, "{variables}");
        let cautions = allotment.cautions.concat();
        assert!(cautions.contains(caution), "{variables}: {cautions}");
        assert_eq!(cautions.is_empty(), caution.is_empty(), "{variables}: {cautions}");
    }

    #[test]
    fn the_variables_of_cuda_and_of_slurm_choose_cards_by_their_bus() {
        // Vulkan lists cards in no set order. The last entry is the first card under a second driver.
        let node = ["81", "01", "c1", "41", "81"].map(|bus| Card::discrete(NVIDIA, 7, bus));
        check(&node, "", &[0, 1, 2, 3, 4], "");
        check(&node, "CUDA_VISIBLE_DEVICES=1", &[3], "");
        check(&node, "CUDA_VISIBLE_DEVICES=2,0 SLURM_JOB_GPUS=1,3", &[0, 1, 4], "");
        check(&node, "SLURM_JOB_GPUS=0,3 SLURM_STEP_GPUS=3", &[2], "");
        check(&node, "CUDA_VISIBLE_DEVICES=GPU-7f3a", &[2], "");
        check(&node, "CUDA_VISIBLE_DEVICES=MIG-1234", &[0, 1, 2, 3, 4], "matches no card");
        check(&node, "CUDA_VISIBLE_DEVICES=", &[], "hides");
        check(&node[..1], "SLURM_JOB_GPUS=3", &[0], "");
        check(&node[..2], "CUDA_VISIBLE_DEVICES=5", &[0, 1], "matches no card");
    }

    #[test]
    fn an_order_that_cannot_be_told_brings_a_caution() {
        let unlike = [Card::discrete(NVIDIA, 7, "01"), Card::discrete(NVIDIA, 8, "02"), Card::discrete(AMD, 3, "03")];
        check(&unlike, "CUDA_VISIBLE_DEVICES=1", &[1, 2], "numbered otherwise");
        check(&unlike, "CUDA_VISIBLE_DEVICES=1 CUDA_DEVICE_ORDER=PCI_BUS_ID", &[1, 2], "");

        let without_bus = [Card::discrete(NVIDIA, 7, ""), Card::discrete(NVIDIA, 7, "")];
        check(&without_bus, "CUDA_VISIBLE_DEVICES=1", &[1], "no bus ids");
    }

    #[test]
    fn each_vendor_has_variables_of_its_own() {
        let amd = ["02", "01"].map(|bus| Card::discrete(AMD, 3, bus));
        check(&amd, "ROCR_VISIBLE_DEVICES=0 CUDA_VISIBLE_DEVICES=1", &[1], "");
        check(&amd, "CUDA_VISIBLE_DEVICES=", &[0, 1], "");

        let intel = ["01", "02"].map(|bus| Card::discrete(INTEL, 3, bus));
        check(&intel, "ZE_AFFINITY_MASK=0.0,0.1", &[0], "");
    }
}
