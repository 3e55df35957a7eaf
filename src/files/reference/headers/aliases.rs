//! The names under which published tables give each of our quantities.

use crate::files::tables::{UserTable, plain};

/// What turns a table's value into ours.
#[derive(Clone, Copy)]
enum Conversion {
    Unchanged,
    RootOfVariance,
    Negated,
}

/// One way in which a table may give a quantity: as the sum of one or more columns, converted.
pub struct Alias {
    /// The `plain` name of each column, without a `+`. One that begins with `*` may stand anywhere in a header.
    pub terms: Vec<String>,
    conversion: Conversion,
}

impl Alias {
    /// The column of each term, if the table has them all.
    pub fn columns_in(&self, table: &UserTable) -> Option<Vec<usize>> {
        self.terms.iter().map(|term| column_of(table, term)).collect()
    }

    pub fn values_in(&self, table: &UserTable, columns: &[usize]) -> Vec<f64> {
        let mut values = Vec::new();
        for (_, row) in table.rows() {
            let sum: f64 = columns.iter().map(|&column| row[column]).sum();
            values.push(match self.conversion {
                Conversion::Unchanged => sum,
                // Round-off may leave a variance below zero at the wall. A clamp keeps the NaN of a gap.
                Conversion::RootOfVariance => sum.clamp(0.0, f64::MAX).sqrt(),
                Conversion::Negated => -sum,
            });
        }
        values
    }
}

/// A column in wall units comes before one that does not say so.
fn column_of(table: &UserTable, term: &str) -> Option<usize> {
    if let Some(part) = term.strip_prefix('*') {
        return table.position_where(|known| known.to_lowercase().replace([' ', '_'], "").contains(part));
    }
    let in_wall_units = table.called(&[&format!("{term}+")]);
    in_wall_units.or_else(|| table.position_where(|known| plain(known).replace('+', "") == term))
}

/// Reads a list in which blanks separate the aliases, and `&` the terms of one.
fn listed(conversion: Conversion, list: &str) -> Vec<Alias> {
    let alias = |sum: &str| Alias { terms: sum.split('&').map(str::to_owned).collect(), conversion };
    list.split(' ').map(alias).collect()
}

/// The table's letter and number for one of our velocity components. Where the height is y, as in Moser et al. and in
/// Lee & Moser, their v is our w.
fn their_component(ours: &str, y_is_normal: bool) -> (&'static str, usize) {
    let along_their_y = if y_is_normal { "w" } else { "v" };
    if ours == "u" {
        ("u", 1)
    } else if ours == along_their_y {
        ("v", 2)
    } else {
        ("w", 3)
    }
}

fn of_intensity(component: &str, y_is_normal: bool) -> Vec<Alias> {
    let (c, n) = their_component(component, y_is_normal);
    let intensities = format!("{c}rms {c}'rms rms{c} {c}' {c}rms/utau");
    let variances = format!("r{c}{c} {c}{c} {c}'{c}' {c}'{c} {c}'2 uu{n}{n} {c}var");
    let mut aliases = listed(Conversion::Unchanged, &intensities);
    aliases.extend(listed(Conversion::RootOfVariance, &variances));
    aliases
}

fn of_shear_stress(y_is_normal: bool) -> Vec<Alias> {
    let (c, n) = their_component("w", y_is_normal);
    let mut aliases = listed(Conversion::Unchanged, &format!("ru{c} u{c} u'{c}' u'{c} u{c}' uu1{n}"));
    aliases.extend(listed(Conversion::Negated, &format!("-u{c} -u'{c}'")));
    // Failing those, a table may name its height in one convention and its stress in the other.
    aliases.extend(listed(Conversion::Unchanged, "uv uw"));
    aliases
}

/// The aliases of one of `PROFILES` or `HISTORIES`, the plainest first.
pub fn of(quantity: &str, y_is_normal: bool) -> Vec<Alias> {
    if let Some(component) = quantity.strip_suffix("_rms") {
        return of_intensity(component, y_is_normal);
    }
    let list = match quantity {
        "uw" => return of_shear_stress(y_is_normal),
        "u_plus" => "umean u u1 meanu ubar uavg u/utau meanvelocity",
        "production" => "production produc prod",
        "dissipation" => "dissipation dissip diss epsilon eps ε viscousdissipation dissipationrate *energydissip",
        "turbulent_diffusion" => "turbulentdiffusion t-diff&p-diff turbulenttransport&pressuretransport",
        "viscous_diffusion" => "viscousdiffusion v-diff viscoustransport",
        "energy" => "energy e ek ke tke ekin totalenergy *kineticenergy k",
        "decay_rate" => "decayrate *-de",
        _ => return Vec::new(),
    };
    listed(Conversion::Unchanged, list)
}
