"""Finds a run's figures, probes and planes again from its last field. `tests/cli/tools.rs` makes the runs."""

import json
from pathlib import Path

import numpy as np
import pandas as pd
from strict import assert_allclose

AXES = (-3, -2, -1)


def load(run):
    case = json.loads((run / "case.json").read_text())
    parts = [*np.load(run / "final.npy"), np.load(run / "final-heat.npy")]
    return case, np.array(parts, dtype=float), pd.read_csv(run / "history.csv").iloc[-1]


def weights(run, case, axis, part, places):
    """The matrix that interpolates one part along one axis."""
    count, side, solver = case["grid"][axis], case["domain"][axis], case["solver"]
    if axis == 2 and solver["kind"] == "channel":
        heights = np.load(run / "heights.npy")

        def basis(z):
            if solver.get("wall", {}).get("kind") != "log-law":
                return np.polynomial.legendre.legvander(2 * np.array(z) / side - 1, count - 1)
            phases = np.pi * np.outer(z, np.arange(count) + (part == 2)) / side
            return np.sin(phases) if part == 2 else np.cos(phases)

        return basis(places) @ np.linalg.inv(basis(heights))
    points = (np.arange(count) + 0.5 * (solver["kind"] == "compact" and axis == part)) * side / count
    phases = 2 * np.pi / side * np.subtract.outer(places, points)
    return np.cos(np.multiply.outer(phases, np.fft.fftfreq(count, 1 / count))).mean(axis=-1)


def interpolate(run, case, parts, places):
    def one(part):
        matrices = [weights(run, case, axis, part, places[axis]) for axis in range(3)]
        return np.einsum("xyz,ax,by,cz->abc", parts[part], *matrices, optimize=True)

    return np.array([one(part) for part in range(4)]).squeeze()


def check_probes_and_planes(run):
    case, parts, _ = load(run)
    points, tolerance = case["output"]["probes"], 2e-5 * abs(parts).max()
    rows = pd.read_csv(run / "probes.csv").tail(len(points))[["u", "v", "w", "heat"]].to_numpy()
    expected = [interpolate(run, case, parts, np.array(point)[:, None]) for point in points]
    assert_allclose(rows, expected, atol=tolerance, err_msg=f"{run} probes")
    grid = [np.arange(count) * side / count for count, side in zip(case["grid"], case["domain"], strict=True)]
    if case["solver"]["kind"] == "channel":
        grid[2] = np.load(run / "heights.npy")
    for plane in pd.read_csv(run / "planes/plane-index.csv").tail(3).itertuples():
        places = [np.array([plane.position]) if name == plane.axis else grid[axis] for axis, name in enumerate("xyz")]
        expected = interpolate(run, case, parts, places)
        assert_allclose(np.load(run / "planes" / plane.file), expected, atol=tolerance, err_msg=f"{run} {plane.axis}")


def advected(modes, k):
    """The rate at which advection feeds each mode, on twice the points."""
    count = modes.shape[-1]
    kept = np.ix_(*[np.fft.fftfreq(count, 1 / count).astype(int)] * 3)
    padded = np.zeros((3, *[2 * count] * 3), complex)
    padded[(..., *kept)] = modes
    u = np.fft.ifftn(padded, axes=AXES, norm="forward").real
    products = np.fft.fftn(u[:, None] * u, axes=AXES, norm="forward")[(..., *kept)]
    return (modes.conj() * -1j * (k * products).sum(axis=1)).real.sum(axis=0)


def check_box(run):
    case, parts, last = load(run)
    count, nu, is_compact = case["grid"][0], case["viscosity"], case["solver"]["kind"] == "compact"
    k = np.array(np.meshgrid(*[np.fft.fftfreq(count, 1 / count)] * 3, indexing="ij"))
    modes, h = np.fft.fftn(parts[:3], axes=AXES, norm="forward"), 2 * np.pi / count
    # The solver's points move with the mean flow.
    drift = np.exp(1j * np.tensordot(modes[:, 0, 0, 0].real * last.time, k, axes=1))
    modes[:, 0, 0, 0] = 0
    # Lele's staggered derivative and interpolation, from the faces to the centres.
    moved = drift * (np.exp(-0.5j * k * h) if is_compact else 1)
    slope = 24 / 11 * np.sin(k * h / 2) / (1 + np.cos(k * h) / 11) / h if is_compact else k
    blend = 4 / 3 * np.cos(k * h / 2) / (1 + np.cos(k * h) / 3) if is_compact else 1
    slopes, centred = (np.fft.ifftn(modes * moved * own, axes=AXES, norm="forward").real for own in (1j * slope, blend))
    theta = np.fft.ifftn(np.fft.fftn(parts[3] - parts[3].mean()) * drift).real
    energies = 0.5 * (abs(modes) ** 2).sum(axis=0)

    def shells(wavenumber, values):
        return np.bincount(np.round(wavenumber).astype(int).ravel(), values.ravel(), minlength=count)

    spectrum, loss = shells(np.linalg.norm(k, axis=0), energies), last.dissipation + last.subgrid_dissipation
    expected = {
        "kolmogorov_length": (nu**3 / loss) ** 0.25,
        "taylor_reynolds": (energies.sum() + last.subgrid_energy) * np.sqrt(20 / (3 * nu * loss)),
        "integral_scale": 0.75 * np.pi * (spectrum[1:] / np.arange(1, count)).sum() / energies.sum(),
        "derivative_skewness": (slopes**3).mean() / (slopes**2).mean() ** 1.5,
        "derivative_flatness": (slopes**4).mean() / (slopes**2).mean() ** 2,
        "potential_energy": 2 * (theta**2).mean() / 2,
        "buoyancy_flux": 2 * (centred[2] * theta).mean(),
    }
    for name, value in expected.items():
        assert_allclose(last[name], value, rtol=2e-4, err_msg=f"{run} {name}")
    rows = pd.read_csv(run / "spectra.csv").query(f"time == {last.time} and part == 'resolved'")
    expected = {"energy_horizontal": shells(np.hypot(k[0], k[1]), energies), "energy_vertical": shells(abs(k[2]), energies)}
    if not is_compact:
        expected["advected"] = -np.cumsum(shells(np.linalg.norm(k, axis=0), advected(modes, k)))
    rows = rows.assign(advected=rows.flux - rows.subgrid_flux).query("k > 0")
    for name, values in expected.items():
        assert_allclose(rows[name], values[rows.k.round().astype(int)], atol=1e-5, err_msg=f"{run} {name}")
    assert_allclose(rows.subgrid_flux.iloc[-1], last.subgrid_dissipation, rtol=1e-3, err_msg=f"{run}")


def check_channel(run):
    """The run averages over so short a time that its profiles are those of its last field."""
    _, parts, _ = load(run)
    profiles = pd.read_csv(run / "profiles.csv")
    for name, part, sign in zip("uvw", parts, [1, 1, -1], strict=False):
        prime = part - part.mean(axis=(0, 1))
        halves = np.concatenate([prime, sign * prime[..., ::-1]])[..., 1 : len(profiles)]
        square, cube, fourth = ((halves**power).mean(axis=(0, 1)) for power in (2, 3, 4))
        assert_allclose(profiles[f"{name}_skewness"][1:], cube / square**1.5, atol=5e-3, err_msg=f"{run} {name}")
        assert_allclose(profiles[f"{name}_flatness"][1:], fourth / square**2, rtol=5e-3, err_msg=f"{run} {name}")


for name in ["spectral", "shifted", "compact", "channel", "wall"]:
    check_probes_and_planes(Path(name))
    (check_channel if name in ("channel", "wall") else check_box)(Path(name))
print("figures agree")
