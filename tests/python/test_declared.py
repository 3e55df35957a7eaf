"""What a file or an xarray object declares is believed, and Python and the command read alike."""

import json
import shutil
import zipfile
from pathlib import Path

import h5py
import netCDF4
import numpy as np
import people
import pytest
import xarray as xr
from conftest import command
from people import BOX, CENTRES, LAYER, NODES, field, mesh
from strict import assert_allclose, assert_array_equal

import whorls

FLOW = people.box(*mesh(NODES, NODES, NODES))
HEAT = people.heat(*mesh(NODES, NODES, NODES))
HEATED = BOX | {"scalars": {"heat": {"prandtl": 1}}}
LEVELS = (np.arange(12) + 0.5) / 12

pytestmark = pytest.mark.filterwarnings("error::whorls.WhorlsWarning", "ignore:.*is a software adapter")


@pytest.fixture(autouse=True)
def inputs(desk):
    people.boxes()
    people.layers()


def velocity(start, case=BOX):
    return whorls.Simulation(case, velocity=start).velocity()


def heat(start):
    return whorls.Simulation(HEATED, scalars={"heat": start}).scalars()["heat"]


def refused(words, read, start):
    with pytest.raises(whorls.InputError, match=words) as caught:
        read(start)
    assert "damaged" not in str(caught.value)


@pytest.mark.parametrize("name", ["renamed.nc", "downwards.nc", "classic.nc", "unsigned.nc"])
def test_a_file_gives_the_same_by_its_path_and_through_xarray_and_netcdf4(name):
    tolerance = 2e-4 if name == "unsigned.nc" else 1e-5
    with xr.open_dataset(name) as data, xr.open_dataset(name, decode_cf=False) as raw, netCDF4.Dataset(name) as file:
        for start in [Path(name), data, raw, [data.u, data.v, data.w], [file["u"], file["v"], file["w"]]]:
            assert_allclose(velocity(start), FLOW, atol=tolerance)
        for start in [Path(name), data, data.heat, raw.heat, file["heat"]]:
            assert_allclose(heat(start), HEAT, atol=tolerance)


def test_each_array_has_its_own_dimensions_and_directions():
    with xr.open_dataset("renamed.nc") as data:
        data = data.load()
    assert_allclose(heat(xr.DataArray(HEAT.T, dims=["Z", "Y", "X"])), HEAT, atol=1e-5)
    assert_allclose(heat(xr.DataArray(HEAT.T[None], dims=["time", "z", "y", "x"])), HEAT, atol=1e-5)
    mixed = [data.u.transpose("yC", "xC", "zC"), data.v.sortby("xC", ascending=False), data.w]
    assert_allclose(velocity(mixed), FLOW, atol=1e-5)
    assert_allclose(velocity(data[["u", "v", "w"]].to_array().transpose(..., "variable")), FLOW, atol=1e-5)
    deep = data.assign_coords(zC=7 - data.zC).sortby("zC").rename(zC="k", xC="i", yC="j")
    deep.k.attrs["positive"] = "down"
    deep.i.attrs["axis"] = "X"
    deep.j.attrs["axis"] = "Y"
    deep.to_netcdf("deep.nc")
    for start in [deep, Path("deep.nc")]:
        assert_allclose(velocity(start), FLOW, atol=1e-5)
        assert_allclose(heat(start), HEAT, atol=1e-5)


def test_the_dimension_scales_of_hdf5_give_the_axes_and_their_directions():
    with h5py.File("tasks.h5", "w") as file:
        tasks = file.create_dataset("tasks/heat", data=np.array([0 * HEAT.T, HEAT.T[::-1]]))
        for axis, (label, places) in enumerate(zip("tzyx", [[0.0, 1.0], NODES[::-1], NODES, NODES])):
            file[f"scales/{label}_hash_1"] = places
            file[f"scales/{label}_hash_1"].make_scale(label)
            tasks.dims[axis].attach_scale(file[f"scales/{label}_hash_1"])
    assert_allclose(heat(field("tasks.h5", index=-1)), HEAT, atol=1e-5)


def test_a_key_overrules_the_names_and_the_data_do_not():
    lying = xr.Dataset({name: (list("zyx"), values) for name, values in zip("uvw", FLOW)})
    assert_allclose(velocity(field(lying, axes="xyz")), FLOW, atol=1e-5)
    with pytest.warns(whorls.WhorlsWarning, match="order xyz. Check `initial.axes`"):
        velocity(lying)
    padded = np.pad(HEAT, [(0, 0), (0, 0), (1, 2)])[..., ::-1]
    backwards = xr.DataArray(padded, {"z": np.arange(9, -2, -1) * np.pi / 4}, list("xyz"))
    assert_allclose(heat(field(backwards, trim=[0, 0, [2, 1]])), HEAT, atol=1e-5)


def test_coordinates_give_the_stagger_the_faces_and_the_walls():
    exact = people.layer(*mesh(CENTRES, CENTRES, LEVELS))
    with xr.open_dataset("ocean.nc") as ocean:
        for start in [field("faces-first.nc", stagger=-0.5), field("faces-first.nc"), field("ocean.nc"), ocean]:
            assert_allclose(velocity(start, LAYER), exact, atol=5e-3)
    # Only w is staggered here, and the cells grow upwards, so that the first and the last centre tell no wall.
    faces = np.linspace(0, 1, 41) ** 1.4
    centres = (faces[1:] + faces[:-1]) / 2
    u, v, _ = people.layer(*mesh(CENTRES, CENTRES, centres))
    w = people.layer(*mesh(CENTRES, CENTRES, faces[:-1]))[2]
    arrays = {"u": (["x", "y", "z"], u), "v": (["x", "y", "z"], v), "w": (["x", "y", "zh"], w)}
    assert_allclose(velocity(xr.Dataset(arrays, {"z": centres, "zh": faces[:-1]}), LAYER), exact, atol=2e-3)
    # In this box each component lies half a cell along its axis.
    shifted = {
        "u": (["xh", "y", "z"], people.box(*mesh(CENTRES, NODES, NODES))[0]),
        "v": (["x", "yh", "z"], people.box(*mesh(NODES, CENTRES, NODES))[1]),
        "w": (["x", "y", "zh"], people.box(*mesh(NODES, NODES, CENTRES))[2]),
    }
    places = dict.fromkeys("xyz", NODES) | dict.fromkeys(["xh", "yh", "zh"], CENTRES)
    assert_allclose(velocity(xr.Dataset(shifted, places)), FLOW, atol=1e-5)


def test_planes_that_are_alike_are_dropped_only_where_the_grid_or_the_coordinates_allow():
    assert_allclose(whorls.Simulation("slab.json").scalars()["heat"].mean(), 0.5, atol=1e-4)
    closed = np.pad(HEAT, (0, 1), mode="wrap")
    assert_allclose(heat(xr.DataArray(closed, dict.fromkeys("xyz", np.arange(9) * np.pi / 4))), HEAT, atol=1e-5)
    with pytest.warns(whorls.WhorlsWarning, match="repeats the first"):
        assert_allclose(heat(closed), HEAT, atol=1e-5)
    slab = xr.DataArray(np.load("slab.npy"), dict.fromkeys("xyz", np.arange(16) * np.pi / 8))
    assert_allclose(heat(slab).mean(), 0.5, atol=1e-4)


def test_a_scalar_that_holds_its_mean_gradient_is_warned_of():
    with pytest.warns(whorls.WhorlsWarning, match="not periodic along z.*`gradient`.*twice"):
        whorls.Simulation("whole-temperature.json")
    with pytest.warns(whorls.WhorlsWarning, match="not periodic along z"):
        heat(Path("whole-temperature.npy"))


def test_an_index_picks_one_field_of_a_series():
    for read, expected in [(velocity, FLOW), (heat, HEAT)]:
        refused("`initial.index`", read, field("series.nc"))
        refused("from 0 to 2", read, field("series.nc", index=3))
        for index, share in [(0, 1 / 3), ([1], 1 / 2), (-1, 1)]:
            assert_allclose(read(field("series.nc", index=index)), share * expected, atol=1e-5)
    series = np.multiply.outer(np.arange(1.0, 7).reshape(2, 3), np.moveaxis(FLOW, 0, -1))
    np.save("series.npy", series)
    np.save("fortran.npy", np.asfortranarray(series))
    np.savez_compressed("series.npz", u=series)
    with h5py.File("series.h5", "w") as file:
        file.create_dataset("u", data=series, chunks=(1, 2, 4, 8, 8, 3))
    for path in ["series.npy", "fortran.npy", "series.npz", "series.h5"]:
        assert_allclose(velocity(field(path, index=[1, -2])), 5 * FLOW, atol=1e-4)
    refused("each of its 2 leading axes", velocity, field("series.npy", index=1))
    assert_allclose(velocity(field(series[:1], index=[0, 2])), 3 * FLOW, atol=1e-4)
    assert_allclose(heat(field(np.stack([0 * HEAT, HEAT], axis=-1), axes="xyzt", index=1)), HEAT, atol=1e-5)
    refused("three times.*`initial.index`", heat, np.array([HEAT] * 3))
    refused("Remove `initial.index`", heat, field(HEAT, index=0))
    settings = {"initial": field("series.nc")}
    energies = whorls.sweep(BOX, {"initial.index": [1, 2]}, "sweep", settings).results["energy"]
    assert_allclose(4 * energies[0], energies[1], rtol=1e-5)


def test_each_component_may_have_a_file_or_an_entry_of_its_own():
    files = ["u.npy", "v.npy", "w.npy"]
    np.savez("three.npz", **dict(zip("uvw", FLOW)), label="a run")
    with xr.open_dataset("downwards.nc") as data:
        for name in "uvw":
            data[[name]].to_netcdf(f"{name}.nc")
    starts = [
        field(files),
        field([Path(name) for name in files]),
        field(["u.nc", "v.nc", "w.nc"]),
        dict(zip("uvw", FLOW)),
        np.load("three.npz"),
        field(["renamed.nc"] * 3),
    ]
    for start in starts:
        assert_allclose(velocity(start), FLOW, atol=1e-5)
    refused("absent.npy", velocity, field([*files[:2], "absent.npy"]))
    refused("a list of three", velocity, field(files[:2]))
    Path("moved").mkdir()
    for name in files:
        shutil.move(name, "moved")
    Path("moved/case.json").write_text(json.dumps(BOX | {"initial": field(files)}))
    assert command("run", "moved/case.json", "-o", "out").returncode == 0
    assert command("run", "moved/case.json", "-o", "out", "--resume", "--set", "time.end=2e-7").returncode == 0
    other = "initial.path=" + json.dumps(["moved/w.npy", "moved/v.npy", "moved/u.npy"])
    assert "initial.path" in command("run", "moved/case.json", "-o", "out", "--resume", "--set", other).stderr


@pytest.mark.parametrize("chunks", [None, (4, 4, 3)])
def test_an_array_that_was_never_written_is_named(chunks):
    with h5py.File("half.h5", "w") as file:
        for name in "uvp":
            file[name] = FLOW[0]
        unfinished = file.create_dataset("w", FLOW[0].shape, "f8", chunks=chunks)
        if chunks:
            unfinished[..., :6] = FLOW[2, ..., :6]
    refused("of w was never written", velocity, field("half.h5"))


def test_a_record_that_one_array_lacks_is_refused_and_the_others_are_read():
    with netCDF4.Dataset("series.nc", "a") as file:
        file.createVariable("time", "f8", ["time"])[:] = np.arange(4)
        file["u"][3] = file["v"][3] = 0
    refused("of w was never written", velocity, field("series.nc", index=-1))
    assert_allclose(velocity(field("series.nc", index=2)), FLOW, atol=1e-5)


def test_other_formats_are_read_or_named():
    Path("store.zarr").mkdir()
    Path("store.zarr/.zgroup").write_text('{"zarr_format": 2}')
    with h5py.File("linked.h5", "w") as file:
        file["u"] = h5py.ExternalLink("part.h5", "u")
    names = {
        "field.mat": "MATLAB",
        "net.pt": "PyTorch",
        "virtual.h5": "virtual",
        "store.zarr": "Zarr",
        "linked.h5": "part.h5",
    }
    for path, words in names.items():
        refused(words, velocity, field(path))
    with zipfile.ZipFile("mac.zip", "w") as archive:
        for name in "uvw":
            archive.write(f"{name}.npy", f"fields/{name}.npy")
            archive.writestr(f"__MACOSX/fields/._{name}.npy", b"\0\5\x16\7")
    with h5py.File("block.h5", "w", userblock_size=1 << 16) as file:
        file["velocity"] = FLOW
    for path in ["mac.zip", "block.h5"]:
        assert_allclose(velocity(field(path)), FLOW, atol=1e-5)


def packed_heat(kind, is_unsigned):
    """The scalar as numbers of this type, the attributes that unpack them, and three numbers beyond those in use.

    The first of the three lies below the scalar's numbers, and the others lie above.
    """
    meant = np.dtype(f"u{kind.itemsize}") if is_unsigned else kind
    attributes = {"_Unsigned": "true"} if is_unsigned else {}
    if kind.kind == "f":
        return HEAT.astype(kind), attributes, np.array([-9, 8, 9]).astype(kind)
    limits = np.iinfo(meant)
    attributes["scale_factor"] = 3 / (limits.max - limits.min)
    attributes["add_offset"] = -1.5 if meant.kind == "u" else 0.0
    numbers = np.round((HEAT - attributes["add_offset"]) / attributes["scale_factor"])
    outside = np.array([limits.min, limits.max - 2, limits.max - 1], meant)
    return numbers.astype(meant).view(kind), attributes, outside.view(kind)


def write_netcdf_at_random(random, path):
    """A NetCDF file of the scalar, in some layout, type and packing, and often with a hole. Returns its axes' order."""
    version = random.choice(["NETCDF4", "NETCDF3_CLASSIC", "NETCDF3_64BIT_OFFSET", "NETCDF3_64BIT_DATA"])
    kinds = ["f4", "f8", "i1", "i2", "i4"]
    if version in ("NETCDF4", "NETCDF3_64BIT_DATA"):
        kinds += ["u1", "u2", "u4"]
    kind = np.dtype(random.choice(kinds))
    is_unsigned = kind.kind == "i" and random.random() < 0.4
    numbers, attributes, outside = packed_heat(kind, is_unsigned)

    # A hole is marked by one of three attributes, or else by a fill value.
    marks = [{"missing_value": outside[1:]}, {"valid_range": outside[:2]}, {"valid_max": outside[1]}, {}]
    mark = marks[random.integers(4)]
    attributes |= mark
    fill = None if mark else outside[random.choice([0, 2])]
    if random.random() < 0.4:
        hole = tuple(random.integers(8, size=3))
        numbers[hole] = outside[2] if fill is None else fill

    order = random.permutation(3)
    dimensions = ["xyz"[axis] for axis in order]
    numbers = numbers.transpose(order)
    with netCDF4.Dataset(path, "w", format=version) as file:
        file.createDimension("time", None)
        for place, name in enumerate(dimensions):
            step = random.choice([1, -1])
            file.createDimension(name, 8)
            file.createVariable(name, "f4", [name])[:] = NODES[::step]
            if step < 0:
                numbers = np.flip(numbers, place)
        is_compressed = random.random() < 0.5
        variable = file.createVariable("heat", kind, ["time", *dimensions], fill_value=fill, zlib=is_compressed)
        variable.set_auto_maskandscale(False)
        variable.setncatts(attributes)
        variable[0] = 0 * numbers
        variable[1] = numbers
    return order


def test_any_layout_type_and_packing_is_read_as_netcdf4_reads_it():
    random = np.random.default_rng(1)
    holes = 0
    for _ in range(60):
        order = write_netcdf_at_random(random, "random.nc")
        with netCDF4.Dataset("random.nc") as file:
            expected = file["heat"][1].transpose(np.argsort(order))
            ascending = [np.argsort(file[axis][:]) for axis in "xyz"]
            expected = expected[np.ix_(*ascending)]
        if np.ma.is_masked(expected):
            holes += 1
            refused("missing value", heat, field("random.nc", index=1))
        else:
            assert_allclose(expected, HEAT, atol=0.01)
            assert_allclose(heat(field("random.nc", index=1)), heat(expected), atol=2e-6)
    assert 15 < holes < 35


def test_a_masked_variable_is_refused_and_a_zero_fill_in_reals_is_said_aloud():
    with netCDF4.Dataset("renamed.nc", "a") as file:
        file["heat"][0, 0, 0] = np.ma.masked
        refused("missing value", heat, file["heat"])
        file.createVariable("zeros", "f8", file["heat"].dimensions, fill_value=0)[:] = HEAT.T
    with pytest.warns(whorls.WhorlsWarning, match="call 0 a hole"):
        assert_allclose(heat(field("renamed.nc", arrays="zeros")), HEAT, atol=1e-5)


def test_a_run_that_an_earlier_version_began_from_a_dataset_resumes():
    data = xr.Dataset({name: (list("xyz"), values) for name, values in zip("uvw", FLOW)})
    # That version stacked the arrays, and so gave their file the name of the plain array's.
    whorls.run(BOX, "out", {"initial": FLOW})
    assert whorls.run(BOX, "out", {"initial": data, "time.end": 2e-7}, resume=True).summary["time"] == 2e-7
    assert_array_equal(np.load(next(Path("out/inputs").iterdir())), FLOW)
    whorls.run(BOX, "out", {"initial": data}, force=True)
    assert [path.suffix for path in Path("out/inputs").iterdir()] == [".npz"]


def random_storage(random, shape):
    """The options of h5py for an array of this shape, which is more often in chunks than whole."""
    if random.random() >= 0.7:
        return {}
    chunks = tuple(int(random.integers(1, count + 1)) for count in shape)
    compression = random.choice([None, "gzip"])
    shuffle, fletcher32 = random.integers(2, size=2)
    can_grow = random.random() < 0.3
    return {
        "chunks": chunks,
        "compression": compression,
        "shuffle": bool(shuffle),
        "fletcher32": bool(fletcher32),
        "maxshape": (None, *shape[1:]) if can_grow else None,
    }


def write_hdf5_at_random(random, path):
    """The velocity in some layout, type and storage of HDF5. Returns the keys that pick it, and what it should be."""
    kind = np.dtype(random.choice(["<f4", ">f4", "<f8", ">f8", "<i2", ">i4", "<i8"]))
    scale = 1e-3 if kind.kind == "i" else 1.0
    values = (FLOW / scale).astype(kind)
    expected = scale * values.astype(float)
    keys = {"axes": "xyz"}
    if random.random() < 0.5:
        values = values.transpose(0, 3, 2, 1)
        keys["axes"] = "zyx"
    # The components are arrays apart, or else the first or the last axis of one array.
    layouts = {
        "apart": dict(zip("uvw", values)),
        "first": {"velocity": values},
        "last": {"velocity": np.moveaxis(values, 0, -1)},
    }
    arrays = layouts[random.choice(list(layouts))]
    if random.random() < 0.5:
        arrays = {name: np.array([0 * array, array]) for name, array in arrays.items()}
        keys["index"] = 1

    version = random.choice(["earliest", "latest"])
    tracks_order = bool(random.integers(2))
    with h5py.File(path, "w", libver=version, track_order=tracks_order) as file:
        group = file.create_group("run/fields") if random.random() < 0.5 else file
        for name, array in arrays.items():
            dataset = group.create_dataset(name, data=array, dtype=kind, **random_storage(random, array.shape))
            dataset.attrs["scale_factor"] = scale
    return keys, expected


@pytest.mark.filterwarnings("ignore::whorls.WhorlsWarning")
def test_any_layout_type_and_storage_is_read_as_h5py_wrote_it():
    random = np.random.default_rng(2)
    for _ in range(40):
        keys, expected = write_hdf5_at_random(random, "random.h5")
        assert_allclose(velocity(field("random.h5", **keys)), velocity(expected), atol=1e-6 * abs(expected).max())
