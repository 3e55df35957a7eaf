"""The exact stress of `apriori`, against numpy on a grid twice as fine."""

import numpy as np
import pytest
from strict import assert_allclose

import whorls

POINTS = 8
FINE = 2 * POINTS
WAVES = np.meshgrid(*[np.fft.fftfreq(FINE, 1 / FINE)] * 3, indexing="ij")


def fine_velocity():
    """A random solenoidal field with every mode that the coarse grid holds."""
    k = np.array(WAVES)
    modes = np.fft.fftn(np.random.default_rng(2).normal(size=k.shape), axes=(1, 2, 3))
    modes -= k * (k * modes).sum(0) / np.maximum((k * k).sum(0), 1)
    modes *= (abs(k).max(0) < POINTS / 2) & (abs(k).max(0) > 0)
    return np.fft.ifftn(modes, axes=(1, 2, 3)).real


def gain(kind, width):
    k = np.array(WAVES)
    phase = k * width * 2 * np.pi / POINTS
    return {
        "gaussian": np.exp(-(phase**2).sum(0) / 24),
        "top-hat": np.sinc(phase / (2 * np.pi)).prod(0),
        "sharp": abs(k).max(0) < POINTS / width / 2,
        "sphere": np.sqrt((k * k).sum(0)) < POINTS / width / 2 - 0.5,
    }[kind]


def coarse(field):
    return field[..., ::2, ::2, ::2]


@pytest.mark.parametrize(("kind", "width"), [("gaussian", 2), ("top-hat", 2), ("sharp", 2), ("sphere", 1)])
def test_the_exact_stress_has_no_aliases(kind, width):
    def filtered(field):
        axes = (-3, -2, -1)
        return np.fft.ifftn(np.fft.fftn(field, axes=axes) * gain(kind, width), axes=axes).real

    velocity = fine_velocity()
    resolved = filtered(velocity)
    stress = filtered(velocity[:, None] * velocity) - resolved[:, None] * resolved
    stress -= np.multiply.outer(np.eye(3), np.trace(stress) / 3)
    whorls.apriori(coarse(velocity), "smagorinsky", width, kind, save="data.npz")
    with np.load("data.npz") as saved:
        assert_allclose(saved["velocity"], coarse(resolved), atol=1e-5)
        assert_allclose(saved["stress"], coarse(stress), atol=1e-5 * abs(stress).max())


def test_the_jacobian_is_the_matrix_of_the_textbooks():
    clark = "fn closure(cell: Cell) -> Stress { return tensor_stress(PRODUCT * (cell.width * cell.width / 12.0)); }"
    products = ["cell.jacobian * transpose(cell.jacobian)", "transpose(cell.gradient) * cell.gradient"]
    field = coarse(fine_velocity())
    scores = whorls.apriori(field, [clark.replace("PRODUCT", product) for product in products], 1)
    assert scores["tensor"][0] > 0.8
    assert_allclose(scores["tensor"][0], scores["tensor"][1], rtol=1e-5)
