//! Scores closures against the exact subgrid stress of a filtered field, as Bardina et al. (1980) did.

use std::path::Path;

use serde_json::{Value, json};

use crate::case::{Case, Document, Initial, Solver, field_source};
use crate::closure::{CLOSURES, FLOW, Filter, Geometry, Gives, STRESS};
use crate::error::{Error, Result};
use crate::field::Field;
use crate::gpu::{Array, Device, Domain, Kernel, Machine, Program, Recorder, Sequence, Shape, Target};
use crate::import;
use crate::remarks::Remarks;
use crate::run::member::Member;
use crate::run::{fit, transfer};
use crate::solver::VELOCITY;
use crate::solver::control::Control;
use crate::solver::spectral::PeriodicGrid;

pub struct Score {
    pub model: String,
    pub width: u32,
    /// The correlations at tensor, vector and scalar level.
    pub correlations: [f64; 3],
    /// The closure's mean dissipation over the exact one.
    pub dissipation_ratio: f64,
    /// The factor on the closure's stress that fits the exact one best, in the least-squares sense.
    pub best_scale: f64,
    /// The constants that give that factor and the exact dissipation. NaN if no one constant scales the stress.
    pub best_constant: f64,
    pub dissipation_constant: f64,
}

pub struct Study {
    field: Field,
    pub remarks: Remarks,
    /// Each closure's name as it was given, and a case that has it.
    cases: Vec<(String, Case)>,
}

/// The upload, the filtering, and each closure's sequence with its moments.
struct Recorded {
    control: Control,
    velocity: Array,
    filtering: Sequence,
    scoring: Vec<(Sequence, Array)>,
}

/// Every closure that has a stress and needs no file.
pub fn default_models() -> Vec<Value> {
    let usable = CLOSURES
        .iter()
        .filter(|closure| closure.gives != Gives::Nothing && closure.keys.iter().all(|key| !key.required));
    usable.map(|closure| closure.name.into()).collect()
}

fn force(recorder: &mut Recorder, geometry: &Geometry, stress: &Array) -> Array {
    let force = recorder.scratch(Shape::new(geometry.points, 1));
    for axis in 0..3 {
        let slopes = crate::fft::transfer::derivative(recorder, stress, axis, geometry.steps[axis]);
        let kernel =
            Kernel::new("apriori/force").words(&[axis as u32]).reads("slopes", &slopes).updates("force", &force);
        recorder.dispatch(kernel, Domain::planes(geometry.points, 1));
    }
    force
}

impl Study {
    /// Reads a field or a box's folder. `settings` change the case that each of `models` is put into.
    pub fn new(path: &Path, models: &[Value], settings: &[(String, Value)]) -> Result<Self> {
        let run = import::author(path)?;
        if run.as_ref().is_some_and(|run| run.periodic_axes() < 3) {
            return Err(Error::input(format!(
                "{} holds a channel. `apriori` takes the field of a periodic box",
                path.display()
            )));
        }
        let (domain, viscosity) = run.map_or((json!("2pi"), 0.0), |run| (json!(run.domain), run.viscosity));
        let base = json!({
            "solver": { "truncation": "cubic" }, "grid": 8, "domain": domain, "viscosity": viscosity,
            "initial": { "kind": "field", "path": path.to_string_lossy() }, "time": { "end": 0 },
        });
        // The keys of the field need no prefix here.
        let in_full = |(key, value): &(String, Value)| {
            let is_of_field = field_source::KEYS.iter().any(|own| own.name == key);
            (if is_of_field { format!("initial.{key}") } else { key.clone() }, value.clone())
        };
        let settings: Vec<_> = settings.iter().map(in_full).collect();
        let mut document = Document::parse(&base.to_string(), &path.display().to_string(), "apriori", Path::new(""))?;
        let of_field: Vec<_> =
            settings.iter().filter(|(key, _)| key.starts_with("initial") || key == "domain").cloned().collect();
        let reading = Case::resolve(document.with(&of_field)?)?;
        let Initial::Field(source) = &reading.spec.initial else {
            return Err(reading.error("initial", "`apriori` scores a field. Remove the setting of `initial.kind`"));
        };
        let imported = import::read(source, &reading.spec)?;
        let mut remarks = imported.remarks.clone();
        remarks.warnings.extend(imported.flaw_warning(source, &reading.spec));
        document.value["grid"] = json!(imported.field.size);
        let case = |model: &Value| {
            let settings = [&[("model".to_owned(), model.clone())], &settings[..]].concat();
            Ok((crate::syntax::text::plain(model), Case::resolve(document.with(&settings)?)?))
        };
        let cases: Vec<(String, Case)> = models.iter().map(case).collect::<Result<_>>()?;
        if let Some((_, case)) =
            cases.iter().find(|(_, case)| case.model.is_none() || !matches!(case.spec.solver, Solver::Spectral { .. }))
        {
            return Err(case.error("model", "`apriori` scores a closure with a stress, on the spectral grid. Remove `none`, or the `solver` setting"));
        }
        // Each on its own, so that a mistake is laid at the right file.
        for (_, case) in cases.iter().filter(|(_, case)| case.model.source.is_some()) {
            fit::plan(&case.with(&[("grid", "8")])?, Target::discrete_gpu(case.spec.precision))?;
        }
        let (field, scale) = (imported.resampled(&cases[0].1.spec), source.scale.unwrap_or(1.0));
        // No closure depends on the mean flow, and the scalar level should not.
        let against_mean = field.speeds().mean.map(|speed| -scale * speed);
        Ok(Self { field: field.scaled(scale, against_mean), remarks, cases })
    }

    pub fn viscosity(&self) -> f64 {
        self.cases[0].1.spec.viscosity
    }

    fn record(&self, target: Target, filter: Filter, width: u32) -> Result<(Program, Recorded)> {
        let (mut recorder, spec) = (Recorder::new(target), &self.cases[0].1.spec);
        let control = Control::new(&mut recorder);
        let grid = PeriodicGrid::new(spec, &control, width);
        let (geometry, points) = (&grid.geometry, Domain::planes(spec.grid, 1));
        let velocity = recorder.lasting(Shape::new(spec.grid, 1));
        let (filtering, (exact, exact_force, flow)) = recorder.sequence(|recorder| {
            let exact = recorder.scratch_fields(spec.grid, STRESS);
            recorder.dispatch(
                Kernel::new("apriori/products").reads("velocity", &velocity).writes("products", &exact),
                points,
            );
            [&exact, &velocity].into_iter().for_each(|field| geometry.filter(recorder, field, filter, 1.0));
            recorder.dispatch(
                Kernel::new("apriori/deviator")
                    .flag("EXACT", true)
                    .reads("velocity", &velocity)
                    .updates("stress", &exact),
                points,
            );
            let (exact_force, modes) =
                (force(recorder, geometry, &exact), grid.transform.to_modes(recorder, &velocity, 3).named(VELOCITY));
            (exact, exact_force, grid.flow(recorder, &modes, FLOW.into(), None))
        });
        let score = |recorder: &mut Recorder, case: &Case| {
            let stress = case.model.record(recorder, &grid, &flow).expect("`none` is refused");
            recorder.dispatch(Kernel::new("apriori/deviator").updates("stress", &stress), points);
            let kernel = Kernel::new("apriori/moments")
                .reads("model_force", &force(recorder, geometry, &stress))
                .reads("model", &stress);
            let kernel = kernel.reads("exact", &exact).reads("exact_force", &exact_force).reads("velocity", &velocity);
            geometry.average(recorder, kernel, 8).released()
        };
        let scoring = self.cases.iter().map(|(_, case)| recorder.sequence(|recorder| score(recorder, case))).collect();
        Ok((recorder.finish()?, Recorded { control: control.clone(), velocity, filtering, scoring }))
    }

    /// The score of each closure under a filter that is `width` grid spacings wide.
    pub fn score(&self, device: &Device, filter: Filter, width: u32) -> Result<Vec<Score>> {
        let spec = &self.cases[0].1.spec;
        let widest = spec.grid.into_iter().min().unwrap_or(0) / 4;
        if !(1..=widest).contains(&width) {
            return Err(Error::input(format!(
                "a width of {width} does not suit a grid of {:?}. Choose --width from 1 to {widest}",
                spec.grid
            )));
        }
        let (program, recorded) =
            fit::in_slabs(device.target(spec.precision)?, spec.grid[2], |target| self.record(target, filter, width))?;
        if program.device_bytes() > device.usable_bytes {
            let needed = crate::gpu::human_bytes(program.device_bytes());
            return Err(Error::device(format!(
                "scoring this field needs {needed} of device memory. Resample it with --set grid=…, or use a larger device"
            )));
        }
        let (mut machine, member) =
            (Machine::load(device, program)?, Member::new(&self.cases[0].1, self.field.speeds(), [0.0; 3]));
        transfer::upload(&machine, &recorded.velocity, 0, &self.field, member.record.velocity_unit)?;
        machine.run(&recorded.filtering)?;
        let score = |((name, case), (sequence, moments)): (&(String, Case), &(Sequence, Array))| {
            let settings = Member::with_record(case, member.record.clone()).settings();
            machine.write_raw(&recorded.control.settings, 0, &settings.encode(spec.precision));
            machine.run(sequence)?;
            Ok(Score::new(name, case, width, machine.read(moments, 0)?.as_chunks().0))
        };
        self.cases.iter().zip(&recorded.scoring).map(score).collect()
    }
}

impl Score {
    /// From the quads of `apriori/moments.wgsl`.
    fn new(name: &str, case: &Case, width: u32, quads: &[[f64; 4]]) -> Self {
        let contract = |a: usize, b: usize| {
            (0..3)
                .map(|lane| quads[a][lane] * quads[b][lane] + 2.0 * quads[a + 1][lane] * quads[b + 1][lane])
                .sum::<f64>()
        };
        let [exact, model, ..] = quads[3];
        let means =
            [[contract(4, 6), contract(4, 4), contract(6, 6)], [0.0; 3], [exact * model, exact * exact, model * model]];
        let correlation = |level: usize| {
            let [both, exact, model] = [0, 1, 2].map(|lane| quads[level][lane] - means[level][lane]);
            both / (exact * model).sqrt()
        };
        let constant = |scale: f64| {
            case.model
                .closure
                .power
                .zip(case.model.number("constant"))
                .map_or(f64::NAN, |(power, own)| own * scale.powf(1.0 / power))
        };
        let (best_scale, dissipation_ratio) = (quads[0][0] / quads[0][2], model / exact);
        let (best_constant, dissipation_constant) = (constant(best_scale), constant(dissipation_ratio.recip()));
        Self {
            model: name.to_owned(),
            width,
            correlations: [0, 1, 2].map(correlation),
            dissipation_ratio,
            best_scale,
            best_constant,
            dissipation_constant,
        }
    }
}
