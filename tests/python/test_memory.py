"""Closures with fields of their own."""

import numpy as np
import pytest
from conftest import BOX, CHANNEL, PROJECT, STRATIFIED, assert_near, last_view, stratified_start
from spectral import Flow
from strict import assert_allclose, assert_array_equal

import whorls

# These runs are too small and too short to be turbulent, and say so.
pytestmark = pytest.mark.filterwarnings("ignore::whorls.WhorlsWarning")

SOLVERS = {
    "spectral": ("forced", BOX | {"solver": "spectral", "time.dt": 0.1}),
    "compact": ("forced", BOX | {"solver": "compact", "time.dt": 0.1}),
    "channel": ("channel-180", CHANNEL | {"time.dt": 0.004, "time.end": 0.04}),
}


@pytest.mark.parametrize("solver", SOLVERS)
@pytest.mark.parametrize(
    ("example", "model"),
    [
        ("dynamic", {"kind": "dynamic-smagorinsky"}),
        ("one-equation", {"kind": "yoshizawa", "damping": "none"}),
        ("lagrangian", {"kind": "lagrangian"}),
    ],
)
def test_each_example_is_the_closure_of_the_library(solver, example, model):
    case, settings = SOLVERS[solver]
    own = {"kind": "custom", "path": PROJECT / f"examples/{example}.wgsl"}
    mine = whorls.run(case, "mine", settings | {"model": own})
    theirs = whorls.run(case, "theirs", settings | {"model": model})
    assert theirs.summary["subgrid_dissipation"] > 0
    assert_near(np.load("mine/final.npy"), np.load("theirs/final.npy"), "velocity", 1e-5)
    for column in ["subgrid_dissipation", "subgrid_energy" if example == "one-equation" else "dynamic_coefficient"]:
        assert_near(mine.history[column].values, theirs.history[column].values, column)


def test_the_one_equation_closures_follow_their_formulas():
    start = stratified_start()
    flow = Flow(np.load(start.folder / "final.npy"), STRATIFIED["domain"])
    heat_gradient = flow.gradient(np.load(start.folder / "final-heat.npy"))
    heat_gradient[2] += 0.5
    frequency_squared = 3 * heat_gradient[2]
    frozen = STRATIFIED | {"initial": start, "scalars.heat.initial": start, "time.end": 0}

    energy = 0.094 / 1.048 * (flow.width * flow.rate) ** 2
    _, shown = last_view(whorls.run("forced", "yoshizawa", frozen | {"model": "yoshizawa"}))
    assert_near(shown["subgrid_energy"], energy, "energy")
    assert_near(shown["eddy_viscosity"], 0.094 * flow.width * np.sqrt(energy), "eddy_viscosity")
    assert_near(shown["subgrid_energy_dissipation"], 1.048 * energy**1.5 / flow.width, "dissipation")

    energy = 0.1 / 0.93 * (flow.width * flow.rate) ** 2
    length = np.minimum(flow.width, 0.76 * np.sqrt(energy / np.maximum(frequency_squared, 1e-30)))
    share = length / flow.width
    assert 0.05 < np.mean(share < 1) < 0.99
    viscosity = 0.1 * length * np.sqrt(energy)
    diffusivity = (1 + 2 * share) * viscosity
    run = whorls.run("forced", "deardorff", frozen | {"model": "deardorff"})
    _, shown = last_view(run)
    assert_near(shown["eddy_viscosity"], viscosity, "eddy_viscosity")
    assert_near(shown["subgrid_buoyancy_flux"], -diffusivity * frequency_squared, "buoyancy flux")
    assert_near(shown["subgrid_energy_dissipation"], (0.19 + 0.74 * share) * energy**1.5 / length, "dissipation")
    periodic_gradient = heat_gradient - np.array([0, 0, 0.5])[:, None, None, None]
    mixing = 2 * np.mean(diffusivity * (heat_gradient * periodic_gradient).sum(axis=0))
    assert_allclose(run.summary["heat_subgrid_dissipation"], mixing, rtol=1e-4)


@pytest.mark.parametrize("ratios", [[2], [2, 4]])
def test_a_step_of_the_lagrangian_averages_follows_its_formula(ratios):
    dt = 0.05
    start = stratified_start()
    model = {"kind": "lagrangian", "scale_dependent": len(ratios) > 1}
    settings = {"model": model, "initial": start, "scalars.heat": None, "time.dt": dt, "time.end": dt}
    run = whorls.run("forced", "run", STRATIFIED | settings)
    flow = Flow(np.load(start.folder / "final.npy"), STRATIFIED["domain"])
    found = run.closure_fields()
    coefficients = []
    for ratio, prefix in zip(ratios, ["", "wide_"], strict=False):
        lm, mm = flow.germano(ratio)
        share = dt * (0.025 * mm * mm) ** (1 / 8) / (1.5 * flow.width)
        weight = share / (1 + share)
        relaxed = np.maximum(weight * lm + (1 - weight) * 0.025 * mm, 0)
        assert_near(found[f"{prefix}lm"], flow.carried(relaxed, dt), "lm")
        assert_near(found[f"{prefix}mm"], flow.carried(mm, dt), "mm")
        coefficients.append(found[f"{prefix}lm"].astype(float) / found[f"{prefix}mm"])
    coefficient = coefficients[0] / np.maximum(coefficients[-1] / coefficients[0], 1 / 8)
    _, shown = last_view(run)
    rate = Flow(shown["velocity"], STRATIFIED["domain"]).rate
    assert_near(shown["eddy_viscosity"], coefficient * flow.width**2 * rate, "eddy_viscosity")


@pytest.mark.parametrize("solver", ["spectral", "compact"])
def test_the_subgrid_energy_at_rest_decays_exactly_and_to_second_order(solver):
    rest = {"solver": solver, "initial": "rest", "model": "yoshizawa", "model.initial_energy": 4, "time.end": 2}
    sweep = whorls.sweep("forced", {"time.dt": [0.05, 0.025]}, "sweep", BOX | rest)
    automatic = whorls.run("forced", "automatic", BOX | rest)
    exact = 4 / (1 + 1.048 * np.sqrt(4) * 2 / (2 * np.pi / 4)) ** 2
    coarse, fine, by_default = (abs(run.summary["subgrid_energy"] / exact - 1) for run in [*sweep, automatic])
    assert fine < 1e-4
    assert coarse / fine > 3.5
    assert by_default < 5e-3


def test_in_a_uniform_shear_the_subgrid_energy_settles_on_smagorinskys_closure():
    # The direction of this stream turns with height, so that its |S| is the same everywhere.
    z = np.broadcast_to(np.arange(32) * np.pi / 16, (8, 8, 32))
    helix = {"grid": [8, 8, 32], "domain": ["pi/2", "pi/2", "2pi"], "initial": np.array([np.sin(z), np.cos(z), 0 * z])}
    settings = BOX | helix | {"model": "yoshizawa", "viscosity": 0, "time.end": 40}
    for run in whorls.sweep("forced", {"model.initial_energy": [0, 0.05]}, "sweep", settings):
        last = run.history.iloc[-1]
        assert_allclose(np.sqrt(last["eddy_viscosity"] / np.sqrt(2 * last["energy"])) / (np.pi / 16), 0.168, rtol=5e-3)


@pytest.mark.parametrize("solver", ["spectral", "compact"])
def test_resolved_and_subgrid_energy_together_fall_by_the_two_true_dissipations(solver):
    method = {"solver.advection": "skew-symmetric"} if solver == "compact" else {"solver.dealias": "phase-shift"}
    decay = {"solver": solver, "grid": 16, "model": "yoshizawa", "time.end": 4, "output.history_steps": 1}
    run = whorls.run("forced", "run", BOX | decay | method)
    history = run.history
    whole = (history["energy"] + history["subgrid_energy"]).values
    lost = np.trapezoid(history["dissipation"] + history["subgrid_energy_dissipation"], history["time"])
    assert_allclose(whole[0] - whole[-1], lost, rtol=0.02)
    assert run.closure_fields()["energy"].min() > 0


# Its three kinds of field start as the scalar does, and it exerts no stress.
TRACERS = """
struct Memory { resting: InPlace, drifting: OnPathLines, mixing: Transported, age: InPlace, spare: InPlace }
fn initial_memory(cell: Cell) -> Memory {
    return Memory(scalar_value(0u), scalar_value(0u), scalar_value(0u), 0.0, 7.0);
}
fn next_memory(cell: Cell, dt: real) -> Memory {
    var next = memory;
    next.age += dt;
    return next;
}
fn transport_mixing(cell: Cell, stress: Stress) -> Transport {
    return Transport(parameters.source, parameters.sink, parameters.diffusivity);
}
fn closure(cell: Cell) -> Stress {
    diagnostics.shown = memory.mixing;
    return eddy_stress(cell, 0.0);
}
"""


def tracers(source=0, sink=0, diffusivity=0):
    parameters = {"source": source, "sink": sink, "diffusivity": diffusivity}
    return {"model": {"kind": "custom", "path": TRACERS, "parameters": parameters}}


@pytest.mark.parametrize("solver", ["spectral", {"dealias": "phase-shift"}, "compact"])
def test_fields_move_with_a_uniform_flow_in_any_frame(solver):
    def wave(time):
        x, y, z = np.indices((16, 16, 16)) * np.pi / 8 - stream[:, None, None, None] * time
        return 2 + np.sin(x) * np.cos(y + 1) + 0.5 * np.sin(z)

    def run_with(name, settings):
        start = {"initial": np.broadcast_to(stream[:, None, None, None], (3, 16, 16, 16)), "solver": solver}
        heat = {"scalars.heat": {"diffusivity": 0, "initial": wave(0)}, "grid": 16}
        return whorls.run("forced", name, BOX | tracers() | start | heat | settings).closure_fields()

    stream = np.array([1.0, -2.0, 1.0])
    # The box is computed in the frame of its mean flow.
    found = run_with("moving", {"time.end": 0.7})
    for name in ["drifting", "mixing"]:
        assert_allclose(found[name], wave(0.7), atol=1e-5)
    assert_allclose([found["age"], found["spare"] / 10], 0.7, rtol=1e-5)

    # A rotating box is not, and a stream along its axis feels no force. The first step is one of whole cells.
    rotating = {"rotation": list(stream / 100)}
    found = run_with("whole", rotating | {"time.dt": np.pi / 8, "time.end": np.pi / 4})
    for name, time in [("drifting", np.pi / 4), ("mixing", np.pi / 4), ("resting", 0)]:
        assert_allclose(found[name], wave(time), atol=2e-5)
    found = run_with("between", rotating | {"time.dt": 0.1, "time.end": 0.3})
    flow = Flow(np.broadcast_to(stream[:, None, None, None], (3, 16, 16, 16)), [2 * np.pi] * 3)
    assert_allclose(found["drifting"], flow.carried(flow.carried(flow.carried(wave(0), 0.1), 0.1), 0.1), atol=2e-5)
    assert_allclose(found["mixing"], wave(0.3), atol=0.05)
    assert_allclose(found["mixing"].mean(), 2, rtol=1e-6)


def test_a_transported_wave_in_a_box_diffuses_and_takes_its_source_and_its_sink():
    x, _, z = np.indices((16, 16, 16)) * np.pi / 8
    heat = {"scalars.heat": {"diffusivity": 0, "initial": np.sin(x + z)}, "grid": 16, "initial": "rest"}
    run = whorls.run("forced", "run", BOX | tracers(3, 0.5, 0.2) | heat | {"solver": "spectral", "time.dt": 0.02})
    exact = 3 / 0.5 * (1 - np.exp(-0.5)) + np.sin(x + z) * np.exp(-0.5 - 2 * 0.2)
    assert_allclose(run.closure_fields()["mixing"], exact, atol=3e-3)


@pytest.mark.parametrize("dealias", [False, True])
def test_in_a_channel_fields_follow_the_shear_and_diffuse_to_the_walls(dealias):
    z = 1 + np.r_[-1, np.polynomial.Legendre.basis(16).deriv().roots(), 1]
    x = np.arange(16)[:, None, None] / 8
    velocity = np.zeros((3, 16, 8, 17))
    velocity[0] = 25 * z * (2 - z)
    laminar = {"grid": [16, 8, 17], "solver.dealias": dealias, "initial": velocity, "output.fields": True}
    heat = {"prandtl": 1, "initial": np.broadcast_to(np.sin(np.pi * x) * z * (2 - z), (16, 8, 17))}
    settings = CHANNEL | laminar | {"scalars.heat": heat, "time.dt": 0.005, "time.end": 0.02}

    run = whorls.run("channel-180", "carried", settings | tracers())
    exact = np.sin(np.pi * (x - velocity[0] * 0.02)) * z * (2 - z)
    assert_allclose(last_view(run)[1]["shown"], exact, atol=0.04)

    # With a source s and a diffusivity K, the steady state is s z (2 − z)/2K.
    still = {"initial": "rest", "solver.pressure_gradient": 1e-9, "time.dt": 0.02, "time.end": 4}
    wide = {"domain": [20, 10, 2], "scalars.heat": {"prandtl": 1, "source": 1e-9}}
    run = whorls.run("channel-180", "steady", settings | still | wide | tracers(3, 0, 1.5))
    assert_allclose(last_view(run)[1]["shown"][0, 0], z * (2 - z), atol=0.01)


def test_a_start_from_a_folder_brings_the_fields_along(capfd):
    settings = BOX | {"model": "yoshizawa", "time.dt": 0.1}
    first = whorls.run("forced", "first", settings)
    energy = first.closure_fields()["energy"]

    def started(name, **changes):
        return whorls.run("forced", name, settings | {"initial": first, "time.end": 0} | changes).closure_fields()

    assert_array_equal(started("same")["energy"], energy)
    assert_array_equal(started("other closure", model="deardorff")["energy"], energy)
    assert_allclose(started("finer", grid=16)["energy"][::2, ::2, ::2], energy, rtol=1e-6)
    assert set(started("other names", model="lagrangian")) == {"lm", "mm"}
    assert not np.allclose(started("rescaled", **{"initial.scale": 2})["energy"], energy, rtol=0.1)
    assert "the velocity is rescaled" in capfd.readouterr().err

    np.savez("first/closure-fields.npz", energy=energy[:4])
    with pytest.raises(whorls.InputError, match=r"shape \[8, 8, 8\]"):
        started("damaged")
