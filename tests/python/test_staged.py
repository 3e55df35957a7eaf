"""Closures that filter, average, report, and read the scalars and the forces."""

import json

import numpy as np
import pandas as pd
import pytest
from conftest import BOX, CHANNEL, PROJECT, STRATIFIED, assert_near, command, last_view, stratified_start
from spectral import AXES, Flow, contract, filtered
from strict import assert_allclose

import whorls

# These runs are too small and too short to be turbulent, and say so.
pytestmark = pytest.mark.filterwarnings("ignore::whorls.WhorlsWarning")

REPORTER = """
struct Values { pair: array<real, 2>, tensor: Matrix }
fn to_filter(cell: Cell) -> Values {
    return Values(array(cell.velocity.x * scalar_value(0u), 1.0), outer(cell.velocity, cell.vorticity));
}
fn to_average(cell: Cell) -> real { return squared(filtered_cell.velocity.y); }
fn closure(cell: Cell) -> Stress {
    diagnostics.narrow = filtered.pair[0] * filtered.pair[1];
    diagnostics.wide = filtered_wide.tensor[2][0];
    diagnostics.wide_spin = filtered_wide_cell.vorticity.y;
    diagnostics.wider = filtered_cell.width / cell.width;
    diagnostics.usual = averaged;
    diagnostics.of_plane = plane_averaged;
    diagnostics.of_box = box_averaged;
    diagnostics.value = scalar_value(scalar_count() - 1u) + scalar_value(7u);
    diagnostics.slope = scalar_gradient(0u).z;
    diagnostics.turning = (cell.rotation * Vector(1.0, 0.0, 0.0)).y;
    diagnostics.resolving = cell.resolved_width / cell.width;
    diagnostics.frame = cell.frame_rotation.z;
    return eddy_stress(cell, 0.01);
}
"""
HEATED_BOX = {"scalars.heat": {"prandtl": 1, "gradient": [0, 0, 2], "source": 3, "initial": 300}, "domain": [5, 6, 7]}


@pytest.mark.parametrize(
    ("solver", "kind", "resolving"),
    [("spectral", "sharp", (6 / np.pi) ** (1 / 3)), ("compact", "gaussian", np.pi / 2.4), ("channel", "trapezoid", 1)],
)
def test_a_closure_reads_filters_averages_and_scalars_and_reports_them(solver, kind, resolving):
    is_channel = solver == "channel"
    settings = {"model": {"kind": "custom", "path": REPORTER, "test_filter": kind}, "output.fields": True}
    if is_channel:
        heat = {"scalars.heat": {"prandtl": 1, "walls": [300, 302]}, "statistics.start": 0.2}
        run = whorls.run("channel-180", "run", CHANNEL | settings | heat | {"output.probes": [[1, 0.5, 1]]})
    else:
        box = {"solver": solver, "grid": 16, "rotation": [0, 0, 0.5], "time.end": 0.3}
        run = whorls.run("forced", "run", BOX | HEATED_BOX | settings | box)
    (_, _, z), shown = last_view(run)
    u, v, _ = shown["velocity"].astype(float)
    spin = shown["vorticity"].astype(float)
    axes = AXES[:2] if is_channel else AXES

    def smooth(values, width):
        return filtered(values, kind, width, axes, solver == "spectral")

    of_plane = (smooth(v, 2) ** 2).mean(axis=(0, 1))
    shares = np.full(len(z), 1 / len(z))
    if is_channel:
        # The weights of Lobatto's rule.
        shares = 1 / (16 * 17 * np.polynomial.Legendre.basis(16)(z - 1) ** 2)
    expected = {
        "narrow": smooth(u * shown["heat"], 2),
        "wide": smooth(u * spin[2], 4),
        "wide_spin": smooth(spin[1], 4),
        "wider": 2 ** (len(axes) / 3),
        "usual": of_plane if is_channel else of_plane @ shares,
        "of_plane": of_plane,
        "of_box": of_plane @ shares,
        "turning": spin[2] / 2,
        "resolving": resolving,
        "frame": 0 if is_channel else 0.5,
    }
    for name, values in expected.items():
        assert_near(shown[name], values, name)
        means = shown[name].astype(float).mean(axis=(0, 1))
        scale = np.abs(shown[name]).max()
        assert_allclose(run.history[name].iloc[-1], means @ shares, atol=1e-5 * scale, err_msg=name)
        if is_channel:
            assert_allclose(run.profiles[name], (means + means[::-1])[:9] / 2, atol=1e-5 * scale, err_msg=name)
            assert_allclose(run.summary[f"mean_{name}"], means @ shares, atol=1e-5 * scale, err_msg=name)
    assert_allclose(shown["value"], shown["heat"], atol=2e-4)
    if solver == "spectral":
        assert_near(shown["slope"], Flow(shown["velocity"], [5, 6, 7]).gradient(shown["heat"])[2] + 2, "slope")
    assert "of_plane: volume mean" in (run.folder / "report.html").read_text()


def test_the_closures_that_answer_to_buoyancy_and_rotation_follow_their_formulas():
    start = stratified_start()
    flow = Flow(np.load(start.folder / "final.npy"), STRATIFIED["domain"])
    slopes = 3 * flow.gradient(np.load(start.folder / "final-heat.npy"))
    frequency_squared = slopes[2] + 3 * 0.5

    stable_square = flow.rate**2 - frequency_squared / 0.8
    assert 0.05 < np.mean(stable_square < 0) < 0.95

    scaled = flow.jacobian * flow.spacing[:, None, None, None] ** 2
    by_shear = -np.einsum("ik...,jk...,ij...", scaled, flow.jacobian, flow.strain)
    by_buoyancy = (scaled[2] * (slopes - slopes.mean(axis=(1, 2), keepdims=True))).sum(axis=0)

    spin = flow.jacobian - flow.strain
    spin[1, 0] += 0.4
    spin[0, 1] -= 0.4
    of_spin = contract(spin, spin)
    of_strain = contract(flow.strain, flow.strain)
    f = (of_spin - of_strain) / (of_spin + of_strain)
    resolved_area = flow.width**2 * (6 / np.pi) ** (2 / 3)

    expected = {
        "smagorinsky": (0.17 * flow.width) ** 2 * np.sqrt(np.maximum(stable_square, 0)),
        "amd": 0.3 * np.maximum(by_shear + by_buoyancy, 0) / contract(flow.jacobian, flow.jacobian),
        "coherent-structure": np.abs(f) ** 1.5 * (1 - f) / 22 * resolved_area * flow.rate,
    }
    options = {
        "smagorinsky": {"model.stability": True, "scalars.heat.flux.prandtl": 0.8},
        "amd": {"model.stability": True},
        "coherent-structure": {"rotation": [0, 0, 0.4]},
    }
    for kind, viscosity in expected.items():
        frozen = {"model": kind, "initial": start, "scalars.heat.initial": start, "time.end": 0}
        run = whorls.run("forced", kind, STRATIFIED | frozen | options[kind])
        assert_near(last_view(run)[1]["eddy_viscosity"] ** 2, viscosity**2, kind)


def test_beside_a_modelled_wall_the_stable_mixing_length_is_blended_with_the_walls():
    wall = {"grid": [8, 8, 12], "domain": [4, 2, 4], "solver.wall.height": 0.5, "solver.wall.roughness": 0.01}
    frozen = {"model": "smagorinsky", "time.end": 0, "statistics.start": 0, "output.fields": True}
    (_, _, z), plain = last_view(whorls.run("wall-1e6", "plain", wall | frozen))
    run = whorls.run("wall-1e6", "blended", wall | frozen | {"model.stability": True})
    free_length = 0.17 * (4 / 8 * 2 / 8 * 4 / 12) ** (1 / 3)
    wall_length = run.case["solver"]["wall"]["kappa"] * (np.minimum(z, 4 - z) + 0.01)
    share = 1 / (1 + (free_length / wall_length) ** 2)
    assert_near(last_view(run)[1]["eddy_viscosity"], plain["eddy_viscosity"] * share, "eddy_viscosity")


# Germano's identity for a scalar, which is the flux `dynamic`.
DYNAMIC_FLUX = """
struct Products { value: real, gradient: Vector, carried: Vector, mixed: Vector }
fn to_filter(cell: Cell) -> Products {
    let gradient = scalar_gradient(0u);
    return Products(scalar_value(0u), gradient, cell.velocity * scalar_value(0u), gradient * cell.strain_rate);
}
fn to_average(cell: Cell) -> vec2<real> {
    let l = filtered.carried - filtered_cell.velocity * filtered.value;
    let m = filtered.mixed - filtered.gradient * filtered_cell.strain_rate * squared(filtered_cell.width / cell.width);
    return vec2(dot(l, m), dot(m, m));
}
fn closure(cell: Cell) -> Stress { return eddy_stress(cell, squared(0.17 * cell.width) * cell.strain_rate); }
fn scalar_flux(cell: Cell, stress: Stress, scalar: Scalar) -> ScalarFlux {
    return eddy_flux(scalar, max(ratio(averaged.x, averaged.y), 0.0) * cell.strain_rate);
}
"""


def test_a_flux_follows_from_the_closures_own_averages_in_a_run_and_a_priori():
    own = {"kind": "custom", "path": DYNAMIC_FLUX, "test_filter": "trapezoid"}
    settings = STRATIFIED | {"time.dt": 0.05, "time.end": 0.5}
    mine = whorls.run("forced", "mine", settings | {"model": own})
    theirs = whorls.run("forced", "theirs", settings | {"model": "smagorinsky", "scalars.heat.flux": "dynamic"})
    assert theirs.summary["heat_subgrid_dissipation"] > 0
    assert_near(mine.field()["heat"].values, theirs.field()["heat"].values, "heat")

    def flux_row(model, *settings):
        command("apriori", "theirs", "--width", "2", "--model", model, *settings, "-o", "scores.csv")
        return pd.read_csv("scores.csv").iloc[1][["tensor", "dissipation_ratio"]].astype(float)

    own_row = flux_row(json.dumps(own | {"path": "mine/closure.wgsl"}))
    assert_allclose(own_row, flux_row("smagorinsky", "--set", "scalars.heat.flux=dynamic"), rtol=1e-4)


def test_apriori_takes_every_closure_that_has_no_memory():
    whorls.run("forced", "start", BOX)
    listed = command("apriori", "start", "--width", "2").stdout
    assert all(name in listed for name in ["dynamic-clark", "coherent-structure", "high-pass"])
    assert "yoshizawa" not in listed
    refusal = command("apriori", "start", "--width", "2", "--model", "lagrangian")
    assert refusal.returncode == 2
    assert "one instant" in refusal.stderr


@pytest.mark.parametrize(
    ("sound", "wrong", "words"),
    [
        ("dynamic_coefficient", "energy", "line 19: a column `energy` would be in the results twice"),
        ("dynamic_coefficient", "lm_error", "line 19: .* standard error"),
        ("averaged.lm", "averaged.ml", "line 18: .*`ml`"),
        ("fn to_average", "fn to_avrage", "line 18: `averaged` has no values"),
    ],
)
def test_a_mistake_is_named_by_its_line_before_a_device_is_opened(sound, wrong, words):
    source = (PROJECT / "examples/dynamic.wgsl").read_text().replace(sound, wrong)
    with pytest.raises(whorls.InputError, match=words):
        whorls.run("forced", "run", BOX | {"model": {"kind": "custom", "path": source}}, device="no such device")
