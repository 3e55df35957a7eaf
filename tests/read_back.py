"""Reads three small runs back with the packages that users have. `tests/cli/tools.rs` makes the runs."""

import json
import sys
from pathlib import Path
from xml.etree import ElementTree

import jsonschema
import numpy as np
import pandas as pd
from paraview import read_grid
from strict import assert_allclose, assert_array_equal


def series(run):
    entries = ElementTree.parse(run / "fields.pvd").findall(".//DataSet")
    assert [float(entry.get("timestep")) for entry in entries] == [0, 0.1, 0.2]
    return [read_grid(run / entry.get("file")) for entry in entries]


def check_taylor_green(run, tolerance):
    axes, fields = series(run)[0]
    x, y, z = np.meshgrid(*axes, indexing="ij")
    sx, sy, sz = np.sin([x, y, z])
    cx, cy, cz = np.cos([x, y, z])
    exact = {
        "velocity": [sx * cy * cz, -cx * sy * cz, 0 * x],
        "vorticity": [-cx * sy * sz, -sx * cy * sz, 2 * sx * sy * cz],
        "pressure": (np.cos(2 * x) + np.cos(2 * y)) * (np.cos(2 * z) + 2) / 16,
        "q_criterion": ((sx * sy) ** 2 - (cx * cy) ** 2) * cz**2,
    }
    for name, values in exact.items():
        assert_allclose(fields[name], values, atol=tolerance, err_msg=f"{run} {name}")


def check_channel(run):
    axes, fields = series(run)[-1]
    lobatto = np.polynomial.legendre.Legendre.basis(16).deriv().roots()
    assert_allclose(axes[2], np.r_[0, 1 + lobatto, 2], atol=1e-12)
    assert_array_equal(np.load(run / "heights.npy"), axes[2])
    assert_allclose(fields["velocity"], np.load(run / "final.npy"), atol=1e-5)
    assert_array_equal(fields["heat"], np.load(run / "final-heat.npy"))
    assert_allclose(fields["heat"][:, :, [0, -1]] - [1, 3], 0, atol=1e-6)
    assert fields["subgrid_energy"].min() >= 0
    assert fields["subgrid_energy"].max() > 0


def check_tables(run):
    for table in run.glob("*.csv"):
        frame = pd.read_csv(table).drop(columns=["part", "direction"], errors="ignore")
        assert len(frame) > 0, table
        assert all(pd.api.types.is_numeric_dtype(kind) for kind in frame.dtypes), table


def check_checkpoint(run):
    with np.load(run / "checkpoint.npz") as checkpoint:
        assert checkpoint["format"] == 1
        assert json.loads(checkpoint["about"].item())["record"]
        assert checkpoint["history"].shape == pd.read_csv(run / "history.csv").shape
        assert np.isfinite(checkpoint["state/velocity"]).all()


def check_built_in_cases(folder, schema):
    for path in folder.glob("*.json"):
        # The first line is a comment, which JSON does not allow.
        _, text = path.read_text(encoding="utf-8").split("\n", 1)
        case = json.loads(text)
        jsonschema.validate(case | {"$schema": "schema.json"}, schema)
        assert not jsonschema.Draft7Validator(schema).is_valid(case | {"viscosty": 1})


def main():
    check_taylor_green(Path("spectral"), 1e-5)
    check_taylor_green(Path("compact"), 2e-2)
    check_channel(Path("channel"))
    schema = json.loads(Path("schema.json").read_text())
    for run in map(Path, ["spectral", "compact", "channel"]):
        check_tables(run)
        check_checkpoint(run)
        jsonschema.validate(json.loads((run / "case.json").read_text()), schema)
    check_built_in_cases(Path(sys.argv[1]), schema)
    print("read back")


main()
