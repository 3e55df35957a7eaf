//! The root of the tables of keys, from which the validation and the schema are made.

use std::sync::LazyLock;

use super::{forces, formula, formula_keys, probes, sampling, scalars, walls};
use crate::case::syntax::keys::{Key, Kind, PAIR};
use crate::engine::closure::{CLOSURES, CUSTOM, Closure, FLUXES};
use crate::engine::parameter::Parameter;
use crate::engine::parts::forces::{FORCES, Force, Switch};

/// A value of `kind`, with its description and its keys.
pub type SectionKind = (&'static str, &'static str, Vec<Key>);
type FixedKind = (&'static str, &'static str, &'static [Key]);

const SEED: Key = Key::new("seed", Kind::Whole(0), "Seed of the random phases").default("0");

pub const SOLVERS: [FixedKind; 3] = [
    (
        "spectral",
        "Fourier-Galerkin box, de-aliased; `grid` counts retained modes",
        &[
            Key::choice("truncation", &["spherical", "cubic"], "Which modes are kept"),
            Key::new(
                "filter",
                Kind::Positive,
                "Width, in grid spacings, of a Gaussian on the start and the advection term",
            ),
            Key::choice("dealias", &["padding", "phase-shift"], "Products on a grid 3/2 as fine, or on one that moves"),
        ],
    ),
    (
        "compact",
        "Staggered box with compact fourth-order differences",
        &[
            Key::choice("advection", &["divergence", "skew-symmetric"], "The form of the advection term"),
            Key::choice(
                "pressure",
                &["direct", "iterative"],
                "The exact inverse, or corrected seven-point solves, which a `tolerance` implies",
            ),
            Key::new(
                "tolerance",
                Kind::Positive,
                "Largest |div u| over the rms gradient: 8e-6 in f32 and 1e-11 in f64, times N/128 above 128",
            ),
        ],
    ),
    (
        "channel",
        "Fourier-Legendre channel; z is wall-normal, and `grid[2]` counts Gauss-Lobatto-Legendre points unless \
         the wall is modelled or there is none",
        &[
            Key::new("pressure_gradient", Kind::Real, "Drives the flow with this −dp/dx, which may be 0"),
            Key::new("bulk_velocity", Kind::Real, "Drives the flow at this mean velocity instead"),
            Key::new(
                "geostrophic_wind",
                Kind::Special(&PAIR),
                "Drives the flow instead with the pressure gradient that balances the Coriolis force of this (u, v)",
            ),
            Key::new("dealias", Kind::Flag, "Forms products on a grid 3/2 as fine in all three directions")
                .default("false"),
            Key::new("wall", Kind::Variants, "Whether the walls are resolved or modelled").default("{}"),
            Key::choice("top", &["wall", "free-slip"], "Whether the upper end is a wall"),
            Key::choice("bottom", &["wall", "free-slip"], "Whether the lower end is a wall"),
            Key::new(
                "wall_velocity",
                Kind::Special(&walls::WALL_VELOCITY),
                "(u, v) of the lower and of the upper wall",
            ),
            Key::new("sponge", Kind::Section(walls::SPONGE), "Damps departures from the planes' means near the top"),
        ],
    ),
];

const STARTS: [FixedKind; 6] = [
    (
        "spectrum",
        "Random solenoidal modes with the shell energies of a table or of a formula",
        &[
            Key::new(
                "table",
                Kind::Path,
                "A path or a `builtin:` name; k is the column headed k or kappa, or else the first",
            ),
            Key::new("column", Kind::Column, "The column of E(k); by default the one headed E, or else that after k")
                .default("2"),
            Key::new("formula", Kind::Choice(&formula::NAMES), "A formula for E(k); excludes `table`").default("null"),
            Key::new("velocity", Kind::Positive, "With a formula, the rms of one component over the whole spectrum"),
            Key::new("k_peak", Kind::Positive, "With a formula, the wavenumber at which E(k) peaks"),
            SEED,
        ],
    ),
    (
        "taylor-green",
        "The Taylor-Green vortex, one period across the box",
        &[
            Key::new("velocity", Kind::NonNegative, "The largest velocity").default("1"),
            Key::new("offset_seed", Kind::Whole(0), "Moves the vortex by a random share of a cell along each axis"),
        ],
    ),
    ("turbulent-channel", "Reichardt's profile with large-scale solenoidal noise", &[SEED]),
    ("field", "A velocity field, resampled if its grid differs", super::field_source::KEYS),
    ("formula", "A formula in x, y, z and noise for each component", formula_keys::VELOCITY_KEYS),
    ("rest", "No motion", &[]),
];

const TIME: &[Key] = &[
    Key::new("end", Kind::NonNegative, "The time at which the run ends").required(),
    Key::new(
        "cfl",
        Kind::Positive,
        "dt times the largest Σ |u_i|/Δx_i, by default 1.2 between modelled walls; excludes `dt`",
    )
    .by_solver(["1.0", "1.2", "0.8"]),
    Key::new(
        "capped",
        Kind::Flag,
        "Also keeps the step stable where one stream prevails; true unless `cfl` or `dt` is given",
    ),
    Key::new(
        "least_speed",
        Kind::Positive,
        "A driven flow steps as if it crossed the grid at no less than this share of its speed; by default 1, or 0.25 \
         between modelled walls unless `cfl` is given",
    ),
    Key::new("dt", Kind::Positive, "A fixed step; excludes `cfl`"),
];

const STATISTICS: &[Key] = &[
    Key::new("start", Kind::NonNegative, "The time at which averaging begins; by default half of `time.end`"),
    Key::new("heights", Kind::Reals, "Channel: the z⁺ of the one-dimensional spectra").by_solver(["", "", "[15, 100]"]),
    Key::new("histograms", Kind::Special(&sampling::HISTOGRAMS), "Takes the probability densities of some variables"),
    Key::new("correlations", Kind::Flag, "Takes two-point correlations and structure functions; false by default"),
    Key::new("spectra_2d", Kind::Flag, "Channel: takes the spectra over kx and ky; false by default"),
    Key::new("planes", Kind::Reals, "Channel: the heights z of those three; by default 0.1, 0.5 and 1 times δ"),
];

const OUTPUT: &[Key] = &[
    Key::new("times", Kind::Reals, "Output times; those past the end are ignored").default("[]"),
    Key::new("every", Kind::Positive, "An interval of simulated time between further outputs"),
    Key::new("history_steps", Kind::Whole(1), "Steps between rows of the history").default("10"),
    Key::new("fields", Kind::Special(&sampling::FIELDS), "Writes ParaView files at each output time").default("false"),
    Key::new("means", Kind::Flag, "Writes the means over each plane at each output time; false by default"),
    Key::new("checkpoint_every", Kind::Duration, "Wall time between checkpoints").default("\"5m\""),
    Key::choice("keep", &["all", "tables"], "With `tables`, a run that has ended keeps only its JSON and CSV files"),
    Key::new(
        "probes",
        Kind::Special(&probes::PROBES),
        "Points at which the flow is recorded with each row of the history",
    ),
    Key::new("probes_every", Kind::Positive, "An interval of simulated time between the probes' rows"),
    Key::new("planes", Kind::Special(&probes::PLANES), "Planes of the flow that are written at each output time"),
];

pub const REFERENCE: &[Key] = &[
    Key::new("path", Kind::Path, "A table, or a `builtin:` name").required(),
    Key::new("label", Kind::Text, "The name in the legend"),
];

/// The keys that stand before those of the local forces, and after them.
const BEFORE_FORCES: &[Key] = &[
    Key::new("name", Kind::Text, "The run's name; by default the file's stem"),
    Key::new("solver", Kind::Variants, "The numerical method").default("{}"),
    Key::new("grid", Kind::Grid, "Points or modes along x, y and z").required(),
    Key::new("domain", Kind::Lengths, "The box's sides; for a channel, the third is the full height").required(),
    Key::new("viscosity", Kind::NonNegative, "Kinematic viscosity").required(),
    Key::new("model", Kind::Variants, "The subgrid closure").default("{}"),
    Key::new("initial", Kind::Variants, "The flow at time 0").required(),
    Key::new("forcing", Kind::Variants, "A force that sustains the flow; a channel takes only a formula"),
];
const AFTER_FORCES: &[Key] = &[
    Key::new("scalars", Kind::Named(scalars::KEYS), "Up to four scalars, each under its name"),
    Key::new("time", Kind::Section(TIME), "The end and the step").required(),
    Key::new("statistics", Kind::Section(STATISTICS), "Time averages of a channel or a forced box").default("{}"),
    Key::new("output", Kind::Section(OUTPUT), "What is written, and when").default("{}"),
    Key::new("reference", Kind::References, "Data to plot beside the run").default("[]"),
    Key::choice(
        "precision",
        &["f32", "f64", "mixed"],
        "The floating-point type on the device. mixed is f32, with the scratch of the transforms in f16",
    ),
];

fn keys_of(parameters: &[Parameter]) -> Vec<Key> {
    parameters.iter().map(Key::from).collect()
}

fn force_key(force: &Force) -> Option<Key> {
    match force.switch {
        Switch::Value(values, help) => Some(Key::new(force.name, values.into(), help)),
        // `CASE` is made once, and lasts as long as the program.
        Switch::Section(parameters, help) => {
            Some(Key::new(force.name, Kind::Section(keys_of(parameters).leak()), help))
        }
        Switch::Implied(_) => None,
    }
}

/// The keys at the top of a case.
pub static CASE: LazyLock<Vec<Key>> = LazyLock::new(|| {
    let of_forces: Vec<Key> = FORCES.iter().filter_map(force_key).collect();
    [BEFORE_FORCES, &of_forces, AFTER_FORCES].concat()
});

/// The keys that a custom closure has beside its parameters.
const CUSTOM_KEYS: &[Key] = &[
    Key::new("path", Kind::Path, "The WGSL file").required(),
    Key::new("data", Kind::Path, "An .npz file, whose arrays the closure reads as `data_NAME(i, j)`"),
    Key::new("parameters", Kind::Parameters, "Numbers that the file reads as `parameters.NAME`").default("{}"),
];

/// The key that every closure has.
const REFRESH: Key =
    Key::choice("refresh", &["stage", "step"], "Whether the closure is evaluated in each stage, or only once a step");

/// The keys of a closure's own.
pub fn closure_keys(closure: &Closure) -> Vec<Key> {
    let of_files = if closure.name == CUSTOM { CUSTOM_KEYS } else { &[] };
    [of_files, &keys_of(closure.parameters)].concat()
}

/// Keys of one section that exclude each other.
pub const EXCLUSIVE: [(&str, &[&str]); 5] = [
    ("time", &["cfl", "dt"]),
    ("solver", &["pressure_gradient", "bulk_velocity", "geostrophic_wind"]),
    ("scalars", &["diffusivity", "prandtl"]),
    ("forcing", &["power", "energy"]),
    ("initial", &["table", "formula"]),
];

/// The kinds of a section that has them. The first is the default. A scalar's section goes without the scalar's name.
pub fn variants(section: &str) -> Vec<SectionKind> {
    let fixed =
        |variants: &[FixedKind]| variants.iter().map(|&(name, help, keys)| (name, help, keys.to_vec())).collect();
    match section {
        "solver" => fixed(&SOLVERS),
        "model" => {
            let keys = |closure| [closure_keys(closure), vec![REFRESH]].concat();
            CLOSURES.iter().map(|closure| (closure.name, closure.formula, keys(closure))).collect()
        }
        "initial" => fixed(&STARTS),
        "forcing" => fixed(&forces::FORCINGS),
        "solver.wall" => fixed(&walls::WALLS),
        "scalars.initial" => fixed(&scalars::STARTS),
        "scalars.flux" => {
            FLUXES.iter().map(|&(name, formula, parameters)| (name, formula, keys_of(parameters))).collect()
        }
        _ => Vec::new(),
    }
}
