//! Turns a resolved case into the engine's types. Nothing below this sees JSON.

use std::collections::BTreeMap;

use serde::Deserialize;
use serde::de::DeserializeOwned;
use serde_json::{Map, Value};

use super::formula_section::FormulaSection;
use super::given_formulas::Extent;
use super::resolve::ResolvedCase;
use super::sections::SOLVERS;
use super::syntax::number;
use super::typed_scalars::ScalarReader;
use super::{Case, ClosureFiles, Document, Reference, Sources, diagnostics, rules, start_formulas};
use crate::engine::closure::options::{Options, Refresh};
use crate::engine::closure::{Closure, Model, Script, ScriptFault, TEST_FILTERS, library_source};
use crate::engine::numerics::exact::Exact;
use crate::engine::parts::forces::{FORCES, Switch};
use crate::engine::spec::{
    Averaging, Driving, Forcing, Formula, Initial, Keep, LocalForce, LogLaw, Output, ScalarStart, Spec, Sponge, Time,
};
use crate::engine::structure::{AXIS_NAMES, Advection, Basis, ChannelScheme, Dealias, Solver, Truncation};
use crate::error::{Error, Result};
use crate::gpu::precision::Precision;

/// The sections as a case has them. Those of the closure and of the local forces follow from their declarations.
#[derive(Deserialize)]
struct CaseKeys {
    name: String,
    solver: SolverKeys,
    grid: [u32; 3],
    domain: [f64; 3],
    viscosity: f64,
    initial: Initial,
    forcing: Option<Forcing>,
    time: Time,
    statistics: Averaging,
    output: OutputKeys,
    reference: Vec<Reference>,
    precision: PrecisionKey,
}

#[derive(Clone, Copy, PartialEq, Deserialize)]
#[serde(rename_all = "lowercase")]
enum PrecisionKey {
    F32,
    F64,
    Mixed,
}

#[derive(Clone, Copy, Deserialize)]
#[serde(tag = "kind", rename_all = "kebab-case")]
enum SolverKeys {
    Spectral { truncation: Truncation, filter: Option<Exact>, dealias: Dealias },
    Compact { advection: Advection, pressure: Pressure, tolerance: Exact },
    Channel(ChannelKeys),
}

#[derive(Clone, Copy, Deserialize)]
struct ChannelKeys {
    pressure_gradient: Option<f64>,
    bulk_velocity: Option<f64>,
    geostrophic_wind: Option<[f64; 2]>,
    dealias: bool,
    wall: Option<LogLaw>,
    top: Option<End>,
    bottom: Option<End>,
    wall_velocity: Option<[[f64; 2]; 2]>,
    sponge: Option<Sponge>,
}

#[derive(Clone, Copy, PartialEq, Deserialize)]
#[serde(rename_all = "kebab-case")]
enum Pressure {
    Iterative,
    Direct,
}

#[derive(Clone, Copy, PartialEq, Deserialize)]
#[serde(rename_all = "kebab-case")]
enum End {
    Wall,
    FreeSlip,
}

#[derive(Deserialize)]
#[serde(untagged)]
enum FieldsKey {
    Usual(bool),
    Chosen { variables: Vec<String> },
}

#[derive(Deserialize)]
struct OutputKeys {
    times: Vec<f64>,
    every: Option<f64>,
    history_steps: u64,
    fields: FieldsKey,
    #[serde(default)]
    means: bool,
    #[serde(default)]
    probes: Vec<[f64; 3]>,
    probes_every: Option<f64>,
    #[serde(default)]
    planes: Vec<BTreeMap<String, f64>>,
    checkpoint_every: String,
    keep: Keep,
}

fn read<T: DeserializeOwned>(section: &Value, document: &Document) -> Result<T> {
    T::deserialize(section).map_err(|cause| document.error("", cause))
}

impl SolverKeys {
    fn solver(self) -> Solver {
        match self {
            Self::Spectral { truncation, filter, dealias } => Solver::Spectral { truncation, filter, dealias },
            Self::Compact { advection, pressure, tolerance } => {
                Solver::Compact { advection, tolerance: (pressure == Pressure::Iterative).then_some(tolerance) }
            }
            Self::Channel(channel) => Solver::Channel(ChannelScheme {
                holds_flow_rate: channel.bulk_velocity.is_some(),
                is_dealiased: channel.dealias,
                are_walls: [channel.bottom, channel.top].map(|end| end != Some(End::FreeSlip)),
                // `Spec::completed_scheme` finds these two.
                basis: Basis::Clamped,
                is_plain: true,
            }),
        }
    }

    fn channel(self) -> Option<ChannelKeys> {
        if let Self::Channel(channel) = self { Some(channel) } else { None }
    }
}

impl ChannelKeys {
    fn driving(self) -> Option<Driving> {
        let along_x = self.pressure_gradient.map(Driving::PressureGradient);
        along_x.or(self.bulk_velocity.map(Driving::BulkVelocity)).or(self.geostrophic_wind.map(Driving::Geostrophic))
    }
}

impl OutputKeys {
    fn output(self) -> Output {
        let axis = |name: &str| AXIS_NAMES.iter().position(|axis| *axis == name).unwrap_or_default();
        let planes = self.planes.iter().flatten().map(|(name, &place)| (axis(name), place)).collect();
        let (fields, variables) = match self.fields {
            FieldsKey::Usual(fields) => (fields, None),
            FieldsKey::Chosen { variables } => (true, Some(variables)),
        };
        let Self { times, every, history_steps, means, probes, probes_every, keep, .. } = self;
        Output { times, every, history_steps, fields, variables, means, probes, probes_every, planes, keep }
    }
}

/// The numbers in a resolved value, in their order. The word `inf`, or a value that is left out, is infinite.
fn numbers(value: &Value) -> Vec<f64> {
    match value {
        Value::Array(entries) => entries.iter().flat_map(numbers).collect(),
        Value::Object(entries) => entries.values().flat_map(numbers).collect(),
        _ => vec![value.as_f64().unwrap_or(f64::INFINITY)],
    }
}

/// Splits the section `model` into what shapes the kernels, and the constants that are each member's own.
fn model(
    closure: &'static Closure,
    section: &Value,
    files: &ClosureFiles,
    document: &Document,
) -> Result<(Model, Vec<f64>)> {
    let mut shaping = Map::new();
    let mut names = Vec::new();
    let mut constants = Vec::new();
    for parameter in closure.parameters {
        let value = &section[parameter.name];
        if parameter.per_member {
            names.push(parameter.name.to_owned());
            constants.extend(numbers(value));
        } else if !value.is_null() {
            shaping.insert(parameter.name.to_owned(), value.clone());
        }
    }
    let mut options: Options = read(&shaping.into(), document)?;
    let own_source = library_source(closure.name, &options);
    options.has_infinite_constant = own_source.is_none() && constants.contains(&f64::INFINITY);
    let named: Option<BTreeMap<String, f64>> = read(&section["parameters"], document)?;
    for (name, value) in named.unwrap_or_default() {
        names.push(name);
        constants.push(value);
    }

    let data = files.data.as_ref().map(|file| file.data.clone());
    let script = files.source.as_deref().or(own_source).map(|source| Script::new(source, names, data));
    let script = script.transpose().map_err(|fault| script_error(section, &fault))?;
    let refresh: Option<Refresh> = read(&section["refresh"], document)?;
    Ok((Model { closure, options, refresh: refresh.unwrap_or_default(), script, fluxes: Vec::new() }, constants))
}

fn script_error(section: &Value, fault: &ScriptFault) -> Error {
    let path = section["path"].as_str().unwrap_or_default();
    Error::input(format!("{path}, line {}: {}", fault.line, fault.message))
}

/// Gives a custom closure that filters the default filter of the dynamic closures. Any other keeps its section as it
/// was stored before it had that key.
fn complete_test_filter(case: &mut Value, model: &mut Model, document: &Document) -> Result<()> {
    let filters = model.source().is_some() && model.script.as_ref().is_some_and(|script| script.outline.filters());
    if filters && case["model"]["test_filter"].is_null() {
        let solver = SOLVERS.iter().position(|(name, ..)| case["solver"]["kind"] == *name).unwrap_or_default();
        case["model"]["test_filter"] = TEST_FILTERS[solver].into();
        model.options.test_filter = read(&case["model"]["test_filter"], document)?;
    }
    Ok(())
}

/// The local forces that a case brings in.
fn local_forces(spec: &Spec, case: &Value) -> Vec<LocalForce> {
    let mut acting = Vec::new();
    for force in FORCES {
        if let Switch::Implied(is_implied) = force.switch {
            if is_implied(spec) {
                acting.push(force.acting(spec, Vec::new()));
            }
        } else if let Some(value) = case.get(force.name) {
            acting.push(force.acting(spec, numbers(value)));
        }
    }
    acting
}

fn sources(spec: &Spec, case: &Value, document: &Document) -> Result<Sources> {
    let mut sources = Sources::default();
    for scalar in &spec.scalars {
        sources.scalars.push(match scalar.initial {
            ScalarStart::Field => Some(read(&case["scalars"][&scalar.name]["initial"], document)?),
            _ => None,
        });
        sources.scalar_formulas.push(match scalar.initial {
            ScalarStart::Formula => Some(start_formulas::scalar(scalar, case, document)?),
            _ => None,
        });
    }
    match spec.initial {
        Initial::Formula => sources.velocity_formulas = Some(start_formulas::velocity(case, document)?),
        Initial::Spectrum { .. } => sources.spectrum = Some(read(&case["initial"], document)?),
        Initial::Field => sources.velocity = Some(read(&case["initial"], document)?),
        _ => {}
    }
    Ok(sources)
}

/// The components of a forcing of the kind `formula`.
fn force_formulas(case: &Value, document: &Document, extent: Extent) -> Result<[Formula; 3]> {
    let section = FormulaSection { path: "forcing", keys: &case["forcing"], document };
    let [x, y, z] = AXIS_NAMES.map(|axis| section.in_volume(axis, &section.keys[axis], extent));
    Ok([x?, y?, z?])
}

impl Case {
    /// The case that a document resolves to, if it keeps the rules. Any spectrum of its start is still to be read.
    pub(crate) fn typed(document: Document, resolved: ResolvedCase, files: ClosureFiles) -> Result<Self> {
        let ResolvedCase { mut value, closure } = resolved;
        let (mut model, constants) = model(closure, &value["model"], &files, &document)?;
        complete_test_filter(&mut value, &mut model, &document)?;
        let keys: CaseKeys = read(&value, &document)?;
        let solver = keys.solver.solver();
        let channel = keys.solver.channel();
        let wall_law = channel.and_then(|channel| channel.wall);
        let [x, y, z] = keys.domain;
        let extent = Extent([x, y, z, keys.time.end]);
        let scalar_reader = ScalarReader { document: &document, solver, has_wall_law: wall_law.is_some(), extent };
        let scalars = scalar_reader.read_all(&mut value, &mut model)?;
        let has_force_formulas = matches!(keys.forcing, Some(Forcing::Formula));
        let checkpoint_seconds = number::seconds(&keys.output.checkpoint_every).unwrap_or(f64::INFINITY);
        let mut spec = Spec {
            name: keys.name,
            solver,
            grid: keys.grid,
            domain: keys.domain,
            viscosity: keys.viscosity,
            model,
            closure_name: value["model"]["path"].as_str().unwrap_or(closure.name).to_owned(),
            constants,
            initial: keys.initial,
            driving: channel.and_then(ChannelKeys::driving),
            wall_law,
            wall_velocity: channel.and_then(|channel| channel.wall_velocity),
            sponge: channel.and_then(|channel| channel.sponge),
            forcing: keys.forcing,
            force_formulas: has_force_formulas.then(|| force_formulas(&value, &document, extent)).transpose()?,
            forces: Vec::new(),
            scalars,
            time: keys.time,
            statistics: keys.statistics,
            output: keys.output.output(),
            precision: if keys.precision == PrecisionKey::F64 { Precision::F64 } else { Precision::F32 },
            halves_scratch: keys.precision == PrecisionKey::Mixed,
        };
        spec.forces = local_forces(&spec, &value);
        if let Solver::Channel(scheme) = solver {
            spec.solver = Solver::Channel(spec.completed_scheme(scheme));
        }
        let case = Self {
            sources: sources(&spec, &value, &document)?,
            document,
            resolved: value,
            spec,
            references: keys.reference,
            checkpoint_seconds,
            spectrum: None,
            data_file: files.data,
        };
        rules::check(&case)?;
        diagnostics::check(&case.spec)?;
        Ok(case)
    }
}
