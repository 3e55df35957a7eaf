"""Calibration, and closures that read arrays and their neighbours."""

import runpy
import sys
from pathlib import Path

import numpy as np
import pytest
from conftest import BOX, CHANNEL, PROJECT, command
from strict import assert_allclose

import whorls

SMAGORINSKY = BOX | {"model": "smagorinsky"}
FIT = {"fit": {"model.constant": (0.05, 0.4)}, "settings": SMAGORINSKY, "trials": 4, "generations": 1}


def test_the_loss_may_be_a_number_or_residuals_of_ones_own():
    aim = whorls.run("forced", "aim", SMAGORINSKY | {"model.constant": 0.2})
    energy = aim.summary["energy"]
    for name, keys in [
        ("number", {"loss": lambda run: (run.summary["energy"] - energy) ** 2}),
        ("array", {"loss": lambda run: [run.summary["energy"] - energy, 0]}),
        ("run", {"target": aim}),
    ]:
        found = whorls.calibrate("forced", out=name, **FIT, **keys)
        assert_allclose(found.values["model.constant"], 0.2, rtol=0.03)
        assert found.case["model"]["constant"] == whorls.open(name).values["model.constant"]
    with pytest.raises(ZeroDivisionError):
        whorls.calibrate("forced", out="broken", **FIT, loss=lambda run: 1 / 0)
    with pytest.raises(whorls.InputError, match="Return a number"):
        whorls.calibrate("forced", out="broken", **FIT, loss=lambda run: None, resume=True)


# It exerts no stress, and only reports a weighted sum over the neighbours as its eddy viscosity.
STENCIL = """
fn closure(cell: Cell) -> Stress {
    var sum = data_bias();
    for (var index = 0u; index < 27u; index++) {
        let at = vec3u(index / 9u, index / 3u % 3u, index % data_weights_shape[2]);
        let cells = vec3i(at) - 1;
        sum += data_weights(at.x, at.y, at.z) * dot(neighbour_velocity(cells), neighbour_offset(cells) + 1.0);
    }
    var stress = tensor_stress(cell.strain * 0.0);
    stress.eddy_viscosity = sum * sum;
    return stress;
}
"""


@pytest.mark.parametrize("is_channel", [False, True])
def test_a_closure_reads_its_arrays_and_all_its_neighbours(is_channel):
    weights = np.random.default_rng(0).normal(size=(3, 3, 3))
    np.savez_compressed("data.npz", weights=np.asfortranarray(weights).astype(">f8"), bias=np.int32(2))
    model = {"kind": "custom", "path": STENCIL, "data": "data.npz"}
    if is_channel:
        simulation = whorls.Simulation("channel-180", CHANNEL | {"model": model})
    else:
        simulation = whorls.Simulation("forced", BOX | {"domain": [5, 6, 7], "model": model})
    field = simulation.field()
    velocity = simulation.velocity().astype(float)
    z = field.z.values
    # The sum begins with the bias.
    total = 2.0
    for at in np.ndindex(3, 3, 3):
        cells = np.array(at) - 1
        moved = np.roll(velocity, -cells, (1, 2, 3))
        if is_channel:
            moved[..., [0, -1]] = 0
            gaps = np.roll(z, -cells[2]) - z
        else:
            gaps = np.full_like(z, cells[2] * z[1])
        offsets = [cells[0] * field.x.values[1], cells[1] * field.y.values[1], gaps]
        total = total + weights[at] * sum(part * (offset + 1) for part, offset in zip(moved, offsets, strict=True))
    means = (total**2).mean(axis=(0, 1))
    # A channel's planes count with the weights of Gauss-Lobatto quadrature.
    shares = 1 / np.polynomial.legendre.Legendre.basis(16)(z - 1) ** 2 if is_channel else None
    assert_allclose(simulation.statistics["eddy_viscosity"], np.average(means, weights=shares), rtol=1e-4)


def test_the_arrays_go_with_the_results_and_bad_ones_are_refused():
    closure = "fn closure(cell: Cell) -> Stress { return eddy_stress(cell, data_nu(1u)); }"
    settings = BOX | {"model": closure, "model.data": {"nu": [0, 0.01]}, "output.keep": "tables"}
    energy = whorls.run("forced", "out", settings).summary["energy"]
    assert whorls.run("forced", "out", settings, resume=True).summary["energy"] == energy
    assert command("run", "out/case.json", "-o", "again").returncode == 0
    assert whorls.open("again").summary["energy"] == energy
    with pytest.raises(whorls.InputError):
        whorls.run("forced", "out", settings | {"model.data": {"nu": [0, 0.02]}}, resume=True)
    np.save("plain.npy", np.ones(3))
    np.savez("words.npz", nu=["a"])
    for data, words in [
        ("plain.npy", "numpy.savez"),
        ("words.npz", "float32"),
        ({"nu": [np.nan]}, "not finite"),
        ({"nu": np.ones(0)}, "none is empty"),
        ({"nu": np.ones(2**20 + 1)}, "limit"),
        ({"layer.0": [1]}, "cannot name an array"),
        ({"other": [1]}, "data_nu.* are named other"),
        (None, "data_nu.* Set `model.data`"),
    ]:
        with pytest.raises(whorls.InputError, match=words):
            whorls.Simulation("forced", settings | {"model.data": data})


def test_apriori_saves_what_numpy_finds():
    velocity = 3 * whorls.Simulation("forced", BOX).velocity().astype(float)
    whorls.apriori(velocity, "smagorinsky", 2, settings={"domain": np.pi, "viscosity": 0.5}, save="saved.npz")

    def wavenumbers(points):
        return 2 * np.array(np.meshgrid(*[np.fft.fftfreq(points, 1 / points)] * 3, indexing="ij"))

    def filtered(values, factor=1):
        gain = factor * np.exp(-(wavenumbers(values.shape[-1]) ** 2).sum(axis=0) * (np.pi / 4) ** 2 / 24)
        return np.fft.ifftn(gain * np.fft.fftn(values, axes=(-3, -2, -1)), axes=(-3, -2, -1)).real

    def finer(values):
        """On twice as many points, where products have no aliases. The solver's field has no mode at the last k."""
        modes = np.fft.fftshift(np.fft.fftn(values, axes=(1, 2, 3)), axes=(1, 2, 3))
        padded = np.fft.ifftshift(np.pad(modes, [(0, 0), (4, 4), (4, 4), (4, 4)]), axes=(1, 2, 3))
        return 8 * np.fft.ifftn(padded, axes=(1, 2, 3)).real

    smooth = filtered(velocity)
    saved = np.load("saved.npz")
    fine = finer(velocity)
    stress = filtered(fine[:, None] * fine)[..., ::2, ::2, ::2] - smooth[:, None] * smooth
    assert_allclose(saved["velocity"], smooth, atol=1e-5)
    assert_allclose(saved["gradient"], filtered(velocity[:, None], 1j * wavenumbers(8)), atol=1e-4)
    assert_allclose(saved["stress"], stress - np.multiply.outer(np.eye(3), np.trace(stress) / 3), atol=1e-4)
    assert_allclose(saved["spacing"], [np.pi / 4] * 3, rtol=1e-6)
    assert_allclose(saved["width"], 2, rtol=1e-6)
    assert_allclose(saved["viscosity"], 0.5, rtol=1e-6)


def test_the_example_learns_a_closure_that_dissipates_rightly_and_runs(monkeypatch):
    monkeypatch.setattr(sys, "argv", ["learned.py", "16"])
    found = runpy.run_path(str(PROJECT / "examples/learned.py"))
    invariants, basis, exact = found["samples"](Path("runs/learned/samples.npz"))
    network = found["network"]
    hidden = np.maximum(invariants @ network["hidden"] + network["biases"], 0)
    coefficient = hidden @ network["output"] + network["offset"]
    modelled = np.maximum(coefficient, 0) * basis
    assert_allclose(found["scores"]["dissipation_ratio"][1], modelled.mean() / exact.mean(), rtol=1e-3)
    assert np.corrcoef(modelled, exact)[0, 1] > np.corrcoef(basis, exact)[0, 1]
    assert found["ranking"].table[["model", "status"]].values.tolist() == [["learned", "done"]]


def test_a_score_is_what_numpy_finds_from_its_runs_and_opens_again():
    closure = (PROJECT / "examples/smagorinsky.wgsl").read_text()
    scores = whorls.score(closure, "out", {"grid": 8, "model.parameters.c": 0.2}, flows="decay")
    spectra = whorls.open(next(Path("out/closures").glob("*/decay"))).spectra
    measured = np.genfromtxt(PROJECT / "data/cbc1971.csv", delimiter=",", skip_header=3)
    misfits = []
    for time, column in [(0.28448, 2), (0.65532, 3)]:
        shells = spectra[spectra["time"] == time].groupby("member").nth([1, 2])
        known = measured[np.isfinite(measured[:, column])]
        log_measured = np.interp(np.log(shells["k"]), np.log(known[:, 0]), np.log(known[:, column]))
        misfit = np.log(shells["energy"]) - log_measured
        # There are four seeds, each with two shells.
        misfits.append(misfit.to_numpy().reshape(4, 2))
    errors = np.sqrt((np.hstack(misfits) ** 2).mean(axis=1))
    expected = [errors.mean(), errors.std(ddof=1) / 2, np.hypot(errors.mean(), 0.01)]
    assert_allclose(scores.table.loc[0, ["decay", "decay_error", "score"]].astype(float), expected, rtol=1e-9)
    assert whorls.open("out").table.equals(scores.table)
    assert "iframe" in scores._repr_html_()
    library = whorls.library_scores()
    flows = library[["decay", "decay-compact", "taylor-green", "channel-180", "wall-2000"]]
    assert_allclose(library["score"], np.exp(np.log(np.hypot(flows, 0.01)).mean(axis=1, skipna=False)))


def test_the_names_of_closures_stay_text():
    closures = [{"kind": "smagorinsky", "name": name} for name in ["NA", "007"]]
    scores = whorls.score(closures, "out", {"grid": 8}, flows="decay", vary={"initial.seed": [0, 1]})
    assert sorted(scores.table["model"]) == ["007", "NA"]


def test_a_masked_residual_counts_for_nothing():
    def loss(run):
        return np.ma.array([1.0, 1e6, 3.0], mask=[False, True, False])

    Path("fixture").symlink_to(PROJECT / "tests/data/format-1/channel")
    assert_allclose(whorls._calls._as_loss(loss)(Path("fixture")), np.array([1, 0, 3]) / np.sqrt(2))


def test_the_arrays_of_a_closure_may_have_any_name_but_are_limited():
    model = "fn closure(cell: Cell) -> Stress { return eddy_stress(cell, data_file(0u)); }"
    simulation = whorls.Simulation("forced", BOX | {"model": model, "model.data": {"file": [0.25]}})
    assert_allclose(simulation.statistics["eddy_viscosity"], 0.25, rtol=1e-6)
    too_many = {f"a{number}": [0] for number in range(2001)}
    with pytest.raises(whorls.InputError, match="limit of 2000 arrays"):
        whorls.Simulation("forced", BOX | {"model": model, "model.data": too_many})


def test_a_closure_that_is_too_deep_is_refused_and_one_at_the_limit_leaves_python_alive():
    def closure(terms):
        long_sum = " + ".join(["cell.width"] * terms)
        return f"fn closure(cell: Cell) -> Stress {{ return eddy_stress(cell, 1e-9 * ({long_sum})); }}"

    with pytest.raises(whorls.InputError, match="limit of 3000 operators"):
        whorls.Simulation("forced", BOX | {"model": closure(20_000)})
    # A mistake at the end is found only after all the rest has been translated.
    with pytest.raises(whorls.InputError, match="line 2"):
        whorls.Simulation("forced", BOX | {"model": closure(2900) + "\nfn last() -> f32 { return true; }"})


def test_a_residual_that_is_never_a_number_is_named():
    def loss(run):
        return [run.summary["energy"], 1, np.nan]

    with pytest.raises(whorls.InputError, match="residual 2 of the loss"):
        whorls.calibrate("forced", {"viscosity": (0.01, 0.02)}, "out", BOX, loss=loss, trials=2, generations=1)
