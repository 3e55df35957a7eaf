"""Trains the network of `learned.wgsl` on a filtered simulation, and scores it on the device: python learned.py [GRID]"""

import sys
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

import whorls

Array = NDArray[np.float64]
GRID = int(sys.argv[1]) if sys.argv[1:] else 64
WIDTH = max(GRID // 16, 2)
FOLDER = Path("runs/learned")
UNITS, STEPS, BATCH, RATE = 12, 3000, 512, 3e-3


def samples(path: Path) -> tuple[Array, Array, Array]:
    """At each point: the invariants, the dissipation of an eddy viscosity with C = 1, and the exact dissipation."""
    data = np.load(path)
    gradient, stress = (np.moveaxis(data[name].reshape(3, 3, -1), -1, 0).astype(float) for name in ("gradient", "stress"))
    size = np.linalg.norm(gradient, axis=(1, 2))
    unit = gradient / size[:, None, None]
    strain, spin = (unit + unit.swapaxes(1, 2)) / 2, unit[:, [2, 0, 1], [1, 2, 0]] - unit[:, [1, 2, 0], [2, 0, 1]]
    square = np.einsum("nij,nij->n", strain, strain)
    invariants = [square, np.einsum("nij,njk,nki->n", strain, strain, strain), np.einsum("ni,nij,nj->n", spin, strain, spin)]
    basis = data["spacing"].prod() ** (2 / 3) * (2 * square) ** 1.5 * size**3
    return np.transpose(invariants), basis, -np.einsum("nij,nij->n", stress, gradient)


def train(invariants: Array, basis: Array, exact: Array) -> dict[str, Array]:
    """Fits the dissipation by Adam's method. The outputs are scaled by Smagorinsky's best C, so that they are of order 1."""
    random, scale = np.random.default_rng(0), exact.mean() / basis.mean()
    weights = [3 * random.normal(size=(3, UNITS)), random.normal(size=UNITS), np.zeros(UNITS), np.ones(())]
    means, squares = ([np.zeros_like(own) for own in weights] for _ in range(2))
    for step in range(1, STEPS + 1):
        rows = random.integers(len(exact), size=BATCH)
        active = np.maximum(invariants[rows] @ weights[0] + weights[1], 0)
        misfit = (basis[rows] * (active @ weights[2] + weights[3]) - exact[rows] / scale) / basis.mean()
        back = np.outer(misfit, weights[2]) * (active > 0)
        slopes = [invariants[rows].T @ back, back.sum(axis=0), active.T @ misfit, misfit.sum()]
        for index, slope in enumerate(slopes):
            means[index] = 0.9 * means[index] + 0.1 * slope
            squares[index] = 0.999 * squares[index] + 0.001 * slope**2
            spread = np.sqrt(squares[index] / (1 - 0.999**step)) + 1e-8
            weights[index] = weights[index] - RATE * means[index] / (1 - 0.9**step) / spread
    return {"hidden": weights[0], "biases": weights[1], "output": scale * weights[2], "offset": scale * weights[3]}


# A forced box that the grid resolves, with k_max η near 1.2.
resolved = {
    "grid": GRID,
    "model": "none",
    "viscosity": (0.1 * (2.4 / GRID) ** 4) ** (1 / 3),
    "time.end": 6,
    "reference": None,
}
simulation = whorls.run("forced", FOLDER / "resolved", resolved, resume=True)
whorls.apriori(simulation, "smagorinsky", WIDTH, save=FOLDER / "samples.npz")
network: dict[str, Any] = train(*samples(FOLDER / "samples.npz"))
np.savez(FOLDER / "weights.npz", **network)

learned = {"kind": "custom", "path": Path(__file__).with_suffix(".wgsl"), "data": FOLDER / "weights.npz"}
scores = whorls.apriori(simulation, ["smagorinsky", learned], WIDTH).assign(model=["smagorinsky", "learned"])
print(scores[["model", "tensor", "scalar", "dissipation_ratio"]])

# On the default grid it is ranked among the library's closures. Leave `flows` out to score it on all five.
smaller = {"grid": max(GRID // 2, 8)} if GRID < 64 else {}
ranking = whorls.score(
    {**learned, "name": "learned"}, FOLDER / "scores", smaller, flows=["decay", "decay-compact"], force=True
)
print(ranking.table[["rank", "model", "score", "decay", "decay-compact"]])
