"""Finds a run's figures, probes and planes again from its last field. `tests/cli/tools.rs` makes the runs."""

import json
from pathlib import Path

import numpy as np
import pandas as pd
from strict import assert_allclose

AXES = (-3, -2, -1)
# A field's parts are u, v, w and the scalar.
PART_COUNT = 4


def load_case(run):
    return json.loads((run / "case.json").read_text())


def load_parts(run):
    """The last field, indexed [part, x, y, z]."""
    parts = [*np.load(run / "final.npy"), np.load(run / "final-heat.npy")]
    return np.array(parts, dtype=float)


def to_points(modes):
    return np.fft.ifftn(modes, axes=AXES, norm="forward").real


def to_modes(values):
    return np.fft.fftn(values, axes=AXES, norm="forward")


def wall_normal_basis(case, part, heights):
    """The functions in which a channel expands one part along z, indexed [height, function]."""
    count = case["grid"][2]
    side = case["domain"][2]
    if case["solver"].get("wall", {}).get("kind") != "log-law":
        return np.polynomial.legendre.legvander(2 * np.array(heights) / side - 1, count - 1)
    # Between modelled walls w is a series of sines, and the other parts are series of cosines.
    if part == 2:
        return np.sin(np.pi * np.outer(heights, np.arange(count) + 1) / side)
    return np.cos(np.pi * np.outer(heights, np.arange(count)) / side)


def weights(run, case, axis, part, places):
    """The matrix that interpolates one part along one axis."""
    solver_kind = case["solver"]["kind"]
    if axis == 2 and solver_kind == "channel":
        at_places = wall_normal_basis(case, part, places)
        at_heights = wall_normal_basis(case, part, np.load(run / "heights.npy"))
        return at_places @ np.linalg.inv(at_heights)
    count = case["grid"][axis]
    side = case["domain"][axis]
    stagger = 0.5 if solver_kind == "compact" and axis == part else 0.0
    points = (np.arange(count) + stagger) * side / count
    phases = 2 * np.pi / side * np.subtract.outer(places, points)
    return np.cos(np.multiply.outer(phases, np.fft.fftfreq(count, 1 / count))).mean(axis=-1)


def interpolate(run, case, parts, places):
    """Every part on the grid that the three lists in `places` span."""
    values = []
    for part in range(PART_COUNT):
        matrices = [weights(run, case, axis, part, places[axis]) for axis in range(3)]
        values.append(np.einsum("xyz,ax,by,cz->abc", parts[part], *matrices, optimize=True))
    return np.array(values).squeeze()


def check_probes_and_planes(run):
    case = load_case(run)
    parts = load_parts(run)
    tolerance = 2e-5 * abs(parts).max()

    points = case["output"]["probes"]
    rows = pd.read_csv(run / "probes.csv").tail(len(points))[["u", "v", "w", "heat"]].to_numpy()
    expected = [interpolate(run, case, parts, np.array(point)[:, None]) for point in points]
    assert_allclose(rows, expected, atol=tolerance, err_msg=f"{run} probes")

    grid = [np.arange(count) * side / count for count, side in zip(case["grid"], case["domain"], strict=True)]
    if case["solver"]["kind"] == "channel":
        grid[2] = np.load(run / "heights.npy")
    for plane in pd.read_csv(run / "planes/plane-index.csv").tail(3).itertuples():
        places = list(grid)
        places["xyz".index(plane.axis)] = np.array([plane.position])
        expected = interpolate(run, case, parts, places)
        assert_allclose(np.load(run / "planes" / plane.file), expected, atol=tolerance, err_msg=f"{run} {plane.axis}")


def advected(modes, k):
    """The rate at which advection feeds each mode, on twice the points."""
    count = modes.shape[-1]
    indices = np.fft.fftfreq(count, 1 / count).astype(int)
    kept = (..., *np.ix_(indices, indices, indices))
    padded = np.zeros((3, 2 * count, 2 * count, 2 * count), complex)
    padded[kept] = modes
    u = to_points(padded)
    products = to_modes(u[:, None] * u)[kept]
    return (modes.conj() * -1j * (k * products).sum(axis=1)).real.sum(axis=0)


def shell_sums(wavenumber, values):
    """The sum of the values in each shell of unit width."""
    shell = np.round(wavenumber).astype(int)
    return np.bincount(shell.ravel(), values.ravel(), minlength=len(values))


def slopes_and_centred_velocity(modes, k, drift, is_compact):
    """Each component's derivative along its axis, and the velocity, both at the solver's points."""
    if not is_compact:
        moved = modes * drift
        return to_points(moved * (1j * k)), to_points(moved)
    # Lele's staggered derivative and interpolation, from the faces to the centres.
    h = 2 * np.pi / modes.shape[-1]
    moved = modes * (drift * np.exp(-0.5j * k * h))
    slope = 24 / 11 * np.sin(k * h / 2) / (1 + np.cos(k * h) / 11) / h
    blend = 4 / 3 * np.cos(k * h / 2) / (1 + np.cos(k * h) / 3)
    return to_points(moved * (1j * slope)), to_points(moved * blend)


def check_box_spectra(run, last, modes, k, is_compact):
    """`last` is the last row of the history."""
    energies = 0.5 * (abs(modes) ** 2).sum(axis=0)
    expected = {
        "energy_horizontal": shell_sums(np.hypot(k[0], k[1]), energies),
        "energy_vertical": shell_sums(abs(k[2]), energies),
    }
    if not is_compact:
        expected["advected"] = -np.cumsum(shell_sums(np.linalg.norm(k, axis=0), advected(modes, k)))
    rows = pd.read_csv(run / "spectra.csv").query(f"time == {last.time} and part == 'resolved'")
    rows = rows.assign(advected=rows.flux - rows.subgrid_flux).query("k > 0")
    for name, values in expected.items():
        assert_allclose(rows[name], values[rows.k.round().astype(int)], atol=1e-5, err_msg=f"{run} {name}")
    assert_allclose(rows.subgrid_flux.iloc[-1], last.subgrid_dissipation, rtol=1e-3, err_msg=f"{run}")


def check_box(run):
    case = load_case(run)
    parts = load_parts(run)
    last = pd.read_csv(run / "history.csv").iloc[-1]
    count = case["grid"][0]
    nu = case["viscosity"]
    is_compact = case["solver"]["kind"] == "compact"

    line = np.fft.fftfreq(count, 1 / count)
    k = np.array(np.meshgrid(line, line, line, indexing="ij"))
    modes = to_modes(parts[:3])
    # The solver's points move with the mean flow.
    drift = np.exp(1j * np.tensordot(modes[:, 0, 0, 0].real * last.time, k, axes=1))
    modes[:, 0, 0, 0] = 0
    slopes, centred = slopes_and_centred_velocity(modes, k, drift, is_compact)
    theta = np.fft.ifftn(np.fft.fftn(parts[3] - parts[3].mean()) * drift).real
    energies = 0.5 * (abs(modes) ** 2).sum(axis=0)
    spectrum = shell_sums(np.linalg.norm(k, axis=0), energies)
    dissipation = last.dissipation + last.subgrid_dissipation

    expected = {
        "kolmogorov_length": (nu**3 / dissipation) ** 0.25,
        "taylor_reynolds": (energies.sum() + last.subgrid_energy) * np.sqrt(20 / (3 * nu * dissipation)),
        "integral_scale": 0.75 * np.pi * (spectrum[1:] / np.arange(1, count)).sum() / energies.sum(),
        "derivative_skewness": (slopes**3).mean() / (slopes**2).mean() ** 1.5,
        "derivative_flatness": (slopes**4).mean() / (slopes**2).mean() ** 2,
        "potential_energy": 2 * (theta**2).mean() / 2,
        "buoyancy_flux": 2 * (centred[2] * theta).mean(),
    }
    for name, value in expected.items():
        assert_allclose(last[name], value, rtol=2e-4, err_msg=f"{run} {name}")
    check_box_spectra(run, last, modes, k, is_compact)


def check_channel(run):
    """The run averages over so short a time that its profiles are those of its last field."""
    parts = load_parts(run)
    profiles = pd.read_csv(run / "profiles.csv")
    for name, part, sign in zip("uvw", parts, [1, 1, -1], strict=False):
        prime = part - part.mean(axis=(0, 1))
        # The upper half is folded onto the lower, which turns w over. The wall itself has no fluctuations.
        halves = np.concatenate([prime, sign * prime[..., ::-1]])[..., 1 : len(profiles)]
        square = (halves**2).mean(axis=(0, 1))
        cube = (halves**3).mean(axis=(0, 1))
        fourth = (halves**4).mean(axis=(0, 1))
        assert_allclose(profiles[f"{name}_skewness"][1:], cube / square**1.5, atol=5e-3, err_msg=f"{run} {name}")
        assert_allclose(profiles[f"{name}_flatness"][1:], fourth / square**2, rtol=5e-3, err_msg=f"{run} {name}")


for name in ["spectral", "shifted", "compact"]:
    check_probes_and_planes(Path(name))
    check_box(Path(name))
for name in ["channel", "wall"]:
    check_probes_and_planes(Path(name))
    check_channel(Path(name))
print("figures agree")
