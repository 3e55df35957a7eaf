import os
import signal
import subprocess
from pathlib import Path

import numpy as np
import pytest
from paraview import read_grid
from strict import assert_allclose

import whorls

PROJECT = Path(__file__).resolve().parents[2]
# The grids for which the other tests have compiled kernels.
BOX = {"grid": 8, "forcing": None, "viscosity": 0.005, "time.end": 1}
CHANNEL = {"grid": [8, 8, 17], "domain": [2, 1, 2], "viscosity": 0.02, "model": "stretched-vortex", "time.end": 0.2}
HEAT = {"scalars.heat": {"prandtl": 0.7, "gradient": [0, 0, 1]}}
STRATIFIED = BOX | {
    "solver": "spectral",
    "model": "smagorinsky",
    "grid": 16,
    "domain": [5, 6, 7],
    "scalars.heat": {"prandtl": 1, "gradient": [0, 0, 0.5], "buoyancy": 3},
    "output.fields": True,
}


@pytest.fixture(autouse=True)
def desk(tmp_path, monkeypatch):
    """An empty working directory, whose path has a space and an accent."""
    (tmp_path / "café desk").mkdir()
    monkeypatch.chdir(tmp_path / "café desk")
    monkeypatch.setenv("WHORLS_CACHE", "off")
    monkeypatch.setenv("WHORLS_TUNING", str(tmp_path / "no tuning.json"))


def pytest_configure(config):
    # A job in the background inherits an ignored Ctrl-C, and the tests that press it would never end.
    signal.signal(signal.SIGINT, signal.default_int_handler)
    config.addinivalue_line("filterwarnings", "ignore:.*is a software adapter")


def command(*arguments):
    """Runs the command as cargo builds it, with no Python in it."""
    binary = os.environ.get("WHORLS_BINARY", PROJECT / "target/debug/whorls")
    return subprocess.run([binary, *arguments], capture_output=True, text=True, check=False)


def stratified_start():
    return whorls.run("forced", "start", STRATIFIED)


def last_view(run):
    """The axes and the arrays of a run's last ParaView file."""
    return read_grid(max((run.folder / "fields").iterdir()))


def assert_near(found, expected, name, share=1e-4):
    """Within a share of the largest of the expected values."""
    expected = np.broadcast_to(expected, np.shape(found))
    assert_allclose(found, expected, rtol=0, atol=share * np.abs(expected).max(), err_msg=name)
