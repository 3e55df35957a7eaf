"""Starts scalars from fields that numpy, h5py and netCDF4 write. `tests/cli/tools.rs` runs it among the inputs."""

import csv
import json
import os
import subprocess

import h5py
import netCDF4
import numpy as np
from strict import assert_allclose

VELOCITY = np.load("box-xyz.npy")
COUNT = VELOCITY.shape[1]


def whorls(*words, code=0):
    done = subprocess.run([os.environ["WHORLS"], *words], capture_output=True, check=False)
    said = done.stderr.decode()
    assert done.returncode == code, (words, said)
    assert "panicked" not in said, (words, said)
    return said


def start(path, case=("box.json", "--set", "grid=8"), code=0, keys=None, **initial):
    """Runs to time 0 with a scalar from `path`, and these other `keys` of the scalar. Returns what whorls has said."""
    scalar = {"prandtl": 1, "initial": {"kind": "field", "path": path} | initial} | (keys or {})
    settings = ["--set", f"scalars.heat={json.dumps(scalar)}", "--set", "time.end=0"]
    return whorls("run", *case, *settings, "-o", "out", "--force", code=code)


def gives(expected, path, words="", tolerance=1e-4, **keys):
    said = start(path, **keys)
    assert words in said, (path, said)
    assert_allclose(np.load("out/final-heat.npy"), expected, atol=tolerance, rtol=0, err_msg=f"{path} {said}")


def saved(array):
    np.save("heat.npy", array)
    return "heat.npy"


def wave(counts, last=0):
    """A periodic scalar on this grid. With `last=1`, each axis ends with a repeat of its first plane."""
    axes = [np.arange(count + last) * 2 * np.pi / count for count in counts]
    x, y, z = np.meshgrid(*axes, indexing="ij")
    return 300 + np.sin(x + 0.3) + 0.5 * np.cos(2 * y + z + 1) + 0.25 * np.sin(x - 2 * z)


def check_boxes():
    exact = wave([8] * 3)
    fine = wave([COUNT] * 3)
    gives(exact, saved(wave([12, 16, 10])))
    gives(exact, saved(np.asfortranarray(fine[None]).astype(">f4")))
    gives(exact, saved(wave([12] * 3, last=1)), "repeats the first")
    gives(exact, saved(fine.T / 2), axes="zyx", scale=2)
    fine.T.astype("f4").tofile("heat.bin")
    gives(exact, "heat.bin", shape=[COUNT] * 3, axes="zyx")
    with h5py.File("both.h5", "w") as file:
        for name, values in {"velocity": VELOCITY.T, "pressure": 0 * fine, "fields/Heat": fine.T}.items():
            file.create_dataset(name, data=values)
    with_velocity = ("box.json", "--set", "grid=8", "--set", 'initial={"kind": "field", "path": "both.h5"}')
    gives(exact, "both.h5", "like those of the velocity's file", case=with_velocity)
    assert "cannot confirm" in start("both.h5")
    with netCDF4.Dataset("heat.nc", "w") as file:
        for axis in "zyx":
            file.createDimension(axis, COUNT)
        file.createVariable("T", "f8", tuple("zyx"))[:] = fine.T
    gives(exact, "heat.nc", "by their labels")
    np.savez("two.npz", a=fine, b=fine)
    assert "Name one" in start("two.npz", code=2)
    gives(exact, "two.npz", arrays="b", axes="xyz")
    assert "seems to hold a vector" in start("box-xyz.npy", code=2)
    assert "[0, 0, 0] is NaN" in start(saved(fine * np.nan), code=2)


def check_channels():
    def profile(z):
        x = np.arange(8)[:, None, None] * np.pi / 4
        return (1 + z + z * (2 - z) * (1 + 0.1 * z * np.cos(x))) * np.ones((1, 8, 1))

    keys = {"case": ("channel.json", "--set", "grid=[8,8,17]", "--set", "initial=rest"), "keys": {"walls": [1, 3]}}
    start(saved(profile(np.linspace(0, 2, 17))), **keys)
    exact = profile(np.load("out/heights.npy"))
    chebyshev = 1 - np.cos(np.linspace(0, np.pi, 13))
    gives(exact, saved(exact), "assumed to lie", **keys)
    gives(exact, saved(profile(chebyshev)), heights="chebyshev", **keys)
    gives(exact, saved(profile(chebyshev).swapaxes(1, 2)), "our xzy", heights="chebyshev", **keys)
    gives(exact, saved(profile((np.arange(20) + 0.5) / 10)), heights="uniform", **keys)
    gives(exact, saved(profile(chebyshev[::-1])), heights=list(chebyshev[::-1]), **keys)
    assert "give way to `walls`" in start(saved(exact + 5), **keys)


def times(gain, field):
    """The field with each of its Fourier modes multiplied by `gain`."""
    axes = (-3, -2, -1)
    return np.fft.ifftn(gain * np.fft.fftn(field, axes=axes), axes=axes).real


def curl(k, potential):
    components = []
    for first, second in [(1, 2), (2, 0), (0, 1)]:
        components.append(times(1j * k[first], potential[second]) - times(1j * k[second], potential[first]))
    return np.array(components)


def correlation(first, second):
    return np.corrcoef(first.ravel(), second.ravel())[0, 1]


def fluctuation(flux):
    return flux - flux.mean((1, 2, 3), keepdims=True)


def check_scores():
    """The scores of Smagorinsky's scalar flux are those that numpy finds."""
    count = 16
    width = 2
    constant = 0.17
    prandtl = 0.6
    line = np.fft.fftfreq(count, 1 / count)
    k = np.array(np.meshgrid(line, line, line, indexing="ij"))
    k_squared = (k**2).sum(0)
    delta = width * 2 * np.pi / count

    def blurred(field):
        return times(np.exp(-k_squared * delta**2 / 24), field)

    noise = times(k_squared < 14, np.random.default_rng(1).normal(size=(4, count, count, count)))
    u = curl(k, noise[:3])
    theta = noise[3] + 0.3 * (u * times(1j * k, noise[3])).sum(0)
    np.save("u.npy", u)
    options = ["--scalar", saved(theta), "--width", str(width), "--model", "smagorinsky,gradient"]
    whorls("apriori", "u.npy", *options, "-o", "scores.csv")
    with open("scores.csv", encoding="utf-8") as file:
        rows = list(csv.DictReader(file))
    scored = [(row["model"], row["flux"]) for row in rows]
    assert scored == [("smagorinsky", ""), ("gradient", ""), ("smagorinsky", "eddy")]

    slopes = np.array([times(1j * k, part) for part in blurred(u)])
    strain_rate = np.sqrt(((slopes + slopes.swapaxes(0, 1)) ** 2).sum((0, 1)) / 2)
    gradient = times(1j * k, blurred(theta))
    exact = blurred(u * theta) - blurred(u) * blurred(theta)
    model = -((constant * delta) ** 2) * strain_rate / prandtl * gradient
    exact_divergence = times(1j * k, exact).sum(0)
    model_divergence = times(1j * k, model).sum(0)
    expected = {
        "tensor": correlation(fluctuation(exact), fluctuation(model)),
        "vector": correlation(exact_divergence, model_divergence),
        "dissipation_ratio": (model * gradient).sum() / (exact * gradient).sum(),
        "best_constant": prandtl * (model * model).sum() / (exact * model).sum(),
    }
    for name, value in expected.items():
        assert_allclose(float(rows[2][name]), value, rtol=1e-3, err_msg=name)


check_boxes()
check_channels()
check_scores()
print("all scalars behaved")
