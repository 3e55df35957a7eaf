"""Runs and sweeps, and what is read from their folders."""

import json
import os
import shutil
import subprocess
import sys
import textwrap
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from conftest import BOX, CHANNEL, HEAT, PROJECT, command
from strict import assert_allclose, assert_array_equal

import whorls


def as_flags(settings):
    return [f"--set={key}={json.dumps(value)}" for key, value in settings.items()]


def test_python_and_the_command_give_the_same_bits():
    flags = as_flags(BOX | HEAT)
    assert command("run", "forced", *flags, "-o", "command").returncode == 0
    subprocess.run([Path(sys.executable).with_name("whorls"), "run", "forced", *flags, "-o", "script"], check=True)
    result = whorls.run("forced", settings=BOX | HEAT)
    for name in ["final.npy", "final-heat.npy", "history.csv", "spectra.csv", "case.json"]:
        versions = {Path(folder, name).read_bytes() for folder in ["command", "script", "runs/forced"]}
        assert len(versions) == 1, name
    assert result.summary["energy"] == result.history["energy"].iloc[-1]
    assert result.profiles.empty
    with whorls.Simulation("forced", BOX | HEAT) as simulation:
        assert simulation.advance_to(1)["heat_variance"] == result.summary["heat_variance"]
        assert simulation.velocity().tobytes() == np.load("command/final.npy").tobytes()
        assert simulation.field().identical(result.field())
        # The stretched vortex has neither of these.
        empty = ["eddy_viscosity", "dynamic_coefficient"]
        assert simulation.history[empty].isna().all(axis=None)
        assert result.history[empty].isna().all(axis=None)
        assert_array_equal(simulation.history.drop(columns=empty), result.history.drop(columns=empty))
        last = result.spectra.query("time == 1 and part == 'resolved'")
        assert_array_equal(simulation.spectrum()[["k", "energy", "heat"]], last[["k", "energy", "heat"]])
    with pytest.raises(whorls.Error, match="closed"):
        simulation.velocity()


def test_fields_have_their_true_coordinates():
    settings = BOX | {"solver": "compact", "initial": "taylor-green", "time.end": 0}
    field = whorls.run("forced", "compact", settings).field()
    assert_allclose(field["u"], np.sin(field.x_face) * np.cos(field.y) * np.cos(field.z), atol=1e-6)
    assert_allclose(field["v"], -np.cos(field.x) * np.sin(field.y_face) * np.cos(field.z), atol=1e-6)
    field = whorls.run("channel-180", "channel", CHANNEL).field()
    lobatto = np.polynomial.legendre.Legendre.basis(16).deriv().roots()
    assert_allclose(field["u"].sel(x=0, y=0).z, np.r_[0, 1 + lobatto, 2], atol=1e-12)
    assert field.time == 0.2


def test_a_sweep_comes_as_one_table_and_marks_what_diverged():
    vary = {"viscosity": np.array([0.005, 0.05]), "initial.seed": range(2)}
    sweep = whorls.sweep("forced", vary=vary, out="sweep", settings=BOX)
    pd.testing.assert_frame_equal(sweep.results, pd.read_csv("sweep/results.csv"), check_dtype=False)
    rows = sweep.history.query("viscosity == 0.05 and `initial.seed` == 0")
    assert_array_equal(rows["energy"], sweep[2].history["energy"])
    assert set(rows["member"]) == {2}
    assert len(sweep.spectra) == sum(len(member.spectra) for member in sweep)
    assert_allclose(sweep.pool(1).summary["energy"], sweep.results["energy"][2:].mean())
    assert sweep.pooled["energy"][1] == sweep.pool(1).summary["energy"]
    assert "srcdoc" in sweep._repr_html_()
    with pytest.warns(whorls.WhorlsWarning, match="diverged"):
        wild = whorls.sweep("forced", {"time.dt": [0.25, 5]}, "wild", BOX | {"time.end": 40, "output.keep": "tables"})
    assert list(wild.results["status"]) == ["done", "diverged"]
    with pytest.raises(whorls.InputError, match="output.keep"):
        wild[0].field()
    half = whorls.sweep("forced", {"initial.seed": "0..2"}, "half", BOX, shard="1/2")
    assert list(half.results["status"]) == ["pending", "done"]
    assert set(half.history["member"]) == {1}


def test_folders_of_the_first_format_open_without_a_device():
    shutil.copytree(PROJECT / "tests/data/format-1", "old")
    script = textwrap.dedent("""
        import whorls
        assert whorls.devices().empty
        channel, compact, sweep = (whorls.open(f"old/{name}") for name in ["channel", "compact", "sweep"])
        assert channel.field().z[-1] == channel.case["domain"][2] and len(channel.profiles) == 9
        assert compact.field()["w"].dims == ("x", "y", "z_face")
        assert list(sweep.history.groupby("member")["energy"].last()) == list(sweep.results["energy"])
        try:
            whorls.run("cbc")
        except whorls.DeviceError:
            print("no device")
    """)
    absent = {"VK_ICD_FILENAMES": "absent.json", "VK_DRIVER_FILES": "absent.json", "WGPU_BACKEND": "vulkan"}
    ended = subprocess.run(
        [sys.executable, "-c", script], env=os.environ | absent, capture_output=True, text=True, check=False
    )
    assert ended.stdout == "no device\n", ended.stderr


def test_a_result_never_passes_off_a_later_run_as_its_own():
    first = whorls.run("forced", "out", BOX)
    second = whorls.run("forced", "out", BOX | {"initial.seed": 1}, force=True)
    assert first.history["energy"].iloc[-1] == first.summary["energy"] != second.summary["energy"]
    with pytest.raises(whorls.Error, match="Open them again"):
        first.field()
    before = whorls.sweep("forced", {"model.j": [1, np.inf], "initial.seed": [0, 1]}, "sweep", BOX)
    assert list(before.results.merge(before.pooled, on="model.j")["model.j"]) == [1, 1, np.inf, np.inf]
    whorls.sweep("forced", {"model.j": [2]}, "sweep", BOX, force=True)
    with pytest.raises(whorls.Error, match="Open them again"):
        len(before.history)


def test_apriori_gives_the_table_of_the_command():
    result = whorls.run("forced", "dns", BOX)
    assert command("apriori", "dns", "--model", "smagorinsky", "--width", "2", "-o", "scores.csv").returncode == 0
    expected = pd.read_csv("scores.csv")
    pd.testing.assert_frame_equal(whorls.apriori(result, "smagorinsky", 2), expected, rtol=1e-14)
    found = whorls.apriori(result.field(), ["smagorinsky"], np.array([2]), settings={"viscosity": 0.005})
    pd.testing.assert_frame_equal(found, expected)
    assert len(whorls.devices()) > 0


def test_the_gpu_plans_are_those_of_the_command():
    settings = BOX | {"model": "smagorinsky"}
    flags = as_flags(settings)
    assert command("run", "forced", *flags, "--gpu-plans", "-o", "command").returncode == 0
    expected = whorls.open("command").field()
    assert whorls.run("forced", "lone", settings, gpu_plans=True).field().identical(expected)
    sweep = whorls.sweep("forced", {"initial.seed": [0, 1]}, "sweep", settings, gpu_plans=True)
    assert sweep[0].field().identical(expected)
    simulation = whorls.Simulation("forced", settings, gpu_plans=True)
    simulation.advance_to(1)
    assert_array_equal(simulation.velocity(), np.load("command/final.npy"))
