"""`filter`, and a-priori tests in a channel, beside numpy on a grid twice as fine."""

import numpy as np
import pytest
from conftest import BOX, CHANNEL, HEAT, assert_near
from scipy.signal import resample
from spectral import contract
from strict import assert_allclose

import whorls

WALLS = CHANNEL | {
    "grid": [16, 8, 17],
    "scalars.heat": {"prandtl": 0.7, "walls": [0, 1], "initial": "turbulent-channel"},
    "output.fields": {"variables": ["velocity"]},
}
PAIRS = ["xx", "yy", "zz", "xy", "xz", "yz"]


class Filter:
    """Works on 48 points along each periodic axis, which hold the products and include every coarse grid."""

    def __init__(self, kind, cells):
        self.axes = tuple(range(len(cells)))
        waves = np.meshgrid(*[np.fft.fftfreq(48, 1 / 48)] * len(cells), indexing="ij")
        shares = np.array([wave / count for wave, count in zip(waves, cells, strict=True)])
        gain = {
            "gaussian": np.exp(-((2 * np.pi * shares) ** 2).sum(0) / 24),
            "top-hat": np.sinc(shares).prod(0),
            "sharp": abs(shares).max(0) < 0.5,
            "sphere": np.sqrt(sum(wave**2 for wave in waves)) < cells[0] / 2 - 0.5,
        }[kind]
        self.gain = gain if len(cells) == 3 else gain[..., None]

    def refined(self, values):
        values = np.asarray(values, float)
        for axis in self.axes:
            values = resample(values, 48, axis=axis)
        return values

    def __call__(self, fine):
        return np.fft.ifftn(np.fft.fftn(fine, axes=self.axes) * self.gain, axes=self.axes).real

    def residual(self, one, other):
        one, other = self.refined(one), self.refined(other)
        return self(one * other) - self(one) * self(other)


def on_grid(fine, counts):
    return fine[tuple(slice(None, None, 48 // count) for count in counts)]


def assert_filtered(found, field, kind, cells, counts):
    apply = Filter(kind, cells)
    velocity = dict(zip("xyz", (field[name] for name in "uvw"), strict=True))
    for name in field:
        assert_near(found[name], on_grid(apply(apply.refined(field[name])), counts), name)
    for one, other in PAIRS:
        assert_near(
            found[f"tau_{one}{other}"], on_grid(apply.residual(velocity[one], velocity[other]), counts), one + other
        )
    for axis in "xyz" if "heat" in field else "":
        assert_near(found[f"heat_flux_{axis}"], on_grid(apply.residual(velocity[axis], field["heat"]), counts), axis)


@pytest.mark.parametrize(
    ("kind", "size", "cells", "counts"),
    [
        ("sphere", {"grid": 8}, [8, 8, 8], [8, 8, 8]),
        ("gaussian", {"width": 4}, [4, 4, 4], [4, 4, 4]),
        ("sharp", {"grid": [6, 8, 4]}, [6, 8, 4], [6, 8, 4]),
        ("top-hat", {"width": 2, "grid": 16}, [8, 8, 8], [16, 16, 16]),
    ],
)
def test_a_box_is_filtered_as_numpy_does(kind, size, cells, counts):
    run = whorls.run("forced", "run", BOX | HEAT | {"grid": 16, "time.end": 0.5})
    found = whorls.filter(run, kind, **size)
    assert_filtered(found, run.field(), kind, cells, counts)
    assert_allclose(found["x"], np.arange(counts[0]) * 2 * np.pi / counts[0])


def test_an_array_keeps_its_mean_flow_and_the_result_starts_a_coarse_run():
    start = whorls.Simulation("forced", BOX | {"grid": 16})
    velocity = start.velocity() + np.array([30, 0, -2])[:, None, None, None]
    found = whorls.filter(velocity, "sphere", grid=8)
    assert_filtered(found, dict(zip("uvw", velocity, strict=True)), "sphere", [8] * 3, [8] * 3)
    assert_near(whorls.Simulation("forced", BOX, velocity=found).velocity(), found[["u", "v", "w"]].to_array(), "start")


def test_a_channel_is_filtered_within_its_planes_from_a_run_or_a_dataset():
    run = whorls.run("channel-180", "run", WALLS)
    found = whorls.filter(run, "gaussian", grid=[4, 4])
    assert_filtered(found, run.field(), "gaussian", [4, 4], [4, 4])
    assert_allclose(found["z"], run.field()["z"])
    of_dataset = whorls.filter(run.fields.isel(time=-1), "gaussian", grid=4)
    assert_near(of_dataset["tau_xz"], found["tau_xz"], "stress")
    assert_allclose(of_dataset["x"], found["x"])
    for keywords, cure in [
        ({"kind": "sphere", "grid": 4}, "Choose sharp"),
        ({"grid": [4, 4, 4]}, "2 periodic axes"),
        ({"grid": 32}, "up to the field's"),
        ({"grid": 2.5}, "whole numbers"),
        ({"width": 0.5}, "Choose 1 to 4"),
        ({}, "Give a coarse `grid`"),
    ]:
        with pytest.raises(whorls.InputError, match=cure):
            whorls.filter(run, **keywords)


def test_a_closure_is_scored_in_each_plane_of_a_channel():
    run = whorls.run("channel-180", "run", WALLS)
    model = {"kind": "smagorinsky", "constant": 0.1, "damping": "none"}
    scores = whorls.apriori(run, [model, "stretched-vortex", "dynamic-smagorinsky"], width=2, save="data.npz")
    z = run.field()["z"].to_numpy()
    rows = scores[scores["flux_of"] == ""].head(len(z))
    assert_allclose(rows["z"], z)
    assert len(scores) == 6 * len(z)

    fine = whorls.filter(run, width=2, grid=[16, 8])
    with np.load("data.npz") as saved:
        gradient, exact = saved["gradient"].astype(float), saved["stress"].astype(float)
    assert_near(exact[0, 2], fine["tau_xz"], "stress")
    series = np.polynomial.Legendre.fit(z, fine["u"].mean(["x", "y"]), len(z) - 1)
    assert_near(gradient[0, 2].mean(axis=(0, 1)), series.deriv()(z), "shear")

    strain = (gradient + gradient.swapaxes(0, 1)) / 2
    width = (2 * 2 / 16 * 2 * 1 / 8 * np.gradient(z)) ** (1 / 3)
    modelled = -2 * (0.1 * width) ** 2 * np.sqrt(2 * contract(strain, strain)) * strain

    def mean(values):
        return values.mean(axis=(-3, -2), keepdims=True)

    # In the walls there is no stress to compare with.
    exact, modelled, strain = exact[..., 1:-1], modelled[..., 1:-1], strain[..., 1:-1]
    one, other = exact - mean(exact), modelled - mean(modelled)
    correlation = mean(contract(one, other)) / np.sqrt(mean(contract(one, one)) * mean(contract(other, other)))
    ratio = mean(contract(modelled, strain)) / mean(contract(exact, strain))
    assert_allclose(rows["tensor"][1:-1], correlation.ravel(), atol=2e-3)
    assert_allclose(rows["dissipation_ratio"][1:-1], ratio.ravel(), rtol=1e-2)


def test_the_coordinates_of_a_dataset_tell_its_domain_and_its_walls():
    modelled = {
        "grid": [8, 8, 12],
        "domain": [2, 1, 2],
        "solver.wall.height": 0.25,
        "time.end": 0,
        "statistics.start": 0,
    }
    run = whorls.run("wall-1e6", "wall", modelled)
    assert_near(whorls.filter(run.field(), width=2).to_array(), whorls.filter(run, width=2).to_array(), "modelled")

    run = whorls.run("channel-180", "channel", WALLS)
    with pytest.warns(whorls.WhorlsWarning, match="`z` has changed"):
        assert_allclose(whorls.filter(run.field().isel(z=slice(1, -1)), width=2)["z"][-1], 2)
    with pytest.raises(whorls.InputError, match="solver=channel"):
        whorls.filter(np.load(run.folder / "final.npy"), width=2)

    run = whorls.run("forced", "box", BOX | {"domain": [5, 6, 7]})
    constants = [whorls.apriori(field, "smagorinsky", 2)["best_scale"] for field in (run, run.field())]
    assert_allclose(*constants, rtol=1e-4)
