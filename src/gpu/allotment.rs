//! Which cards a batch system or the user has allotted to this process. Vulkan itself ignores their variables.

use std::collections::BTreeSet;
use std::path::Path;

use super::cards::{self, Card};

const NVIDIA: u32 = 0x10de;
/// Each vendor's own variables. The first that is set counts.
const VENDORS: [(u32, &[&str]); 3] = [
    (NVIDIA, &["CUDA_VISIBLE_DEVICES"]),
    (0x1002, &["ROCR_VISIBLE_DEVICES", "HIP_VISIBLE_DEVICES"]),
    (0x8086, &["ZE_AFFINITY_MASK"]),
];
/// These number the node's cards, even where a cgroup shows the job only its own.
const SLURM: [&str; 2] = ["SLURM_STEP_GPUS", "SLURM_JOB_GPUS"];

#[derive(Debug)]
pub struct Allotment {
    /// For each adapter, the variable that keeps it from this process.
    pub hidden_by: Vec<Option<&'static str>>,
    /// Where the variables leave a doubt.
    pub cautions: Vec<String>,
}

/// The UUID that NVIDIA's driver gives a card.
fn uuid(root: &Path, card: &Card) -> Option<String> {
    let about =
        std::fs::read_to_string(root.join("proc/driver/nvidia/gpus").join(card.bus.as_ref()?).join("information"));
    about.ok()?.lines().find_map(|line| Some(line.strip_prefix("GPU UUID:")?.trim().to_owned()))
}

/// The places in `own`, which is in the order of the bus, of the cards that `list` names. None if that cannot be told.
fn named(list: &str, own: &[&Card], root: &Path) -> Option<Vec<usize>> {
    // These are the customary ways to hide every card, or all from here on.
    let words = list.split(',').map(str::trim).take_while(|word| !["", "-1", "NoDevFiles", "none"].contains(word));
    // Intel's `0.1` is a tile of card 0.
    let words: BTreeSet<&str> = words.filter_map(|word| word.split('.').next()).collect();
    let place = |word: &&str| match word.parse::<usize>() {
        Ok(index) => (index < own.len()).then_some(index),
        Err(_) => own.iter().position(|card| uuid(root, card).is_some_and(|uuid| uuid.starts_with(word))),
    };
    // A cgroup or a container that shows no more cards than are named has chosen already.
    if words.len() >= own.len() { Some((0..own.len()).collect()) } else { words.iter().map(place).collect() }
}

/// `variable` looks up the environment, and `root` is that of the file system.
pub fn allot(cards: &[Card], variable: &dyn Fn(&str) -> Option<String>, root: &Path) -> Allotment {
    let (distinct, mut allotment) =
        (cards::distinct(cards), Allotment { hidden_by: vec![None; cards.len()], cautions: Vec::new() });
    for (vendor, names) in VENDORS {
        let Some((name, list)) = names.iter().chain(&SLURM).find_map(|name| Some((*name, variable(name)?))) else {
            continue;
        };
        let is_own = |index: &usize| cards[*index].vendor == vendor && !cards[*index].software;
        let mut indices: Vec<usize> = (0..cards.len()).filter(is_own).filter(|&index| distinct[index]).collect();
        indices.sort_by_key(|&index| &cards[index].bus);
        let own: Vec<&Card> = indices.iter().map(|&index| &cards[index]).collect();
        let cure = "Compare the bus ids in `whorls devices` with the vendor's own listing, and choose with --device";
        let Some(places) = named(&list, &own, root) else {
            allotment
                .cautions
                .push(format!("{name}={list} matches no card here, so whorls may take another user's. {cure}"));
            continue;
        };
        if places.len() == own.len() {
            continue;
        }
        let in_bus_order = vendor == NVIDIA && variable("CUDA_DEVICE_ORDER").is_some_and(|order| order == "PCI_BUS_ID");
        let is_numbered = list.starts_with(|letter: char| letter.is_ascii_digit());
        let doubt = match places.is_empty() {
            true => Some(format!("{name}={list} hides {}. Unset it, or choose with --device", own[0].name)),
            false if own.iter().any(|card| card.bus.is_none()) => Some(format!(
                "the driver tells no bus ids, so {name}={list} may mean other cards than whorls takes. {cure}"
            )),
            false => (is_numbered && !in_bus_order && own.iter().any(|card| card.model != own[0].model)).then(|| {
                format!(
                    "{name}={list} is read in the order of the bus, but unlike cards may be numbered otherwise. {cure}"
                )
            }),
        };
        allotment.cautions.extend(doubt);
        for index in (0..cards.len()).filter(is_own) {
            let is_named = |&place: &usize| {
                indices[place] == index || own[place].bus.is_some() && own[place].bus == cards[index].bus
            };
            allotment.hidden_by[index] = (!places.iter().any(is_named)).then_some(name);
        }
    }
    allotment
}

#[cfg(test)]
#[test]
fn the_variables_of_vendors_and_of_slurm_choose_cards_by_their_bus() {
    use cards::card;
    let root =
        crate::testing::tree(&[("proc/driver/nvidia/gpus/c1/information", "Model: A100\nGPU UUID: \t GPU-7f3a-11\n")]);
    let allowed = |cards: &[Card], variables: &str| {
        let lookup = |name: &str| {
            variables.split(' ').find_map(|pair| pair.strip_prefix(&format!("{name}=")).map(str::to_owned))
        };
        let Allotment { hidden_by, cautions } = allot(cards, &lookup, root.path());
        ((0..cards.len()).filter(|&index| hidden_by[index].is_none()).collect::<Vec<_>>(), cautions.concat())
    };
    // Vulkan lists cards in no set order. The last entry is the first card under a second driver.
    let node = ["81", "01", "c1", "41", "81"].map(|bus| card(NVIDIA, 7, bus));
    let unlike = [card(NVIDIA, 7, "01"), card(NVIDIA, 8, "02"), card(0x1002, 3, "03")];
    let amd = ["02", "01"].map(|bus| card(0x1002, 3, bus));
    let cases: [(&[Card], &str, &[usize], &str); 15] = [
        (&node, "", &[0, 1, 2, 3, 4], ""),
        (&node, "CUDA_VISIBLE_DEVICES=1", &[3], ""),
        (&node, "CUDA_VISIBLE_DEVICES=2,0 SLURM_JOB_GPUS=1,3", &[0, 1, 4], ""),
        (&node, "SLURM_JOB_GPUS=0,3 SLURM_STEP_GPUS=3", &[2], ""),
        (&node, "CUDA_VISIBLE_DEVICES=GPU-7f3a", &[2], ""),
        (&node, "CUDA_VISIBLE_DEVICES=MIG-1234", &[0, 1, 2, 3, 4], "matches no card"),
        (&node, "CUDA_VISIBLE_DEVICES=", &[], "hides"),
        (&node[..1], "SLURM_JOB_GPUS=3", &[0], ""),
        (&node[..2], "CUDA_VISIBLE_DEVICES=5", &[0, 1], "matches no card"),
        (&unlike, "CUDA_VISIBLE_DEVICES=1", &[1, 2], "numbered otherwise"),
        (&unlike, "CUDA_VISIBLE_DEVICES=1 CUDA_DEVICE_ORDER=PCI_BUS_ID", &[1, 2], ""),
        (&amd, "ROCR_VISIBLE_DEVICES=0 CUDA_VISIBLE_DEVICES=1", &[1], ""),
        (&["01", "02"].map(|bus| card(0x8086, 3, bus)), "ZE_AFFINITY_MASK=0.0,0.1", &[0], ""),
        (&amd, "CUDA_VISIBLE_DEVICES=", &[0, 1], ""),
        (&[card(NVIDIA, 7, ""), card(NVIDIA, 7, "")], "CUDA_VISIBLE_DEVICES=1", &[1], "no bus ids"),
    ];
    for (cards, variables, expected, caution) in cases {
        let (found, cautions) = allowed(cards, variables);
        assert!(
            found == expected && cautions.contains(caution) && cautions.is_empty() == caution.is_empty(),
            "{variables}: {found:?} {cautions}"
        );
    }
}
