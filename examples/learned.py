"""Trains the network of `learned.wgsl` on a filtered simulation, and scores it on the device: python learned.py [GRID]

The closure is an eddy viscosity C Δ² |S|. A network with one hidden layer gives C from three invariants of the velocity
gradient, and is trained so that the closure's dissipation C Δ² |S|³ matches the exact one at each point.
"""

import sys
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

import whorls

Array = NDArray[np.float64]

GRID = int(sys.argv[1]) if len(sys.argv) > 1 else 64
FILTER_WIDTH = max(GRID // 16, 2)
FOLDER = Path("runs/learned")

HIDDEN_UNITS = 12
STEPS = 3000
BATCH_SIZE = 512
LEARNING_RATE = 3e-3


class Samples(NamedTuple):
    """Each array has a row for each point."""

    invariants: Array
    # The dissipation of an eddy viscosity with C = 1.
    basis: Array
    exact_dissipation: Array


def tensor_at_each_point(field: Array) -> Array:
    """Turns the axes (i, j, x, y, z) into (point, i, j)."""
    return np.moveaxis(field.reshape(3, 3, -1), -1, 0).astype(float)


def samples(path: Path) -> Samples:
    data = np.load(path)
    gradient = tensor_at_each_point(data["gradient"])
    stress = tensor_at_each_point(data["stress"])

    # The gradient is divided by its size, so that the invariants have no dimension.
    size = np.linalg.norm(gradient, axis=(1, 2))
    unit_gradient = gradient / size[:, None, None]
    strain = (unit_gradient + unit_gradient.swapaxes(1, 2)) / 2
    vorticity = unit_gradient[:, [2, 0, 1], [1, 2, 0]] - unit_gradient[:, [1, 2, 0], [2, 0, 1]]

    strain_squared = np.einsum("nij,nij->n", strain, strain)
    strain_cubed = np.einsum("nij,njk,nki->n", strain, strain, strain)
    vortex_stretching = np.einsum("ni,nij,nj->n", vorticity, strain, vorticity)

    width_squared = data["spacing"].prod() ** (2 / 3)
    return Samples(
        invariants=np.transpose([strain_squared, strain_cubed, vortex_stretching]),
        basis=width_squared * (2 * strain_squared) ** 1.5 * size**3,
        exact_dissipation=-np.einsum("nij,nij->n", stress, gradient),
    )


class Adam:
    """Adam's method (Kingma & Ba, 2015) for one array of weights, with its usual constants."""

    def __init__(self, weights: Array) -> None:
        self.mean = np.zeros_like(weights)
        self.mean_square = np.zeros_like(weights)

    def descent(self, slope: Array, step: int) -> Array:
        """What to take off the weights at a step, counted from 1."""
        self.mean = 0.9 * self.mean + 0.1 * slope
        self.mean_square = 0.999 * self.mean_square + 0.001 * slope**2
        # The divisions by 1 − βᵗ make up for the means' start at zero.
        spread: Array = np.sqrt(self.mean_square / (1 - 0.999**step)) + 1e-8
        return LEARNING_RATE * self.mean / (1 - 0.9**step) / spread


def train(data: Samples) -> dict[str, Array]:
    """Returns the weights under the names by which `learned.wgsl` reads them."""
    random = np.random.default_rng(0)
    # The network is trained on C over Smagorinsky's best constant one, so that its output is of order 1.
    best_constant = data.exact_dissipation.mean() / data.basis.mean()
    weights = {
        "hidden": 3 * random.normal(size=(3, HIDDEN_UNITS)),
        "biases": random.normal(size=HIDDEN_UNITS),
        "output": np.zeros(HIDDEN_UNITS),
        "offset": np.ones(()),
    }
    optimisers = {name: Adam(values) for name, values in weights.items()}

    for step in range(1, STEPS + 1):
        rows = random.integers(len(data.basis), size=BATCH_SIZE)
        invariants = data.invariants[rows]
        activations = np.maximum(invariants @ weights["hidden"] + weights["biases"], 0)
        coefficient = activations @ weights["output"] + weights["offset"]
        misfit = (data.basis[rows] * coefficient - data.exact_dissipation[rows] / best_constant) / data.basis.mean()

        # The misfit is carried back through the layers, which gives the slope of the loss for each weight.
        hidden_misfit = np.outer(misfit, weights["output"]) * (activations > 0)
        slopes = {
            "hidden": invariants.T @ hidden_misfit,
            "biases": hidden_misfit.sum(axis=0),
            "output": activations.T @ misfit,
            "offset": misfit.sum(),
        }
        for name, slope in slopes.items():
            weights[name] = weights[name] - optimisers[name].descent(slope, step)

    weights["output"] = best_constant * weights["output"]
    weights["offset"] = best_constant * weights["offset"]
    return weights


# Simulate a forced box that the grid resolves. The viscosity is (ε η⁴)^(1/3), with k_max η near 1.2.
kolmogorov_length = 2.4 / GRID
resolved = {
    "grid": GRID,
    "model": "none",
    "viscosity": (0.1 * kolmogorov_length**4) ** (1 / 3),
    "time.end": 6,
    "reference": None,
}
simulation = whorls.run("forced", FOLDER / "resolved", resolved, resume=True)

# Filter its last field, and train on the exact stress.
whorls.apriori(simulation, "smagorinsky", FILTER_WIDTH, save=FOLDER / "samples.npz")
network: dict[str, Any] = train(samples(FOLDER / "samples.npz"))
np.savez(FOLDER / "weights.npz", **network)

# Compare the closure with Smagorinsky's on that field.
learned = {"kind": "custom", "path": Path(__file__).with_suffix(".wgsl"), "data": FOLDER / "weights.npz"}
scores = whorls.apriori(simulation, ["smagorinsky", learned], FILTER_WIDTH)
scores["model"] = ["smagorinsky", "learned"]
print(scores[["model", "tensor", "scalar", "dissipation_ratio"]])

# Run it. On the default grid it is ranked among the library's closures. Leave `flows` out to score it on all five.
settings = {"grid": max(GRID // 2, 8)} if GRID < 64 else {}
flows = ["decay", "decay-compact"]
ranking = whorls.score({**learned, "name": "learned"}, FOLDER / "scores", settings, flows=flows, force=True)
print(ranking.table[["rank", "model", "score", *flows]])
