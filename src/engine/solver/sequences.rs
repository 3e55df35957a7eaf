//! The sequences of kernels that the host can run: a step, and those that move fields to and from the device.

use super::observe::Observer;
use super::{Method, STAGES, Setup, Stage, fourier, means, probes, sampling, start};
use crate::engine::control::gate;
use crate::gpu::{Array, Recorder, Sequence, Shape};

/// A sequence, and the arrays that the host writes straight before it or reads straight after it.
pub struct Transfer {
    pub sequence: Sequence,
    pub array: Array,
    /// One quad at each point, with a lane for each scalar.
    pub scalars: Option<Array>,
}

impl Transfer {
    /// Releases the arrays, so that other sequences can use their memory.
    fn new(sequence: Sequence, array: Array, scalars: Option<Array>) -> Self {
        Self { sequence, array: array.released(), scalars: scalars.map(Array::released) }
    }
}

/// What a solver has recorded, and the arrays that those sequences keep and fill.
pub struct Sequences {
    /// That of the solver and of all parts.
    pub state: Vec<Array>,
    pub step: Sequence,
    pub load: Transfer,
    pub unload: Transfer,
    pub view: Option<Transfer>,
    /// The sequence that cuts the planes, and for each an array of the velocity and then of any scalars.
    pub planes: Option<(Sequence, Vec<Array>)>,
    /// The sequence that forms the means over each plane, and their array.
    pub means: Option<(Sequence, Array)>,
    /// What has to run whenever the members' settings have changed.
    pub refresh: Option<Sequence>,
    pub observer: Observer,
}

impl Sequences {
    pub(super) fn record(recorder: &mut Recorder, method: &dyn Method, setup: Setup) -> Self {
        let (step, observer) = recorder.sequence(|recorder| record_step(recorder, method, setup));
        let load = record_load(recorder, method, setup);
        let unload = record_output(recorder, method, setup, |recorder| method.unload(recorder));
        let mut view = None;
        if setup.structure.has_view {
            view = Some(record_output(recorder, method, setup, |recorder| method.view(recorder)));
        }
        let mut planes = None;
        if !setup.structure.cuts.is_empty() {
            planes = Some(recorder.sequence(|recorder| probes::cut(recorder, method, setup)));
        }
        let mut means = None;
        if setup.structure.has_means {
            means = Some(recorder.sequence(|recorder| means::record(recorder, method, setup).released()));
        }
        let mut refresh = None;
        if setup.structure.keeps_formulas() {
            refresh = Some(recorder.sequence(|recorder| method.refresh(recorder)).0);
        }
        let state = [method.state(), setup.parts.state()].concat();
        Self { state, step, load, unload, view, planes, means, refresh, observer }
    }
}

/// Records one step, and returns what it measures.
fn record_step(recorder: &mut Recorder, method: &dyn Method, setup: Setup) -> Observer {
    let mut observer = Observer::default();
    let has_averages = setup.structure.has_averages();
    recorder.set_gate(gate::STARTING);
    observer.row_ending = recorder.gated(gate::HISTORY, |recorder| probes::probe(recorder, method, setup));
    let control = setup.control;
    setup.parts.keep_time(recorder, control, false);
    recorder.gated(gate::SAMPLE, |recorder| sampling::record(recorder, method, setup, &mut observer));
    let mut kept_stress = None;
    let mut remembered = None;
    for index in 0..STAGES {
        let mut stage = Stage {
            index,
            kept_stress: &mut kept_stress,
            remembered: &mut remembered,
            control,
            parts: setup.parts,
            observer: &mut observer,
            has_averages,
        };
        recorder.halving(setup.structure.halves_scratch, |recorder| method.stage(recorder, &mut stage));
    }
    drop(kept_stress);
    if let Some(start) = remembered {
        setup.model.advance_memory(recorder, method.closure_grid(), start);
    }
    setup.parts.advance(recorder, control);
    recorder.set_gate(0);
    observer
}

/// The sequence that makes the state from a velocity and any scalars.
fn record_load(recorder: &mut Recorder, method: &dyn Method, setup: Setup) -> Transfer {
    let points = Shape::new(setup.structure.mesh.counts, 1);
    let scalars = setup.has_scalars().then(|| recorder.scratch(points));
    let (sequence, velocity) = recorder.sequence(|recorder| {
        let velocity = load_velocity(recorder, method, setup);
        if let Some(scalars) = &scalars {
            method.load_scalars(recorder, scalars);
        }
        if setup.model.has_memory() {
            let inputs = method.closure_inputs(recorder);
            setup.model.start_memory(recorder, method.closure_grid(), &inputs);
        }
        velocity
    });
    Transfer::new(sequence, velocity, scalars)
}

/// Records the loading of the velocity, and returns the array that the host is to fill with its recipes or its points.
fn load_velocity(recorder: &mut Recorder, method: &dyn Method, setup: Setup) -> Array {
    if setup.structure.starts_from_modes {
        let drawn = start::draw(recorder, setup.structure);
        method.load_modes(recorder, fourier::box_transform(setup.structure), &drawn.modes);
        drawn.recipes
    } else {
        let velocity = recorder.scratch(Shape::new(setup.structure.mesh.counts, 1));
        method.load(recorder, &velocity);
        velocity
    }
}

/// The sequence that fills the array of `record_array` for the host, and another with any scalars.
fn record_output(
    recorder: &mut Recorder,
    method: &dyn Method,
    setup: Setup,
    record_array: impl FnOnce(&mut Recorder) -> Array,
) -> Transfer {
    let (sequence, (array, scalars)) = recorder.sequence(|recorder| {
        let array = record_array(recorder);
        let scalars = setup.has_scalars().then(|| method.unload_scalars(recorder));
        (array, scalars)
    });
    Transfer::new(sequence, array, scalars)
}
