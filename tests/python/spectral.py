"""Derivatives, filters and the closures' formulas in a periodic box, in NumPy and in f64."""

import numpy as np
from scipy import ndimage

AXES = (-3, -2, -1)


def contract(a, b):
    return (a * b).sum(axis=(0, 1))


def outer(vector):
    return vector[:, None] * vector[None]


def filtered(values, kind, width, axes=AXES, is_spherical=False):
    """Under a filter that is `width` spacings wide."""
    counts = values.shape[-3:]
    phases = np.meshgrid(*(2 * np.pi * np.fft.fftfreq(count) for count in counts), indexing="ij")
    phases = np.array([phases[axis] for axis in axes])
    if kind == "gaussian":
        gain = np.exp(-((width * phases) ** 2).sum(axis=0) / 24)
    elif kind == "trapezoid":
        weights = np.r_[0.5, np.ones(width - 1), 0.5] / width
        for axis in axes:
            values = ndimage.convolve1d(values, weights, axis, mode="wrap")
        return values
    else:
        gain = width * np.linalg.norm(phases, 2 if is_spherical else np.inf, axis=0) < np.pi - 1e-9
    return np.fft.ifftn(np.fft.fftn(values, axes=AXES) * gain, axes=AXES).real


class Flow:
    """A velocity in a box with these sides, and what follows from its gradient."""

    def __init__(self, velocity, sides):
        self.velocity = np.asarray(velocity, float)
        self.sides = sides
        self.spacing = np.array(sides) / self.velocity.shape[1:]
        self.width = self.spacing.prod() ** (1 / 3)
        # jacobian[i, j] is ∂u_i/∂x_j.
        self.jacobian = np.array([self.gradient(part) for part in self.velocity])
        self.strain = (self.jacobian + self.jacobian.swapaxes(0, 1)) / 2
        self.rate = np.sqrt(2 * contract(self.strain, self.strain))

    def gradient(self, values):
        steps = zip(values.shape, self.spacing, strict=True)
        wavenumbers = np.meshgrid(*(2 * np.pi * np.fft.fftfreq(*step) for step in steps), indexing="ij")
        return np.fft.ifftn(1j * np.array(wavenumbers) * np.fft.fftn(values.astype(float)), axes=AXES).real

    def germano(self, ratio):
        """L:M and M:M under a sharp sphere."""

        def coarse(values):
            return filtered(values, "sharp", ratio, is_spherical=True)

        large = Flow(coarse(self.velocity), self.sides)
        leonard = coarse(outer(self.velocity)) - outer(large.velocity)
        model = 2 * self.width**2 * (coarse(self.rate * self.strain) - ratio**2 * large.rate * large.strain)
        return contract(leonard, model), contract(model, model)

    def carried(self, values, dt):
        """The values that the path lines of one step bring to each point, interpolated trilinearly."""

        def upstream(values, velocity):
            places = np.indices(values.shape) - velocity * dt / self.spacing[:, None, None, None]
            return ndimage.map_coordinates(values, places, order=1, mode="grid-wrap")

        return upstream(values, np.array([upstream(part, self.velocity) for part in self.velocity]))
