//! The local forces, which need only the flow at one place. Each is an entry of `FORCES` and one file of WGSL.

use super::{Cells, Part};
use crate::engine::control::{Control, DataLayout};
use crate::engine::measurement::history::{BUOYANCY_FLUX, POTENTIAL_ENERGY};
use crate::engine::member::{Member, Totals};
use crate::engine::numerics::legendre::dot;
use crate::engine::parameter::{Parameter, Values};
use crate::engine::spec::{Driving, LocalForce, MOST_SCALARS, Scalar, Spec};
use crate::gpu::{Array, Domain, Kernel, Recorder, Shape};

pub struct Force {
    /// Its key in a case. `engine/solver/forces/NAME.wgsl` defines `fn NAME_force`.
    pub name: &'static str,
    pub switch: Switch,
    /// Its members of the settings, each with its count of reals. One real is no array.
    pub settings: &'static [(&'static str, usize)],
    /// Their values in the device's units, from the numbers that the case gives it.
    pub data: fn(&Member, &[f64]) -> Vec<f64>,
    /// The name of one quad that it keeps from step to step, and which starts as zeros. With the flag ADVANCE, its file
    /// then defines `fn run`, which runs at the end of each step.
    pub state: Option<&'static str>,
    /// The fastest rate at which it changes the velocity, in the case's units.
    pub rate: fn(&Spec, &[f64]) -> f64,
    /// Whether it acts on a uniform flow.
    pub moves_mean: bool,
    /// Whether it singles out the z axis, so that the spectra along and across that are wanted.
    pub is_anisotropic: bool,
    pub acts_in_channel: bool,
    /// Its columns of the history.
    pub measure: fn(&Member, &Totals) -> Cells,
}

/// What brings a force into a case.
pub enum Switch {
    /// A key with one value.
    Value(Values, &'static str),
    /// A key with these parameters, of which those without a default are required.
    Section(&'static [Parameter], &'static str),
    /// Other keys, for which this holds.
    Implied(fn(&Spec) -> bool),
}

/// A force with nothing but its term.
const PLAIN: Force = Force {
    name: "",
    switch: Switch::Section(&[], ""),
    settings: &[],
    data: |_, _| Vec::new(),
    state: None,
    rate: |_, _| 0.0,
    moves_mean: true,
    is_anisotropic: false,
    acts_in_channel: false,
    measure: |_, _| Cells::new(),
};

pub static FORCES: &[Force] = &[
    Force {
        name: "rotation",
        switch: Switch::Value(Values::Vector, "The rotation Ω, whose force is −2Ω × u"),
        settings: &[("rotation", 3)],
        data: |member, rotation| rotation.iter().map(|part| part * member.time_unit()).collect(),
        rate: |_, rotation| 2.0 * length(rotation),
        is_anisotropic: true,
        acts_in_channel: true,
        ..PLAIN
    },
    Force {
        name: "geostrophic",
        switch: Switch::Implied(|spec| matches!(spec.driving, Some(Driving::Geostrophic(_)))),
        settings: &[("geostrophic_push", 2)],
        data: |member, _| member.geostrophic_push().to_vec(),
        acts_in_channel: true,
        ..PLAIN
    },
    Force {
        name: "buoyancy",
        switch: Switch::Implied(Spec::is_buoyant),
        settings: &[("buoyancies", MOST_SCALARS)],
        data: |member, _| (0..MOST_SCALARS).map(|index| member.buoyancy(index)).collect(),
        rate: |spec, _| buoyancy_frequency(spec),
        moves_mean: false,
        is_anisotropic: true,
        acts_in_channel: true,
        measure: measure_buoyancy,
        ..PLAIN
    },
];

fn length(vector: &[f64]) -> f64 {
    dot(vector, vector).sqrt()
}

/// N, from N² = Σ |b α| over the scalars.
fn buoyancy_frequency(spec: &Spec) -> f64 {
    let square = |scalar: &Scalar| Some(scalar.buoyancy?.abs() * length(&scalar.gradient?));
    spec.scalars.iter().filter_map(square).sum::<f64>().sqrt()
}

fn measure_buoyancy(member: &Member, totals: &Totals) -> Cells {
    let [energy, flux] = member.buoyancy_terms([totals.flow, totals.scalars]);
    vec![(POTENTIAL_ENERGY.into(), energy), (BUOYANCY_FLUX.into(), flux)]
}

impl Force {
    pub fn named(name: &str) -> &'static Self {
        FORCES.iter().find(|force| force.name == name).expect("a case has only forces that are declared")
    }

    /// As it acts in a case that gives it these numbers.
    pub fn acting(&self, spec: &Spec, values: Vec<f64>) -> LocalForce {
        let Self { name, moves_mean, is_anisotropic, .. } = *self;
        LocalForce { name, rate: (self.rate)(spec, &values), values, moves_mean, is_anisotropic }
    }
}

pub(super) struct ForcePart {
    force: &'static Force,
    state: Option<Array>,
}

impl ForcePart {
    pub fn new(recorder: &mut Recorder, name: &str) -> Self {
        let force = Force::named(name);
        let state = force.state.map(|name| recorder.small(Shape::new([1; 3], 1)).named(name));
        Self { force, state }
    }

    fn kernel(&self) -> Kernel {
        Kernel::new(&format!("engine/solver/forces/{}", self.force.name))
    }
}

impl Part for ForcePart {
    fn state(&self) -> Vec<Array> {
        self.state.iter().cloned().collect()
    }

    fn layout(&self) -> DataLayout {
        let mut layout = DataLayout::default();
        for &(name, count) in self.force.settings {
            let kind = if count == 1 { "real".to_owned() } else { format!("array<real, {count}>") };
            layout.members += &format!("{name}: {kind}, ");
            layout.reals += count;
        }
        layout
    }

    fn data(&self, member: &Member) -> Vec<f64> {
        let given = member.spec.forces.iter().find(|force| force.name == self.force.name);
        let data = (self.force.data)(member, &given.expect("members have their batch's forces").values);
        assert_eq!(data.len(), self.layout().reals, "the data of `{}` do not fit its settings", self.force.name);
        data
    }

    fn local_term(&self) -> Option<Kernel> {
        match self.force.state.zip(self.state.as_ref()) {
            Some((name, state)) => Some(self.kernel().reads(name, state)),
            None => Some(self.kernel()),
        }
    }

    fn measure(&self, member: &Member, totals: &Totals) -> Cells {
        (self.force.measure)(member, totals)
    }

    fn advance(&self, recorder: &mut Recorder, control: &Control) {
        if let Some((name, state)) = self.force.state.zip(self.state.as_ref()) {
            let kernel = control.with_settings(self.kernel().named("advance")).flag("ADVANCE", true);
            recorder.dispatch(kernel.updates(name, state), Domain::items(1));
        }
    }
}
