//! The sets that a validation can be asked for, and the parts of each.

use super::{
    Validation, bardina, boundaries, decay, exact, flows, forced, forces, karman_howarth, kernels, laminar, precision,
    ranking, scalars, table_i, taylor_green, verstappen, voke, vortex, walls, waves,
};
use crate::case::syntax::keys::suggestion;
use crate::error::{Error, Result};

/// The name of the set to run when none is chosen. It is short, so its runs always start afresh.
pub const DEFAULT_SET: &str = "quick";
/// The name that stands for every set.
const EVERY_SET: &str = "all";

/// Runs some cases, and adds their checks.
pub type SetPart = fn(&mut Validation) -> Result<()>;

#[derive(Debug)]
pub struct ValidationSet {
    pub name: &'static str,
    pub parts: &'static [SetPart],
}

const fn set(name: &'static str, parts: &'static [SetPart]) -> ValidationSet {
    ValidationSet { name, parts }
}

static SETS: [ValidationSet; 20] = [
    set(
        DEFAULT_SET,
        &[
            exact::spectral,
            exact::compact,
            vortex::tables,
            laminar::poiseuille,
            waves::rates,
            |validation| decay::spectral(validation, 1),
            |validation| decay::compact(validation, 1),
        ],
    ),
    set("kernels", &[kernels::compare]),
    set("taylor-green", &[taylor_green::resolved, taylor_green::transition]),
    set(
        "decay",
        &[
            |validation| decay::spectral(validation, decay::SEEDS),
            |validation| decay::compact(validation, decay::SEEDS),
        ],
    ),
    set("closures", &[decay::closures]),
    set("forced", &[forced::balance]),
    set("forces", &[forces::exact, forces::balances, forces::skewness, karman_howarth::balance, forces::rotation]),
    set(
        "boundaries",
        &[
            boundaries::onset,
            boundaries::streams,
            boundaries::conduction,
            boundaries::internal_wave,
            boundaries::formulas,
        ],
    ),
    set("bardina", &[bardina::filtered, bardina::apriori]),
    set("channel-180", &[table_i::re_180, table_i::near_wall_viscosity]),
    set("scalars", &[scalars::exact, scalars::forced, scalars::channel]),
    set("channel-590", &[table_i::re_590]),
    set("channel-1017", &[table_i::re_1017]),
    set("walls", &[walls::simulations, walls::reynolds_numbers, walls::roughness, walls::closures, walls::refinement]),
    set(
        "flows",
        &[
            flows::kolmogorov,
            flows::couette,
            flows::mixing_layer,
            flows::convection,
            flows::rotating_channel,
            flows::stratified_channel,
            flows::convective_layer,
            flows::stable_layer,
        ],
    ),
    set("verstappen", &[verstappen::decay, verstappen::channel]),
    set("voke", &[voke::curves, voke::channel]),
    set("precision", &[precision::decay, precision::channel]),
    set("ranking-decay", &[|validation| ranking::rank(validation, "decay")]),
    set("ranking-channel", &[|validation| ranking::rank(validation, "channel-180")]),
];

/// The sets of these names, each once and in the order of `SETS`.
pub fn choose(names: &[&str]) -> Result<Vec<&'static ValidationSet>> {
    let mut known: Vec<&str> = SETS.iter().map(|set| set.name).collect();
    known.push(EVERY_SET);
    for name in names {
        if !known.contains(name) {
            return Err(Error::input(format!("there is no set `{name}`. {}", suggestion(name, &known))));
        }
    }
    let wants_all = names.contains(&EVERY_SET);
    Ok(SETS.iter().filter(|set| wants_all || names.contains(&set.name)).collect())
}
