"""The fields and the planes of a run as lazy datasets, and the variables that a case can choose."""

import numpy as np
import pytest
from conftest import BOX, CHANNEL, HEAT, PROJECT, assert_near, last_view
from spectral import Flow, contract
from strict import assert_allclose, assert_array_equal

import whorls

TIMES = {"output.every": 0.5}
EVERYTHING = [
    "velocity",
    "vorticity",
    "eddy_viscosity",
    "stress",
    "subgrid_dissipation",
    "gradient",
    "scalars",
    "closure",
]


def tensor(fields, name):
    """From the variables that `name` gives for each pair of axes."""
    return np.array([[fields[name(i, j)] for j in range(3)] for i in range(3)], float)


@pytest.mark.parametrize(
    ("case", "settings"),
    [
        ("forced", BOX | HEAT | {"domain": [5, 6, 7], "precision": "f64"}),
        ("forced", BOX | {"solver": "compact"}),
        ("channel-180", CHANNEL | {"solver.dealias": True}),
    ],
)
def test_the_chosen_variables_are_those_of_the_file_and_agree_with_each_other(case, settings):
    run = whorls.run(case, "run", settings | {"model": "yoshizawa", "output.fields": {"variables": EVERYTHING}})
    fields = run.fields.isel(time=-1)
    axes, arrays = last_view(run)
    assert "pressure" not in fields and fields["time"] == run.summary["time"]
    for axis, points in zip("xyz", axes, strict=True):
        assert_array_equal(fields[axis], points)
    assert_array_equal(fields["v"], arrays["velocity"][1])
    assert_array_equal(fields["vorticity_z"], arrays["vorticity"][2])
    assert_array_equal(fields["tau_xz"], arrays["tau_xz"])

    jacobian = tensor(fields, lambda i, j: f"d{'uvw'[i]}_d{'xyz'[j]}")
    stress = tensor(fields, lambda i, j: "tau_" + "".join(sorted("xyz"[i] + "xyz"[j])))
    strain = (jacobian + jacobian.swapaxes(0, 1)) / 2
    deviator = stress - np.multiply.outer(np.eye(3), np.trace(stress) / 3)
    assert_near(deviator, -2 * fields["eddy_viscosity"].to_numpy() * strain, "stress")
    assert_near(fields["subgrid_dissipation"], -contract(stress, strain), "dissipation")
    assert_near(fields["vorticity_z"], jacobian[1, 0] - jacobian[0, 1], "vorticity")
    if run.case["solver"]["kind"] == "spectral":
        assert_near(jacobian, Flow([fields[name] for name in "uvw"], run.case["domain"]).jacobian, "gradient")
        assert_near(fields["heat"], run.field()["heat"], "heat")
        for name, values in run.closure_fields().items():
            assert_near(fields[name], values, name)


def test_values_are_read_only_when_they_are_used_and_any_index_works():
    run = whorls.run("forced", "run", BOX | TIMES | {"output.fields": True})
    assert run.fields["time"].to_numpy().tolist() == [0, 0.5, 1]
    whole = whorls.open("run").fields["w"].to_numpy()
    picked = run.fields["w"].isel(time=[2, 0], x=[5, 1, 1], y=3, z=slice(None, None, -2))
    assert_array_equal(picked, whole[[2, 0]][:, [5, 1, 1], 3, ::-2])
    assert_array_equal(run.fields["w"].isel(time=1, x=0, y=1, z=2), whole[1, 0, 1, 2])
    assert_near(whole[2], run.field()["w"], "w")

    first = run.folder / "fields/field-00000.vtr"
    first.write_bytes(first.read_bytes()[:3000])
    assert_array_equal(run.fields["w"].isel(time=1), whole[1])
    with pytest.raises(whorls.Error, match="has changed"):
        run.fields["w"].load()
    with pytest.raises(whorls.InputError, match="damaged"):
        whorls.open("run").fields["w"].load()
    first.unlink()
    assert_array_equal(whorls.open("run").fields["w"], whole[1:])


def test_a_variable_that_joins_on_a_resume_is_nan_before():
    whorls.run("forced", "run", BOX | {"time.end": 0.5, "output.fields": {"variables": "pressure"}})
    fields = whorls.run("forced", "run", BOX | {"output.fields": {"variables": ["u", "pressure"]}}, resume=True).fields
    assert set(fields) == {"pressure", "u", "v", "w"}
    assert fields["u"].isnull().all(["x", "y", "z"]).to_numpy().tolist() == [True, True, False]


@pytest.mark.parametrize(("case", "settings"), [("forced", BOX | HEAT), ("channel-180", CHANNEL)])
def test_what_to_netcdf_writes_starts_a_run(case, settings):
    run = whorls.run(case, "run", settings | {"output.fields": True})
    run.fields.to_netcdf("all.nc")
    run.fields.isel(time=-1).to_netcdf("last.nc")
    for number, start in enumerate([{"path": "all.nc", "index": -1}, {"path": "last.nc"}]):
        keys = ["initial", *(f"scalars.{name}.initial" for name in run.case.get("scalars", {}))]
        starts = dict.fromkeys(keys, {"kind": "field"} | start)
        again = whorls.run(case, f"again-{number}", settings | starts | {"time.end": 0, "statistics.start": 0})
        assert_near(again.field().to_array(), run.field().to_array(), "start")


def test_planes_are_cuts_of_the_fields_and_are_named_by_the_way_they_face():
    step = np.pi / 4
    settings = BOX | HEAT | TIMES | {"output.fields": True}
    run = whorls.run("forced", "level", settings | {"output.planes": [{"z": 3 * step}, {"z": step}]})
    for name in ["u", "w", "heat"]:
        assert_near(run.planes[name].transpose(*run.fields.dims), run.fields[name].isel(z=[1, 3]), name)

    run = whorls.run("forced", "mixed", settings | {"output.planes": [{"z": step}, {"x": 2 * step}]})
    assert run.planes["v_yz"].dims == ("time", "x_plane", "y", "z")
    assert_near(run.planes["v_yz"].sel(x_plane=2 * step), run.fields["v"].isel(x=2), "v")
    assert_near(run.planes["heat_xy"].sel(z_plane=step), run.fields["heat"].isel(z=1), "heat")


def test_folders_of_earlier_releases_open_with_what_they_have():
    runs = [whorls.open(path.parent) for path in sorted((PROJECT / "tests/data").glob("*/*/summary.json"))]
    assert len(runs) >= 8
    for run in runs:
        if (run.folder / "final.npy").exists():
            assert run.fields["time"][-1] == run.summary["time"]
            assert_allclose(run.fields["u"][-1].mean(), run.field()["u"].mean(), atol=1e-4)
        assert len(run.planes) == 0 or np.isfinite(run.planes.to_array()).all()
        assert run.histograms.empty


def test_a_wrong_variable_is_refused_and_one_of_another_closure_is_left_out():
    with pytest.raises(whorls.InputError, match="Did you mean `vorticity`"):
        whorls.run("forced", "wrong", BOX | {"output.fields": {"variables": ["vorticty"]}})
    with pytest.warns(whorls.WhorlsWarning, match="has no `eddy_viscosity`"):
        run = whorls.run("forced", "run", BOX | {"output.fields.variables": ["eddy_viscosity", "q_criterion"]})
    assert list(run.fields) == ["q_criterion"]
