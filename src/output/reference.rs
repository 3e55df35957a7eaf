//! Reference tables, with their columns renamed to those of our own outputs.

use std::path::Path;

use serde_json::Value;

use super::Sheet;
use crate::case::keys::suggestion;
use crate::case::table::Table;
use crate::case::{Reference, builtin};
use crate::error::Result;

/// The most curves that are drawn of a table whose headers mean nothing to us.
const MOST_UNNAMED: usize = 8;

/// The abscissae, each with the quantities that can be plotted against it.
const QUANTITIES: [(&str, &[&str]); 3] = [
    (
        "z_plus",
        &[
            "u_plus",
            "u_rms",
            "v_rms",
            "w_rms",
            "uw",
            "production",
            "dissipation",
            "turbulent_diffusion",
            "viscous_diffusion",
        ],
    ),
    ("time", &["energy", "decay_rate", "dissipation"]),
    ("k", &["energy"]),
];

/// Our name, how to make it of the sum of some columns, and their names as published. `*` matches any text.
type Alias = (&'static str, fn(f64) -> f64, &'static [&'static str]);
const SAME: fn(f64) -> f64 = |value| value;
const ROOT: fn(f64) -> f64 = |variance| variance.clamp(0.0, f64::MAX).sqrt();

/// Moser et al. and Lee & Moser have y normal to the wall, so their v is our w.
const ALIASES: &[Alias] = &[
    ("z_plus", SAME, &["y+"]),
    ("z_plus", SAME, &["y^+"]),
    ("z_plus", SAME, &["z+"]),
    ("z_plus", SAME, &["y_plus"]),
    ("z_plus", SAME, &["yplus"]),
    ("u_plus", SAME, &["Umean"]),
    ("u_plus", SAME, &["U"]),
    ("u_plus", SAME, &["U+"]),
    ("u_plus", SAME, &["uplus"]),
    ("u_plus", SAME, &["u_1"]),
    ("u_rms", ROOT, &["R_uu"]),
    ("v_rms", ROOT, &["R_ww"]),
    ("w_rms", ROOT, &["R_vv"]),
    ("uw", SAME, &["R_uv"]),
    ("uw", SAME, &["uv"]),
    ("uw", SAME, &["uv+"]),
    ("u_rms", ROOT, &["u'u"]),
    ("v_rms", ROOT, &["w'w"]),
    ("w_rms", ROOT, &["v'v"]),
    ("uw", SAME, &["u'v"]),
    ("u_rms", ROOT, &["uu_11"]),
    ("v_rms", ROOT, &["uu_33"]),
    ("w_rms", ROOT, &["uu_22"]),
    ("uw", SAME, &["uu_12"]),
    ("production", SAME, &["produc"]),
    ("dissipation", SAME, &["dissip"]),
    ("dissipation", SAME, &["epsilon"]),
    ("dissipation", SAME, &["Viscous_Dissipation"]),
    ("turbulent_diffusion", SAME, &["t-diff", "p-diff"]),
    ("turbulent_diffusion", SAME, &["Turbulent_Transport", "Pressure_Transport"]),
    ("viscous_diffusion", SAME, &["v-diff"]),
    ("viscous_diffusion", SAME, &["Viscous_Transport"]),
    ("time", SAME, &["t"]),
    ("time", SAME, &["time t"]),
    ("energy", SAME, &["E"]),
    ("energy", SAME, &["*kinetic energy"]),
    ("decay_rate", SAME, &["*-de"]),
];

pub struct Dataset {
    pub label: String,
    /// The abscissa comes first. It is `x` where the table does not say what it holds.
    pub sheet: Sheet,
}

impl Dataset {
    /// Each curve against `abscissa` with its column's name. Unnamed data count as being against any.
    pub fn curves(&self, abscissa: &str) -> Vec<(&str, Vec<[f64; 2]>)> {
        let (first, rest) = (&self.sheet.columns[0], &self.sheet.columns[1..]);
        let against = rest.iter().filter(|_| first == abscissa || first == "x");
        against.map(|name| (name.as_str(), self.sheet.points(first, name))).collect()
    }
}

/// The column of an intensity such as `v_rms`, however it is punctuated. Where the height is y, their v is our w.
fn intensity(table: &Table, component: &str) -> Option<usize> {
    let swapped = ["z_plus", "z+"].iter().all(|height| table.position(height).is_none());
    let theirs = match component {
        "v" if swapped => "w",
        "w" if swapped => "v",
        same => same,
    };
    let letters = |header: &str| header.to_lowercase().replace("plus", "").replace(|c: char| !c.is_alphabetic(), "");
    table.position_where(|header| letters(header) == format!("{theirs}rms"))
}

/// Each way in which the headers give a quantity, the plainest first: the columns that it takes, and its values.
fn readings(table: &Table, name: &str) -> Vec<(Vec<usize>, Vec<f64>)> {
    let position = |published: &&str| match published.strip_prefix('*') {
        Some(part) => table.position_where(|known| known.to_lowercase().contains(part)),
        None => table.position(published),
    };
    let own = name.strip_suffix("_rms").map_or_else(|| position(&name), |component| intensity(table, component));
    let aliases = ALIASES.iter().filter(|alias| alias.0 == name);
    let published =
        aliases.filter_map(|(_, convert, parts)| Some((*convert, parts.iter().map(position).collect::<Option<_>>()?)));
    let read = |(convert, columns): (fn(f64) -> f64, Vec<usize>)| {
        let values = table.rows().map(|(_, row)| convert(columns.iter().map(|&column| row[column]).sum())).collect();
        (columns, values)
    };
    own.map(|column| (SAME, vec![column])).into_iter().chain(published).map(read).collect()
}

fn recognise(table: &Table, name: &str) -> Option<Vec<f64>> {
    readings(table, name).into_iter().next().map(|(_, values)| values)
}

fn by_headers(table: &Table) -> Option<Sheet> {
    // Where k comes first, every further column is a spectrum. Beside a time but no energy, k is the energy itself.
    let is_spectrum = table.position("k").is_some_and(|column| column > 0) && recognise(table, "energy").is_some();
    QUANTITIES.iter().filter(|(abscissa, _)| (*abscissa == "k") == is_spectrum).find_map(|(abscissa, quantities)| {
        let mut sheet = Sheet::default();
        sheet.set_column(abscissa, recognise(table, abscissa)?);
        for name in *quantities {
            recognise(table, name).into_iter().for_each(|values| sheet.set_column(name, values));
        }
        (sheet.columns.len() > 1).then_some(sheet)
    })
}

/// The first of `columns` is the abscissa, and the others keep their headers.
fn by_position(table: &Table, columns: &[usize]) -> Sheet {
    let mut sheet = Sheet::default();
    let abscissa = if table.position("k") == Some(columns[0]) { "k" } else { "x" };
    sheet.set_column(abscissa, table.column(columns[0]));
    for &column in &columns[1..] {
        let header = table.names().get(column).filter(|name| !name.is_empty() && !sheet.columns.contains(name));
        sheet.set_column(&header.cloned().unwrap_or_else(|| format!("column {}", column + 1)), table.column(column));
    }
    sheet
}

/// As `by_position`, but a column with a known header is what that says. Any other second one is U⁺ or the energy.
fn by_list(table: &Table, columns: &[usize]) -> Sheet {
    let mut sheet = by_position(table, columns);
    let read_as = |name: &'static str, column: usize| {
        readings(table, name).into_iter().find(|(used, _)| *used == [column]).map(|(_, values)| (name, values))
    };
    let Some((abscissa, quantities)) = QUANTITIES[..2].iter().find(|(name, _)| read_as(name, columns[0]).is_some())
    else {
        return sheet;
    };
    sheet.columns[0] = (*abscissa).to_owned();
    let known = |column: usize| quantities.iter().find_map(|name| read_as(name, column));
    let has_first = columns.iter().any(|&column| known(column).is_some_and(|(name, _)| name == quantities[0]));
    for (place, &column) in columns.iter().enumerate().skip(1) {
        let assumed = || (place == 1 && !has_first).then(|| (quantities[0], table.column(column).collect()));
        if let Some((name, values)) = known(column).or_else(assumed)
            && !sheet.columns[..place].iter().any(|earlier| earlier == name)
        {
            sheet.columns[place] = name.to_owned();
            sheet.set_column(name, values);
        }
    }
    sheet
}

/// Tables give the dissipation with either sign. It is a loss in a channel's budget, and positive against time.
fn with_our_signs(mut sheet: Sheet) -> Sheet {
    if sheet.columns.iter().any(|name| name == "dissipation") {
        let sign = if sheet.columns[0] == "z_plus" { -1.0 } else { 1.0 };
        sheet.set_column("dissipation", sheet.column("dissipation").into_iter().map(|value| value.copysign(sign)));
    }
    sheet
}

fn by_names(table: &Table, named: &serde_json::Map<String, Value>) -> Result<Sheet> {
    let found = QUANTITIES.iter().find(|(abscissa, _)| named.contains_key(*abscissa));
    let (abscissa, quantities) =
        found.ok_or_else(|| table.error(None, "`columns` names no abscissa. Add z_plus, time or k"))?;
    let mut sheet = Sheet::default();
    for name in [*abscissa].into_iter().chain(named.keys().map(String::as_str)) {
        if name != *abscissa && !quantities.contains(&name) {
            return Err(table.error(
                None,
                format!("`{name}` in `columns` is no quantity against {abscissa}. {}", suggestion(name, quantities)),
            ));
        }
        sheet.set_column(name, table.column(table.find(&named[name])?));
    }
    Ok(sheet)
}

pub fn read(reference: &Reference) -> Result<Dataset> {
    let (path, label, columns) = match reference {
        Reference::Path(path) => (path, &None, &None),
        Reference::Described { path, label, columns } => (path, label, columns),
    };
    let (table, _) = Table::open(path)?;
    let sheet = match columns {
        _ if table.width() < 2 => {
            return Err(table.error(None, "it has one column. A reference needs the abscissa, then the values"));
        }
        Some(Value::Object(named)) => by_names(&table, named)?,
        Some(Value::Array(listed)) => {
            by_list(&table, &listed.iter().map(|column| table.find(column)).collect::<Result<Vec<_>>>()?)
        }
        _ => by_headers(&table)
            .unwrap_or_else(|| by_position(&table, &(0..table.width().min(1 + MOST_UNNAMED)).collect::<Vec<_>>())),
    };
    let file = || {
        Path::new(path.trim_start_matches(builtin::PREFIX))
            .file_name()
            .unwrap_or_default()
            .to_string_lossy()
            .into_owned()
    };
    Ok(Dataset { label: label.clone().unwrap_or_else(file), sheet: with_our_signs(sheet) })
}

#[cfg(test)]
#[test]
fn a_known_header_decides_what_a_column_is() {
    let table = |text: &str| Table::parse(text, "table").unwrap();
    let decay = table("time,dissipation,other\n0,1,2\n1,3,4");
    assert_eq!(by_list(&decay, &[0, 1]).columns, ["time", "dissipation"]);
    assert_eq!(by_list(&decay, &[0, 2]).columns, ["time", "energy"]);
    let channel = table("y+,R_uu,epsilon,other,U\n5,9,0.2,7,5\n9,4,0.1,7,8");
    let listed = with_our_signs(by_list(&channel, &[0, 1, 2]));
    assert_eq!(listed.columns, ["z_plus", "u_rms", "dissipation"]);
    assert_eq!(listed.rows[1], [9.0, 2.0, -0.1]);
    assert_eq!(by_list(&channel, &[0, 3, 4]).columns, ["z_plus", "other", "u_plus"]);
    assert_eq!(with_our_signs(by_headers(&table("t,epsilon\n0,1\n1,3")).unwrap()).last("dissipation"), 3.0);
    for units in ["-,-,-", "1/m,m/s,m/s", "none,wall,wall"] {
        let sheet = by_headers(&table(&format!("y+,U+,urms\n{units}\n5,4.8,1.7\n9,8,2.4"))).unwrap();
        assert_eq!(sheet.columns, ["z_plus", "u_plus", "u_rms"], "{units}");
    }
    for (height, normal) in [("y+", 1.0), ("z_plus", 2.0)] {
        let sheet = by_headers(&table(&format!("{height},v_rms,w_rms\n5,1,2\n9,1,2"))).unwrap();
        assert_eq!(sheet.last("w_rms"), normal);
    }
}
