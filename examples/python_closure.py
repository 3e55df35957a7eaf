"""A function in JAX acts as the closure of an ensemble: python python_closure.py [GRID]

The closure on the device only reads a field of its own, which Python fills from the velocity between steps. Any
function can take that place, such as a trained network. It is called once for all members.
"""

import sys

import jax
import jax.numpy as jnp
import numpy as np

import whorls

GRID = int(sys.argv[1]) if len(sys.argv) > 1 else 32
SIDE = 2 * np.pi
#: The eddy viscosity stands still for so long, which should be about one step.
INTERVAL = 0.02
INTERVALS = 50

CLOSURE = """
struct Memory { viscosity_from_python: InPlace }

fn closure(cell: Cell) -> Stress {
    return eddy_stress(cell, memory.viscosity_from_python);
}
"""

#: A network with one hidden layer, from the sizes of the strain and of the rotation to a rate. With these weights it
#: passes the strain on, and so is Smagorinsky's closure.
WEIGHTS = {"hidden": jnp.eye(2), "output": jnp.array([0.17**2, 0.0])}


def eddy_viscosity(weights: dict[str, jax.Array], velocity: jax.Array) -> jax.Array:
    """ν_e at each point of one member, from its velocity [component, x, y, z]."""
    axes = (-3, -2, -1)
    waves = jnp.fft.fftfreq(GRID, SIDE / GRID) * 2 * jnp.pi
    wavevector = jnp.array(jnp.meshgrid(waves, waves, waves, indexing="ij"))
    modes = jnp.fft.fftn(velocity, axes=axes)
    jacobian = jnp.fft.ifftn(1j * modes[:, None] * wavevector, axes=axes).real

    parts = jnp.array([jacobian + jacobian.swapaxes(0, 1), jacobian - jacobian.swapaxes(0, 1)]) / 2
    rates = jnp.moveaxis(jnp.sqrt(2 * (parts**2).sum(axis=(1, 2))), 0, -1)
    rate = jax.nn.relu(rates @ weights["hidden"]) @ weights["output"]
    return (SIDE / GRID) ** 2 * rate


of_all_members = jax.jit(jax.vmap(eddy_viscosity, in_axes=(None, 0)))

settings = {"grid": GRID, "forcing": None}
seeds = {"initial.seed": range(4)}
with whorls.Ensemble("forced", settings | {"model": CLOSURE}, vary=seeds) as ensemble:
    for _ in range(INTERVALS):
        ensemble.set_field("viscosity_from_python", of_all_members(WEIGHTS, ensemble.velocity()))
        statistics = ensemble.advance(INTERVAL)

with whorls.Ensemble("forced", settings | {"model": "smagorinsky", "model.constant": 0.17}, vary=seeds) as ensemble:
    for _ in range(INTERVALS):
        built_in = ensemble.advance(INTERVAL)

print("energy with the closure in JAX:", statistics["energy"].to_numpy())
print("energy with `smagorinsky`:     ", built_in["energy"].to_numpy())
