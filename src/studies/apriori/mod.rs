//! Scores closures against the exact subgrid stress and fluxes of a filtered field, as Bardina et al. (1980) did.

mod filtering;
mod fluxes;
mod score;
mod training;

use std::path::Path;

use serde_json::{Value, json};

use crate::case::{Case, Document, field_source};
use crate::engine::closure::{CLOSURES, FLOW, Filter, Geometry, Gives, Model, STRESS};
use crate::engine::control::{self, Control};
use crate::engine::field::{Field, Volume};
use crate::engine::member::Member;
use crate::engine::parts::Parts;
use crate::engine::remarks::Remarks;
use crate::engine::solver::VELOCITY;
use crate::engine::solver::spectral::PeriodicGrid;
use crate::engine::spec::{Scalar, ScalarStart, Spec};
use crate::engine::structure::Solver;
use crate::engine::{fit, start, transfer};
use crate::error::{Error, Result};
use crate::files::fields as import;
use crate::gpu::{Array, Device, Domain, Kernel, Machine, Program, Recorder, Sequence, Shape, Target};
use crate::studies::run::console::Console;
use filtering::Filtering;
use fluxes::Filtered;
pub use score::{Cell, Score};

pub struct Study {
    field: Field,
    scalars: Vec<Volume>,
    remarks: Remarks,
    /// Each closure's name as it was given, and a case that has it.
    cases: Vec<(String, Case)>,
}

/// The upload, the filtering, and each closure's sequence with its moments.
struct Recorded {
    parts: Parts,
    control: Control,
    velocity: Array,
    scalars: Option<Array>,
    filtering: Sequence,
    scoring: Vec<(Sequence, Moments)>,
    /// If they are to be saved, the inputs of a closure and the exact stress.
    training: Option<(Sequence, [Array; 2])>,
}

/// Those of the stress, and then of the flux of each scalar with this index.
type Moments = Vec<(Option<usize>, Array)>;

/// Every closure that has a stress and needs no file.
fn default_models() -> Vec<Value> {
    let usable = CLOSURES
        .iter()
        .filter(|closure| closure.gives != Gives::Nothing && closure.name != crate::engine::closure::CUSTOM);
    usable.map(|closure| closure.name.into()).collect()
}

/// ∂τ_ij/∂x_j of a stress, or ∇·q of a flux.
fn force(recorder: &mut Recorder, geometry: &Geometry, stress: &Array, is_flux: bool) -> Array {
    let force = recorder.scratch(Shape::new(geometry.points, 1));
    for axis in 0..3 {
        let slopes = crate::gpu::fft::transfer::derivative(recorder, stress, axis, geometry.steps[axis]);
        let kernel = Kernel::new("studies/apriori/force").flag("FLUX", is_flux).words(&[axis as u32]);
        recorder.dispatch(kernel.reads("slopes", &slopes).updates("force", &force), Domain::planes(geometry.points, 1));
    }
    force
}

/// An exact stress or flux, with its divergence and the filtered field that it acts on.
struct Subject {
    exact: Array,
    force: Array,
    carried: Array,
    is_flux: bool,
}

impl Subject {
    fn new(recorder: &mut Recorder, geometry: &Geometry, exact: Array, carried: Array, is_flux: bool) -> Self {
        Self { force: force(recorder, geometry, &exact, is_flux), exact, carried, is_flux }
    }

    /// The averages of `apriori/moments.wgsl`.
    fn compare(&self, recorder: &mut Recorder, geometry: &Geometry, model: &Array) -> Array {
        let kernel = Kernel::new("studies/apriori/moments")
            .reads("model_force", &force(recorder, geometry, model, self.is_flux));
        let kernel = kernel.reads("model", model).reads("exact", &self.exact).reads("exact_force", &self.force);
        geometry.average(recorder, kernel.reads("velocity", &self.carried), 8)
    }
}

/// The scalars of the run in a folder, as keys of a case that starts from it.
fn scalars_of(run: &Spec, folder: &Path) -> Value {
    let keys = |scalar: &Scalar| {
        let initial = json!({ "kind": "field", "path": folder.to_string_lossy() });
        json!({ "diffusivity": scalar.diffusivity(run.viscosity), "gradient": scalar.gradient, "initial": initial })
    };
    run.scalars.iter().filter(|_| folder.is_dir()).map(|scalar| (scalar.name.clone(), keys(scalar))).collect()
}

/// A case with these settings. No built-in flux depends on a scalar's diffusivity, so that may be left out.
fn resolved(document: &Document, settings: &[(String, Value)]) -> Result<Case> {
    let mut document = document.with(settings)?;
    let scalars = document.value.get_mut("scalars").and_then(Value::as_object_mut).into_iter().flatten();
    for keys in scalars.filter_map(|(_, keys)| keys.as_object_mut()).filter(|keys| !keys.contains_key("prandtl")) {
        keys.entry("diffusivity").or_insert(0.into());
    }
    Case::resolve(document)
}

impl Study {
    /// As `new`, with the file of a scalar if there is one, and by default with every closure. It says what it has guessed.
    pub fn requested(
        (field, scalar): (&Path, Option<&Path>),
        mut models: Vec<Value>,
        mut settings: Vec<(String, Value)>,
        console: &Console,
    ) -> Result<Self> {
        let start = |path: &Path| json!({ "initial": { "kind": "field", "path": path.to_string_lossy() } });
        settings.splice(..0, scalar.map(|path| ("scalars.scalar".to_owned(), start(path))));
        // A closure that is set joins the list. Left among the settings, it would stand in for every other.
        let chosen = settings.extract_if(.., |(key, _)| key == "model" || key == "model.kind").last();
        models.extend(chosen.map(|(_, model)| model).filter(|model| !models.contains(model)));
        let study = Self::new(field, &if models.is_empty() { default_models() } else { models }, &settings)?;
        console.remark(&study.remarks);
        if study.cases[0].1.spec.viscosity == 0.0 {
            console.note("the viscosity is taken as 0, which matters to both vortex closures and to `voke`. Give it with --set viscosity=…");
        }
        Ok(study)
    }

    /// Reads a field or a box's folder. `settings` change the case that each of `models` is put into.
    pub fn new(path: &Path, models: &[Value], settings: &[(String, Value)]) -> Result<Self> {
        let run = import::author(path)?;
        if run.as_ref().is_some_and(|run| run.periodic_axes() < 3) {
            return Err(Error::input(format!(
                "{} holds a channel. `apriori` takes the field of a periodic box",
                path.display()
            )));
        }
        let scalars = run.as_ref().map(|run| scalars_of(run, path));
        let (domain, viscosity) = run.map_or((json!("2pi"), 0.0), |run| (json!(run.domain), run.viscosity));
        let base = json!({
            "solver": { "truncation": "cubic" }, "grid": 8, "domain": domain, "viscosity": viscosity,
            "initial": { "kind": "field", "path": path.to_string_lossy() }, "time": { "end": 0 }, "scalars": scalars,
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
        let Some(source) = &reading.sources.velocity else {
            return Err(reading.error("initial", "`apriori` scores a field. Remove the setting of `initial.kind`"));
        };
        let imported = import::read(source, &reading.spec)?;
        let mut remarks = imported.remarks.clone();
        remarks.warnings.extend(imported.flaw_warning(source, &reading.spec));
        document.value["grid"] = json!(imported.field.size);
        let case = |model: &Value| {
            let settings = [&[("model".to_owned(), model.clone())], &settings[..]].concat();
            Ok((crate::case::syntax::text::plain(model.get("name").unwrap_or(model)), resolved(&document, &settings)?))
        };
        let cases: Vec<(String, Case)> = models.iter().map(case).collect::<Result<_>>()?;
        if let Some((_, case)) = cases
            .iter()
            .find(|(_, case)| case.spec.model.is_none() || !matches!(case.spec.solver, Solver::Spectral { .. }))
        {
            return Err(case.error("model", "`apriori` scores a closure with a stress, on the spectral grid. Remove `none`, or the `solver` setting"));
        }
        // Each on its own, so that a mistake is laid at the right file.
        for (_, case) in cases.iter().filter(|(_, case)| case.spec.model.user.is_some()) {
            fit::plan(&case.with(&[("grid", "8")])?.spec, Target::discrete_gpu(case.spec.precision))?;
        }
        let spec = &cases[0].1.spec;
        if let Some(scalar) = spec.scalars.iter().find(|scalar| !matches!(scalar.initial, ScalarStart::Field)) {
            let key = scalar.key("initial");
            return Err(cases[0]
                .1
                .error(&key, format!("`apriori` scores the flux of a field. Set `{key}` to one, or use --scalar")));
        }
        let scalars = start::scalars::prepare(
            spec,
            crate::files::starts::read_scalars(&cases[0].1, imported.layout.as_ref(), &mut remarks)?,
        );
        let (field, scale) = (imported.resampled(spec), source.scale.unwrap_or(1.0));
        // No closure depends on the mean flow, and the scalar level should not.
        let against_mean = field.speeds().mean.map(|speed| -scale * speed);
        Ok(Self { field: field.scaled(scale, against_mean), scalars, remarks, cases })
    }

    fn record(&self, target: Target, (filter, width): (Filter, u32), saves: bool) -> Result<(Program, Recorded)> {
        let (mut recorder, spec) = (Recorder::new(target), &self.cases[0].1.spec);
        let structure = spec.structure();
        let parts = Parts::new(&mut recorder, &structure);
        let control = parts.control(&mut recorder, &structure);
        let grid = PeriodicGrid::new(&structure, &control, width);
        let (geometry, points) = (&grid.geometry, Domain::planes(spec.grid, 1));
        let velocity = recorder.lasting(Shape::new(spec.grid, 1));
        let scalars = (!spec.scalars.is_empty()).then(|| recorder.lasting(Shape::new(spec.grid, 1)));
        let (filtering, (exact, filtered, flow)) = recorder.sequence(|recorder| {
            let filtering = Filtering { geometry, filter };
            let exact = filtering.product(recorder, [&velocity], |recorder, [velocity]| {
                let products = recorder.scratch_fields(spec.grid, STRESS);
                let kernel =
                    Kernel::new("studies/apriori/products").reads("velocity", velocity).writes("products", &products);
                recorder.dispatch(kernel, points);
                products
            });
            let products =
                scalars.as_ref().map(|own| fluxes::products(recorder, filtering, [&velocity, own], spec.scalars.len()));
            filtering.apply(recorder, &velocity);
            let deviator = Kernel::new("studies/apriori/deviator").flag("EXACT", true).reads("velocity", &velocity);
            recorder.dispatch(deviator.updates("stress", &exact), points);
            let filtered = (scalars.as_ref().zip(products))
                .map(|(own, products)| Filtered::new(recorder, filtering, [&velocity, own], products));
            let modes = grid.transform.to_modes(recorder, &velocity, 3).named(VELOCITY);
            let flow = grid.flow(recorder, &modes, FLOW.into(), None);
            (Subject::new(recorder, geometry, exact, velocity.clone(), false), filtered, flow)
        });
        let score = |recorder: &mut Recorder, model: &Model| {
            let closure = model.prepare(recorder, &grid, &flow).expect("`none` is refused");
            let stress = closure.store(recorder);
            recorder.dispatch(Kernel::new("studies/apriori/deviator").updates("stress", &stress), points);
            let mut all = vec![(None, exact.compare(recorder, geometry, &stress))];
            let fluxes = filtered.as_ref().map(|filtered| filtered.compare(recorder, (&grid, &flow), model, closure));
            all.extend(fluxes.into_iter().flatten().map(|(index, moments)| (Some(index), moments)));
            all.into_iter().map(|(scalar, moments)| (scalar, moments.released())).collect()
        };
        let scoring = self
            .cases
            .iter()
            .map(|(_, case)| recorder.sequence(|recorder| score(recorder, &case.spec.model)))
            .collect();
        let inputs = |recorder: &mut Recorder| {
            let inputs = recorder.scratch(Shape::new(spec.grid, 3));
            recorder.dispatch(
                geometry.with_flow(Kernel::new("studies/apriori/inputs"), &flow).writes("inputs", &inputs),
                points,
            );
            [inputs, exact.exact.clone()]
        };
        let training = saves.then(|| recorder.sequence(inputs));
        Ok((
            recorder.finish()?,
            Recorded { parts, control: control.clone(), velocity, scalars, filtering, scoring, training },
        ))
    }

    /// The scores at each of the widths. With `save`, there must be only one.
    pub fn scores(&self, device: &Device, filter: Filter, widths: &[u32], save: Option<&Path>) -> Result<Vec<Score>> {
        if save.is_some() && widths.len() != 1 {
            return Err(Error::input("--save takes one filter width. Run the command once for each"));
        }
        let each = widths.iter().map(|&width| self.score(device, filter, width, save));
        Ok(each.collect::<Result<Vec<_>>>()?.into_iter().flatten().collect())
    }

    /// The score of each closure under a filter that is `width` grid spacings wide.
    pub fn score(&self, device: &Device, filter: Filter, width: u32, save: Option<&Path>) -> Result<Vec<Score>> {
        let spec = &self.cases[0].1.spec;
        let widest = spec.grid.into_iter().min().unwrap_or(0) / 4;
        if !(1..=widest).contains(&width) {
            return Err(Error::input(format!(
                "a width of {width} does not suit a grid of {:?}. Choose --width from 1 to {widest}",
                spec.grid
            )));
        }
        let (program, recorded) = fit::in_slabs(device.target(spec.precision)?, spec.grid[2], |target| {
            self.record(target, (filter, width), save.is_some())
        })?;
        if program.device_bytes() > device.usable_bytes {
            let needed = crate::gpu::human_bytes(program.device_bytes());
            return Err(Error::device(format!(
                "scoring this field needs {needed} of device memory. Resample it with --set grid=…, or use a larger device"
            )));
        }
        let (mut machine, mut member) =
            (Machine::load(device, program)?, Member::new(spec, self.field.speeds(), [0.0; 3]));
        pollster::block_on(transfer::upload(
            &machine,
            &recorded.velocity,
            0,
            &self.field,
            member.record.velocity_unit,
        ))?;
        if let Some(array) = &recorded.scalars {
            pollster::block_on(transfer::upload(
                &machine,
                array,
                0,
                &Field::new(member.adopt_scalars(self.scalars.clone())),
                1.0,
            ))?;
        }
        machine.run(&recorded.filtering)?;
        let mut scores = Vec::new();
        for (named, (sequence, moments)) in self.cases.iter().zip(&recorded.scoring) {
            let settings = recorded.parts.settings(&Member::with_record(&named.1.spec, member.record.clone()));
            machine.write_raw(&recorded.control.settings, 0, &settings);
            machine.run(sequence)?;
            let settings = machine.fetch(&[(&recorded.control.settings, 0..settings.len() as u64)]).wait()?;
            if control::tell_of_cut_loops(&settings[0]) {
                return Err(fit::cut_loops_error(&named.1.spec));
            }
            for (scalar, moments) in moments {
                scores.push(Score::new(named, *scalar, width, machine.read(moments, 0)?.as_chunks().0));
            }
        }
        if let Some((path, (sequence, [inputs, stress]))) = save.zip(recorded.training.as_ref()) {
            machine.run(sequence)?;
            crate::files::results::files::create_parent(path)?;
            training::save(path, &machine, [inputs, stress], (spec, member.record.velocity_unit), width)?;
        }
        scores.sort_by_key(|score| score.flux.as_ref().map(|[scalar, _]| scalar.clone()));
        Ok(scores)
    }
}
