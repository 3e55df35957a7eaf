//! Turns the resolved scalars of a case into the engine's types.

use std::collections::BTreeMap;

use serde::Deserialize;
use serde_json::{Value, json};

use super::formula_section::FormulaSection;
use super::given_formulas::Extent;
use super::{Document, scalars};
use crate::engine::closure::{Flux, Model};
use crate::engine::spec::{Diffusion, Formula, Scalar, ScalarStart, ScalarWall};
use crate::engine::structure::Solver;
use crate::error::Result;

#[derive(Deserialize)]
struct ScalarKeys {
    diffusivity: Option<f64>,
    prandtl: Option<f64>,
    gradient: Option<[f64; 3]>,
    buoyancy: Option<f64>,
    initial: ScalarStart,
    flux: FluxKeys,
}

#[derive(Deserialize)]
struct FluxKeys {
    kind: Flux,
    /// No flux has more than one.
    #[serde(flatten)]
    parameters: BTreeMap<String, f64>,
}

/// What the scalars need to know of the rest of the case.
pub struct ScalarReader<'a> {
    pub document: &'a Document,
    pub solver: Solver,
    pub has_wall_law: bool,
    pub extent: Extent,
}

impl ScalarReader<'_> {
    /// Gives the model each scalar's flux, and completes the resolved `case` with the defaults that follow from the
    /// walls and from the closure's own code. The scalars come in the order of their names.
    pub fn read_all(&self, case: &mut Value, model: &mut Model) -> Result<Vec<Scalar>> {
        let Some(Value::Object(named)) = case.get_mut("scalars") else { return Ok(Vec::new()) };
        let mut found = Vec::new();
        for (name, keys) in named.iter_mut().collect::<BTreeMap<_, _>>() {
            let written = &self.document.value["scalars"][name];
            if model.has_own_flux() && scalars::is_unset(&written["flux"]) {
                keys["flux"] = json!({ "kind": Flux::Custom.name() });
            }
            let (mut scalar, flux) = self.read(name, keys)?;
            // A scalar's origin then changes nothing but its values.
            let value = scalar.conducted(0.0);
            if scalars::is_unset(&written["initial"]) && value != 0.0 {
                keys["initial"] = scalars::uniform(value.into());
                scalar.initial = ScalarStart::Uniform { value };
            }
            model.fluxes.push(flux);
            found.push(scalar);
        }
        Ok(found)
    }

    fn read(&self, name: &str, resolved: &Value) -> Result<(Scalar, Flux)> {
        let section = FormulaSection { path: &format!("scalars.{name}"), keys: resolved, document: self.document };
        let keys = ScalarKeys::deserialize(resolved).map_err(|cause| self.document.error("", cause))?;
        let diffusion = keys.diffusivity.map(Diffusion::Diffusivity).or(keys.prandtl.map(Diffusion::Prandtl));
        let source = match &resolved["source"] {
            Value::Null => Formula::constant(0.0),
            written => section.in_volume("source", written, self.extent)?,
        };
        let scalar = Scalar {
            name: name.to_owned(),
            diffusion: diffusion.ok_or_else(|| section.error("", "needs `prandtl` or `diffusivity`. Add one"))?,
            gradient: keys.gradient,
            source: source.as_constant().unwrap_or_default(),
            source_formula: source.as_constant().is_none().then_some(source),
            walls: self.walls(&section)?,
            names_walls: !resolved["walls"].is_null(),
            buoyancy: keys.buoyancy,
            initial: keys.initial,
            flux_factor: keys.flux.kind.factor(keys.flux.parameters.values().next().copied()),
        };
        Ok((scalar, keys.flux.kind))
    }

    fn walls(&self, section: &FormulaSection) -> Result<[ScalarWall; 2]> {
        let are_walls = self.solver.are_walls();
        let at_end = |end: usize| match &section.keys["walls"][end] {
            Value::Null if are_walls[end] => Ok(ScalarWall::Value(Formula::constant(0.0))),
            Value::Null => Ok(ScalarWall::insulated()),
            Value::Object(keys) => section.on_wall("walls", &keys["flux"], self.extent).map(ScalarWall::Flux),
            written => section.on_wall("walls", written, self.extent).map(ScalarWall::Value),
        };
        let mut walls = [at_end(0)?, at_end(1)?];
        // Beside a wall model, the wall's value may be given twice for a free-slip end that lets nothing through.
        if self.has_wall_law && walls[0] == walls[1] && walls[0].value().is_some() {
            for end in (0..2).filter(|&end| !are_walls[end]) {
                walls[end] = ScalarWall::insulated();
            }
        }
        Ok(walls)
    }
}
