//! The values at each point that a case can write or count, under the names that a user gives them.

use super::Spec;
use crate::engine::measurement::{Measurement, viewed};
use crate::engine::structure::ViewLayout;

/// The names that stand for several variables, besides those of the vectors.
const STRESS: &str = "stress";
const GRADIENT: &str = "gradient";
const SCALARS: &str = "scalars";
const CLOSURE: &str = "closure";

/// One of the fields of a view.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Viewed {
    /// One of `viewed::ALL`.
    Flow(&'static Measurement),
    /// One of `viewed::stress::ALL`.
    Stress(&'static Measurement),
    /// One of `viewed::gradient::ALL`.
    Gradient(&'static Measurement),
    /// The scalar with this index.
    Scalar(usize),
    /// Likewise one of the closure's diagnostics.
    Diagnostic(usize),
    /// Likewise one of its own fields.
    Memory(usize),
}

/// One number at each point.
#[derive(Clone, Debug)]
pub struct Variable {
    pub name: String,
    /// The name that stands for it together with others. For a vector it is also that of the field.
    pub group: &'static str,
    pub field: Viewed,
    pub component: usize,
}

impl Viewed {
    pub fn measurement(self) -> Option<&'static Measurement> {
        match self {
            Self::Flow(measurement) | Self::Stress(measurement) | Self::Gradient(measurement) => Some(measurement),
            _ => None,
        }
    }

    pub fn components(self) -> usize {
        self.measurement().map_or(1, |measurement| measurement.lanes.1)
    }

    /// Where it begins in the array of a view. A scalar is in an array of its own.
    pub fn first_lane(self, layout: &ViewLayout) -> usize {
        match self {
            Self::Flow(measurement) => measurement.lanes.0,
            Self::Stress(measurement) => 4 * layout.first_of_stress() + measurement.lanes.0,
            Self::Gradient(measurement) => 4 * layout.first_of_gradient() + measurement.lanes.0,
            Self::Scalar(index) => index,
            Self::Diagnostic(index) => 4 * ViewLayout::FIRST_OF_DIAGNOSTICS + index,
            Self::Memory(index) => 4 * layout.first_of_memory() + index,
        }
    }
}

impl Variable {
    fn alone(name: &str, group: &'static str, field: Viewed) -> Self {
        Self { name: name.to_owned(), group, field, component: 0 }
    }

    /// The name of its whole field.
    pub fn field_name(&self) -> &str {
        if self.field.components() > 1 { self.group } else { &self.name }
    }

    /// Whether it is written unless the case chooses its variables.
    fn is_usual(&self) -> bool {
        matches!(self.field, Viewed::Flow(_) | Viewed::Scalar(_) | Viewed::Diagnostic(_))
    }
}

fn components_of(measurement: &'static Measurement) -> Vec<Variable> {
    let field = Viewed::Flow(measurement);
    let names = match measurement.lanes.1 {
        1 => return vec![Variable::alone(measurement.name, measurement.name, field)],
        _ if *measurement == viewed::VELOCITY => ["u", "v", "w"].map(str::to_owned),
        _ => ["x", "y", "z"].map(|axis| format!("{}_{axis}", measurement.name)),
    };
    let variable = |(component, name)| Variable { name, group: measurement.name, field, component };
    names.into_iter().enumerate().map(variable).collect()
}

impl Spec {
    /// All that it has. Of two with one name, the user's own or else the first is kept.
    fn variables(&self) -> Vec<Variable> {
        let given = viewed::ALL.iter().filter(|field| field.is_given_by(self.model.closure.gives));
        let mut all: Vec<Variable> = given.flat_map(components_of).collect();
        for (index, scalar) in self.scalars.iter().enumerate() {
            all.retain(|known| known.name != scalar.name);
            all.push(Variable::alone(&scalar.name, SCALARS, Viewed::Scalar(index)));
        }
        for (index, diagnostic) in self.model.diagnostics().iter().enumerate() {
            all.retain(|known| known.name != diagnostic.name);
            all.push(Variable::alone(&diagnostic.name, CLOSURE, Viewed::Diagnostic(index)));
        }

        let mut further = Vec::new();
        for part in viewed::stress::ALL {
            let group = if *part == viewed::stress::SUBGRID_DISSIPATION { part.name } else { STRESS };
            further.push(Variable::alone(part.name, group, Viewed::Stress(part)));
        }
        further.extend(
            viewed::gradient::ALL.iter().map(|part| Variable::alone(part.name, GRADIENT, Viewed::Gradient(part))),
        );
        for (index, field) in self.model.own_fields().iter().enumerate() {
            further.push(Variable::alone(&field.name, CLOSURE, Viewed::Memory(index)));
        }
        further.retain(|variable| all.iter().all(|known| known.name != variable.name));
        all.extend(further);
        all
    }

    /// The names that it can be asked for. Some may stand for nothing, such as a ν_e that its closure lacks.
    pub fn variable_names(&self) -> Vec<String> {
        let groups = viewed::ALL.iter().map(|field| field.name).chain([STRESS, GRADIENT, SCALARS, CLOSURE]);
        let mut names: Vec<String> = groups.map(str::to_owned).collect();
        for Variable { name, .. } in self.variables() {
            if !names.contains(&name) {
                names.push(name);
            }
        }
        names
    }

    /// The variables that these names stand for, each once and in the order of the names.
    pub fn chosen_variables(&self, names: &[impl AsRef<str>]) -> Vec<Variable> {
        let all = self.variables();
        let mut chosen: Vec<Variable> = Vec::new();
        for name in names.iter().map(AsRef::as_ref) {
            let is_alone = all.iter().any(|variable| variable.name == name);
            for variable in
                all.iter().filter(|variable| if is_alone { variable.name == name } else { variable.group == name })
            {
                if chosen.iter().all(|known| known.name != variable.name) {
                    chosen.push(variable.clone());
                }
            }
        }
        chosen
    }

    /// The fields of its ParaView files, each by one of its variables.
    pub fn written_fields(&self) -> Vec<Variable> {
        let variables = match &self.output.variables {
            _ if !self.output.fields => return Vec::new(),
            Some(names) => self.chosen_variables(names),
            None => self.variables().into_iter().filter(Variable::is_usual).collect(),
        };
        let mut fields: Vec<Variable> = Vec::new();
        for variable in variables {
            if fields.iter().all(|known| known.field != variable.field) {
                fields.push(variable);
            }
        }
        fields
    }

    /// What a view must hold for its ParaView files and its histograms.
    pub fn view_layout(&self) -> ViewLayout {
        let mut layout = ViewLayout { diagnostic_quads: self.model.diagnostic_quads(), ..ViewLayout::default() };
        for variable in self.written_fields().into_iter().chain(self.counted_variables()) {
            match variable.field {
                Viewed::Stress(_) => layout.has_stress = true,
                Viewed::Gradient(_) => layout.has_gradient = true,
                Viewed::Memory(_) => layout.memory_quads = self.model.own_fields().len().div_ceil(4),
                _ => {}
            }
        }
        layout
    }
}
