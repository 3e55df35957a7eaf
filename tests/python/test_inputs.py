"""Arrays, WGSL and other values of Python's in a case."""

import shutil
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from conftest import BOX, CHANNEL, HEAT, PROJECT, command
from strict import assert_allclose, assert_array_equal

import whorls

WGSL = (PROJECT / "examples/smagorinsky.wgsl").read_text()


def start(**keys):
    return whorls.Simulation("forced", BOX | HEAT, **keys)


def test_a_start_may_have_any_memory_order_and_float_type():
    source = start()
    source.advance_to(0.5)
    velocity = source.velocity()
    heat = source.scalars()["heat"]
    expected = start(velocity=velocity).velocity()
    assert_allclose(expected, velocity, atol=1e-6)
    spaced = np.zeros((3, 8, 16, 8), np.float32)
    spaced[:, :, ::-2] = velocity
    forms = [
        np.asfortranarray(velocity),
        velocity.astype(">f4"),
        spaced[:, :, ::-2],
        tuple(velocity),
        source.field(),
        source.field().transpose("z", "y", "x"),
    ]
    for form in forms:
        assert_array_equal(start(velocity=form).velocity(), expected)
    for kind, tolerance in [(np.float16, 2e-3), (np.float64, 1e-6), (np.longdouble, 1e-6)]:
        assert_allclose(start(velocity=velocity.astype(kind)).velocity(), expected, atol=tolerance)
    for form in [np.asfortranarray(heat), source.field()]:
        assert_allclose(start(velocity=velocity, scalars={"heat": form}).scalars()["heat"], heat, atol=1e-6)


def test_a_dataset_brings_its_heights_and_a_run_or_a_path_is_a_start():
    z = np.linspace(0, 2, 33)
    u = xr.DataArray(np.broadcast_to(z * (2 - z), (8, 8, 33)), {"z": z}, ["x", "y", "z"])
    field = whorls.Simulation("channel-180", CHANNEL, velocity=xr.Dataset({"u": u, "v": 0 * u, "w": 0 * u})).field()
    assert_allclose(field["u"][0, 0], field.z * (2 - field.z), atol=1e-5)
    result = whorls.run("forced", "out", BOX | {"initial": start().field()})
    for form in [result, Path("out/final.npy")]:
        assert_allclose(start(velocity=form).velocity(), np.load("out/final.npy"), atol=1e-6)
    assert whorls.run(result.case, "again").summary["energy"] == result.summary["energy"]
    assert whorls.run(result.case, "out", {"time.end": 1.5}, resume=True).summary["time"] == 1.5


@pytest.mark.filterwarnings("error:.*is taken from")
def test_a_dataset_is_read_without_a_guess():
    field = start().field()
    assert_allclose(start(velocity=field, scalars={"heat": field}).field()["u"], field["u"], atol=1e-6)


def test_a_refused_call_leaves_the_inputs_of_another_alone():
    Path("out/inputs").mkdir(parents=True)
    Path("out/inputs/field-0123456789abcdef.npy").touch()
    with pytest.raises(whorls.InputError):
        whorls.run("forced", "out", {"initial": np.ones((3, 8, 8, 8)), "viscosity": -1})
    assert [path.name for path in Path("out/inputs").iterdir()] == ["field-0123456789abcdef.npy"]


def test_a_spectrum_may_be_rows_a_pair_or_a_table():
    k = np.arange(1.0, 9.0)
    energy = 0.3 / k**2
    frame = pd.DataFrame({"k": k, "E": energy})
    indexed = [pd.DataFrame({"E": energy, "error": 0.1 * energy}, index) for index in (k, k.astype(int))]
    for table in [np.c_[k, energy], (k, energy), np.array([k, energy]), frame, frame.set_index("k"), *indexed]:
        spectrum = whorls.Simulation("forced", BOX | {"initial.table": table}).spectrum()
        assert_allclose(spectrum["energy"][:3], energy[:3], rtol=1e-5)


def test_the_folder_is_whole_even_when_it_is_moved():
    velocity = start().velocity()
    case = {
        "grid": np.array([8, 8, 8]),
        "domain": 2 * np.pi,
        "viscosity": np.float64(0.005),
        "model": {"kind": "custom", "path": WGSL, "parameters": {"c": np.float32(0.125)}},
        "initial": velocity,
        "scalars": {"heat": {"prandtl": np.int64(1), "initial": velocity[0]}},
        "time": {"end": 0.5},
        "output": {"times": np.linspace(0.1, 0.3, 2), "fields": np.False_},
    }
    whorls.run(case, Path("made"))
    with pytest.raises(whorls.InputError, match="initial.path"):
        whorls.run(case, "made", {"initial": 2 * velocity}, resume=True)
    assert len(list(Path("made/inputs").iterdir())) == 2
    shutil.move("made", "moved")
    assert command("run", "moved/case.json", "-o", "again").returncode == 0
    assert Path("again/final-heat.npy").read_bytes() == Path("moved/final-heat.npy").read_bytes()
    assert whorls.run(case, "moved", {"time.end": 0.6}, resume=True).history["time"].tolist().count(0.5) == 1


def test_a_lean_sweep_over_arrays_resumes_and_its_members_run_again():
    velocity = start().velocity()
    settings = BOX | {"output.keep": "tables"}
    for _ in range(2):
        sweep = whorls.sweep("forced", {"initial": [velocity, 2 * velocity]}, "sweep", settings, resume=True)
    assert sweep.results["initial"].str.fullmatch("field-.{8}").all()
    assert_allclose(sweep[1].history["energy"][0], 4 * sweep[0].history["energy"][0], rtol=1e-5)
    assert whorls.run("sweep/members/1/case.json", "again").summary["energy"] == sweep.results["energy"][1]
    whorls.run("forced", "lone", settings | {"initial": velocity})
    with pytest.raises(whorls.InputError, match="initial.path"):
        whorls.run("forced", "lone", settings | {"initial": 2 * velocity}, resume=True)


def test_a_closure_may_be_a_string():
    custom = whorls.run("forced", "custom", BOX | {"model": WGSL, "model.parameters.c": 0.17})
    built_in = whorls.run("forced", "built-in", BOX | {"model": "smagorinsky"})
    assert_allclose(custom.field()["u"], built_in.field()["u"], atol=1e-5)
    assert Path("custom/closure.wgsl").read_text() == WGSL
    assert not Path("custom/inputs").exists()
    with pytest.raises(whorls.InputError, match="line 2"):
        whorls.Simulation("forced", BOX | {"model": "fn closure(cell: Cell) -> Stress {\n return oops; }"})


# A list that contains itself.
LOOP = []
LOOP.append(LOOP)


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"settings": {"viscosity": np.nan}}, "viscosity"),
        ({"settings": {"viscosity": object()}}, "of type object"),
        ({"settings": {"viscosity": 1j}}, "of type complex"),
        ({"settings": {"name": "\ud800"}}, "cannot be read"),
        ({"settings": {"grid": LOOP}}, "nests deeper"),
        ({"settings": {1: 2}}, "keys are strings"),
        ({"settings": {"initial": np.zeros((3, 8, 8, 8), complex)}}, "real numbers"),
        ({"settings": {"initial": [np.zeros(2), np.zeros(3)]}}, "differ in shape"),
        ({"settings": {"initial": np.zeros((5, 8))}}, "field-"),
        ({"settings": {"initial": np.zeros((3, 0, 8, 8))}}, "field-"),
        ({"settings": {"initial": np.ma.masked_all((3, 8, 8, 8))}}, "field-"),
        ({"settings": {"initial.table": np.arange(4)}}, "pair"),
        ({"resume": True, "force": True}, "Choose one"),
        ({"max_wall": "soon"}, "such as 90m"),
    ],
)
def test_bad_input_is_an_error_and_leaves_nothing(keys, words):
    with pytest.raises(whorls.InputError, match=words):
        whorls.run("forced", "out", **keys)
    assert list(Path().iterdir()) == []


def test_an_error_has_the_message_of_the_command():
    with pytest.raises(whorls.Error) as caught:
        whorls.run("cbc", settings={"viscosty": 1})
    assert command("run", "cbc", "--set", "viscosty=1").stderr == f"error: {caught.value}\n"
    with pytest.raises(whorls.DivergedError, match="is kept"):
        whorls.run("forced", "wild", BOX | {"time.dt": 5, "time.end": 40})
    assert whorls.open("wild").summary["status"] == "diverged"
    with pytest.raises(whorls.InputError, match="holds no results"):
        whorls.open(".")
    assert whorls.Simulation("forced", BOX | {"model.j": np.inf}).case["model"]["j"] == "inf"
