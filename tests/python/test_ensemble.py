"""Ensembles that are steered by hand."""

import runpy
import sys

import numpy as np
import pytest
from conftest import BOX, CHANNEL, HEAT, PROJECT, assert_near
from spectral import Flow
from strict import assert_allclose, assert_array_equal

import whorls

SMAGORINSKY = {"model": "smagorinsky"}
RANDOM = {"forcing": {"kind": "random", "power": 0.1, "k_max": 2.5}}
FLOWS = {
    "spectral": ("forced", BOX | SMAGORINSKY | HEAT | RANDOM),
    "compact": ("forced", BOX | {"model": "yoshizawa", "solver": "compact"}),
    "channel": ("channel-180", CHANNEL | SMAGORINSKY | {"statistics.start": 0}),
}
CONTROLLED = """
struct Memory { control: InPlace, spare: InPlace }
fn closure(cell: Cell) -> Stress { return eddy_stress(cell, memory.control); }
"""


def boxes(constants=(0.1, 0.2)):
    return whorls.Ensemble("forced", BOX | SMAGORINSKY, vary={"model.constant": constants})


@pytest.mark.parametrize("solver", FLOWS)
def test_a_member_and_a_restored_one_have_the_bits_of_a_lone_run(solver):
    case, settings = FLOWS[solver]
    lone = whorls.run(case, "lone", settings | {"initial.seed": 1, "time.end": 0.3, "output.every": 0.1})
    expected = np.load(lone.folder / "final.npy")
    ensemble = whorls.Ensemble(case, settings | {"time.end": 0.3}, vary={"initial.seed": [0, 1, 2]})
    ensemble.advance_to(0.1)
    kept = ensemble.state(1)
    ensemble.advance(0.1)
    ensemble.restore(0, kept)
    assert_array_equal(ensemble.time, [0.1, 0.2, 0.2])
    ensemble.advance(0.1)
    assert_array_equal(ensemble.velocity()[1], expected)
    ensemble.advance_to(0.3)

    assert_array_equal(ensemble.velocity()[:2], np.array([expected, expected]))
    assert not np.array_equal(ensemble.velocity()[2], expected)
    for member in (0, 1):
        history = ensemble.history.query(f"member == {member}")
        assert_array_equal(history[["time", "energy"]], lone.history[["time", "energy"]])
        assert (
            ensemble.field()
            .isel(member=member, drop=True)
            .drop_vars("time", errors="ignore")
            .equals(lone.field().drop_vars("time"))
        )
        for name, values in lone.closure_fields().items():
            assert_array_equal(ensemble.closure_fields()[name][member], values)
    if solver != "channel":
        shells = lone.spectra.query("time == 0.3 and part == 'resolved'")
        assert_array_equal(ensemble.spectrum().query("member == 0")["energy"], shells["energy"])


@pytest.mark.parametrize(
    ("solver", "changes"),
    [
        ("spectral", {"model.constant": 0.3, "forcing.power": 40, "initial.seed": 5}),
        ("compact", {"model.constant": 0.2, "viscosity": 0.02}),
        ("channel", {"solver.pressure_gradient": 3, "viscosity": 0.01}),
    ],
)
def test_a_constant_that_is_set_at_the_start_gives_the_bits_of_a_case_that_has_it(solver, changes):
    case, settings = FLOWS[solver]
    ensemble = whorls.Ensemble(case, settings, vary={"initial.seed": [0, 1]})
    ensemble.set(changes, members=1)
    ensemble.advance_to(0.1)
    for member, own in enumerate([{"initial.seed": 0}, {"initial.seed": 1} | changes]):
        simulation = whorls.Simulation(case, settings | own)
        simulation.advance_to(0.1)
        assert_array_equal(ensemble.velocity()[member], simulation.velocity())
        assert ensemble.cases[member] == simulation.case


def test_a_restored_member_keeps_its_constants_and_a_later_set_acts_from_then_on():
    ensemble = boxes()
    ensemble.advance(0.2)
    ensemble.restore(1, ensemble.state(0))
    losses = ensemble.statistics["subgrid_dissipation"]
    assert_allclose(losses[1] / losses[0], 4, rtol=1e-5)

    simulation = whorls.Simulation("forced", BOX | SMAGORINSKY | {"model.constant": 0.1})
    simulation.advance(0.2)
    simulation.set({"model.constant": 0.2})
    assert simulation.advance(0.2)["time"] == 0.4
    ensemble.advance(0.2)
    assert_array_equal(ensemble.velocity()[1], simulation.velocity())
    simulation.restore(ensemble.state(0))
    assert_array_equal(ensemble.velocity()[0], simulation.velocity())


def test_one_vector_serves_all_members_even_if_they_are_three():
    ensemble = whorls.Ensemble("forced", BOX | {"rotation": [0, 0, 1]}, vary={"initial.seed": range(3)})
    ensemble.set({"rotation": [1, 2, 3], "viscosity": np.array([1, 2, 3]) / 100})
    assert [(case["rotation"], case["viscosity"]) for case in ensemble.cases] == [
        ([1, 2, 3], n / 100) for n in (1, 2, 3)
    ]
    ensemble.set({"rotation": np.eye(3)})
    assert [case["rotation"] for case in ensemble.cases] == np.eye(3).tolist()


@pytest.mark.parametrize("solver", FLOWS)
def test_a_member_that_diverges_is_marked_and_can_be_restored(solver):
    case, settings = FLOWS[solver]
    ensemble = whorls.Ensemble(case, settings | {"time.dt": 0.01}, vary={"initial.seed": [0, 0]})
    ensemble.advance(0.02)
    kept = ensemble.state(1)
    ensemble.set({"model.constant": 1e9}, members=[False, True])
    with pytest.warns(whorls.WhorlsWarning, match="member 1: diverged"):
        statistics = ensemble.advance(0.1)
    assert ensemble.diverged.tolist() == [False, True]
    assert statistics["energy"].isna().tolist() == [False, True]
    assert np.isnan(ensemble.velocity()[1]).all()
    with pytest.raises(whorls.InputError, match="has diverged"):
        ensemble.state(1)

    ensemble.restore(1, kept)
    ensemble.set({"model.constant": ensemble.cases[0]["model"]["constant"]})
    ensemble.advance_to(0.12)
    assert not ensemble.diverged.any()
    assert_array_equal(ensemble.velocity()[1], ensemble.velocity()[0])


def test_a_field_that_is_set_acts_as_the_closure_says_and_leaves_the_others():
    stream = {"initial": {"kind": "formula", "u": "0.7 + sin(y)*cos(z)", "v": "sin(2*z)", "w": "cos(x)"}}
    ensemble = whorls.Ensemble("forced", BOX | stream | {"model": CONTROLLED}, vary={"viscosity": [0.005, 0.01]})
    control = np.random.default_rng(0).uniform(0, 0.1, (2, 8, 8, 8)).astype(np.float32)
    ensemble.set_field("spare", 3)
    ensemble.set_field("control", control)
    assert_array_equal(ensemble.closure_fields()["control"], control)
    assert_array_equal(ensemble.closure_fields()["spare"], 3)
    losses = ensemble.advance(0)["subgrid_dissipation"]
    for member, velocity in enumerate(ensemble.velocity()):
        assert_near(losses[member], (control[member] * Flow(velocity, [2 * np.pi] * 3).rate ** 2).mean(), "loss")

    # The device's frame has moved with the stream, and a field is still given in that of the box.
    ensemble.advance(0.5)
    wave = np.broadcast_to(2 + np.sin(np.arange(8) * np.pi / 4)[:, None, None], (8, 8, 8)) / 100
    ensemble.set_field({"control": wave})
    assert_near(ensemble.closure_fields()["control"], wave, "control")
    expected = (wave * Flow(ensemble.velocity()[0], [2 * np.pi] * 3).rate ** 2).mean()
    assert_near(ensemble.advance(0)["subgrid_dissipation"][0], expected, "loss", 1e-3)


def test_a_mistake_is_refused_with_its_cure_and_changes_nothing():
    ensemble, twin = (
        whorls.Ensemble("forced", BOX | {"model": CONTROLLED}, vary={"initial.seed": [0, 1]}) for _ in "ab"
    )
    for each in (ensemble, twin):
        each.advance(0.1)
    foreign = boxes().state(0)
    spoilt = np.ones((2, 8, 8, 8))
    spoilt[1, 0, 0, 0] = np.nan
    for mistake, cure in [
        (lambda: ensemble.set({"viscosity": [0.1, -1]}), "member 1"),
        (lambda: ensemble.set({"viscosity": [1, 2, 3]}), "3 values for 2 members"),
        (lambda: ensemble.set({"viscosity": 1, "grid": 16}), "start a new ensemble"),
        (lambda: ensemble.set({"rotation": [0, 0, 1]}), "Change only constants"),
        (lambda: ensemble.set({"model": "vreman"}), "Change only constants"),
        (lambda: ensemble.set({"initial.seed": 7}), "has left its start"),
        (lambda: ensemble.set({"viscosty": 1}), "Did you mean"),
        (lambda: ensemble.set({"viscosity": 1}, members=2), "counted from 0"),
        (lambda: ensemble.set_field("control", np.ones((8, 8))), r"Give \(2, 8, 8, 8\)"),
        (lambda: ensemble.set_field("contrl", 1), "Did you mean `control`"),
        (lambda: ensemble.set_field("control", spoilt), "member 1 has a value that is not finite"),
        (lambda: ensemble.set_field("control"), "array of real numbers"),
        (lambda: ensemble.restore([0, 1], [twin.state(1), foreign]), "its own case"),
        (lambda: ensemble.restore(0, "state"), "result of `state`"),
        (lambda: ensemble.state(1.5), "no member"),
        (lambda: ensemble.advance(-1), "not negative"),
        (lambda: ensemble.advance(np.nan), "finite"),
        (lambda: ensemble.advance_to(0.05), "later time"),
        (lambda: ensemble.table("spectre"), "Choose from"),
    ]:
        with pytest.raises(whorls.InputError, match=cure):
            mistake()
    for each in (ensemble, twin):
        each.advance(0.1)
    assert_array_equal(ensemble.velocity(), twin.velocity())
    assert ensemble.cases[0]["viscosity"] == BOX["viscosity"]


def test_members_with_other_kernels_keep_their_order():
    models = ["smagorinsky", "stretched-vortex", "smagorinsky"]
    ensemble = whorls.Ensemble("forced", BOX, vary={"initial.seed": [0, 1], "model": models})
    ensemble.advance(0.1)
    ensemble.restore([5, 4], ensemble.states([0, 1]))
    velocity = ensemble.velocity()
    assert [np.array_equal(velocity[0], other) for other in velocity] == [True, False, True, False, False, True]
    assert_array_equal(velocity[4], velocity[1])
    with pytest.raises(whorls.InputError, match="differ in their grid"):
        whorls.Ensemble("forced", BOX, vary={"grid": [8, 16]}).velocity()


def test_the_closure_in_jax_is_the_one_that_its_weights_stand_for(monkeypatch):
    monkeypatch.setattr(sys, "argv", ["python_closure.py", "8"])
    found = runpy.run_path(str(PROJECT / "examples/python_closure.py"))
    lost = found["built_in"]["subgrid_dissipation"]
    assert_allclose(found["statistics"]["subgrid_dissipation"], lost, rtol=0.02)
    assert_allclose(found["statistics"]["energy"], found["built_in"]["energy"], rtol=1e-3)


@pytest.mark.filterwarnings("error::UserWarning:gymnasium")
def test_the_environment_passes_the_checks_of_gymnasium():
    from gymnasium.utils.env_checker import check_env
    from gymnasium.wrappers.vector import RecordEpisodeStatistics

    example = runpy.run_path(str(PROJECT / "examples/environment.py"))
    check_env(example["Box"](8), skip_render_check=True)

    boxes = RecordEpisodeStatistics(example["Boxes"](3, 8))
    observations, _ = boxes.reset(seed=1)
    for _ in range(example["ACTIONS"]):
        assert observations in boxes.observation_space
        observations, _, _, truncated, about = boxes.step(boxes.action_space.sample())
    assert truncated.all() and about["episode"]["l"].tolist() == [example["ACTIONS"]] * 3
    boxes.close()
