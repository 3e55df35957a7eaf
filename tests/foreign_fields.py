"""Writes fields with numpy, h5py and netCDF4, and starts whorls from each.

`tests/cli/tools.rs` runs it among the inputs.
"""

import json
import os
import subprocess
from pathlib import Path

import h5py
import netCDF4
import numpy as np
from strict import assert_allclose

BOX = np.load("box-xyz.npy")
# The same field, indexed [z, y, x, component].
ZYXC = np.ascontiguousarray(BOX.T)


def start(path, code=0, case="box.json", settings=("grid=8",), **keys):
    """Runs to time 0 from the field in `path`, with these `keys` in `initial`. Returns what whorls has said."""
    initial = json.dumps({"kind": "field", "path": path} | keys)
    command = [os.environ["WHORLS"], "run", case]
    for setting in [*settings, "time.end=0", f"initial={initial}"]:
        command += ["--set", setting]
    command += ["-o", "out", "--force"]
    done = subprocess.run(command, capture_output=True, check=False)
    said = done.stderr.decode()
    assert done.returncode == code, (path, keys, said)
    assert "panicked" not in said, (path, keys, said)
    return said


def gives(expected, path, words="", tolerance=1e-5, **keys):
    said = start(path, **keys)
    assert words in said, (path, said)
    assert_allclose(np.load("out/final.npy"), expected, atol=tolerance, err_msg=f"{path} {keys} {said}")


def refused(path, words, **keys):
    said = start(path, code=2, **keys)
    assert words in said, (path, said)


def warned(path, words, **keys):
    start(path, **keys)
    warnings = json.loads(Path("out/summary.json").read_text(encoding="utf-8"))["warnings"]
    assert any(words in warning for warning in warnings), (path, warnings)


def saved(array):
    np.save("field.npy", array)
    return "field.npy"


def hdf5(arrays, libver=None, userblock_size=None, **options):
    with h5py.File("field.h5", "w", libver=libver, userblock_size=userblock_size) as file:
        for name, values in arrays.items():
            file.create_dataset(name, data=values, **options)
    return "field.h5"


def netcdf(axes, arrays, coordinates=None, kind="f4", attributes=None, **options):
    with netCDF4.Dataset("field.nc", "w", format=options.pop("format", "NETCDF4")) as file:
        file.createDimension("time", None)
        first_array = next(iter(arrays.values()))
        for axis, count in zip(axes, first_array.shape):
            file.createDimension(axis, count)
        for axis, values in (coordinates or {}).items():
            file.createVariable(axis, "f8", (axis,))[:] = values
        for name, values in arrays.items():
            variable = file.createVariable(name, kind, ("time", *axes), **options)
            variable.setncatts(attributes or {})
            variable[0] = values
    return "field.nc"


def zyx_components(velocity):
    """The arrays u, v and w, each indexed [z, y, x]."""
    return {name: component.T for name, component in zip("uvw", velocity)}


def on_grid(count, shift=0.0):
    """The box's field on `count` points an axis, with each component `shift` cells along its own axis."""
    k = np.fft.fftfreq(8, 1 / 8)
    modes = np.fft.fftn(BOX, axes=(1, 2, 3)) / 8**3
    components = []
    for component in range(3):
        waves = []
        for axis in range(3):
            points = np.arange(count) + (shift if axis == component else 0.0)
            waves.append(np.exp(2j * np.pi * np.outer(k, points) / count))
        components.append(np.einsum("abc,ax,by,cz->xyz", modes[component], *waves, optimize=True).real)
    return np.array(components)


def check_hdf5():
    with_vorticity = {"run/0/velocity": ZYXC[None], "run/0/vorticity": 2 * ZYXC}
    gives(BOX, hdf5(with_vorticity, compression="gzip", shuffle=True, fletcher32=True))
    big_endian = {f"tasks/u{axis}": part.T.astype(">f8") for axis, part in zip("xyz", BOX)}
    gives(BOX, hdf5(big_endian, libver="latest", chunks=(3, 4, 5)))
    finer = {"Velocity_0001": on_grid(16).T.round(6)}
    gives(BOX, hdf5(finer, compression="lzf", shuffle=True, userblock_size=512))
    gives(2 * BOX, hdf5({"a/u": BOX, "b/u": 2 * BOX}), arrays="/b/u")
    refused("field.h5", "`initial.arrays`, from: a/u; b/u")
    gives(BOX, hdf5(dict(zip("pqr", BOX))), arrays=["p", "q", "r"])
    refused("field.h5", "`initial.arrays`")
    refused(hdf5({"u": np.fft.rfftn(BOX, axes=(1, 2, 3))}), "irfftn")


def check_netcdf():
    uvw = zyx_components(BOX)
    gives(BOX, netcdf("zyx", uvw, zlib=True), "order zyx")
    packing = {"scale_factor": 1e-4, "add_offset": 0.5}
    gives(BOX, netcdf("zyx", uvw, kind="i2", attributes=packing), tolerance=2e-4)
    masked = uvw | {"u": np.ma.masked_greater(uvw["u"], 1)}
    refused(netcdf("zyx", masked), "missing value")
    marked = uvw | {"u": np.where(uvw["u"] > 1, -999, 0)}
    refused(netcdf("zyx", marked, attributes={"missing_value": -999.0}), "missing value")
    gives(BOX, netcdf("zyx", uvw, format="NETCDF3_CLASSIC"), "order zyx")


def check_numpy():
    np.savez_compressed("field.npz", x=np.arange(8), t=0.5, vel=np.asfortranarray(ZYXC), label="a run")
    gives(BOX, "field.npz", "taken from vel")
    refused(saved(np.array([BOX, BOX])), "several times")


def check_raw():
    ZYXC.astype(">f8").tofile("field.bin")
    gives(BOX, "field.bin", shape=[8, 8, 8, 3], dtype=">f8")
    gives(BOX, "field.bin", shape=[8, 8, 8], axes="zyxc", dtype=">f8")
    refused("field.bin", "`initial.shape`")
    refused("field.bin", "`initial.dtype`", shape=[8, 8, 8, 3], dtype="float32")
    # Fortran writes the length of each record before and after it.
    marker = np.int32(BOX[0].nbytes).tobytes()
    Path("field.bin").write_bytes(b"".join(marker + part.tobytes(order="F") + marker for part in BOX))
    gives(BOX, "field.bin", "Fortran's records", shape=[3, 8, 8, 8])


def check_damage():
    np.savez_compressed("field.npz", u=BOX)
    for path in ["field.npz", hdf5({"u": BOX}, compression="gzip")]:
        whole = Path(path).read_bytes()
        Path(path).write_bytes(whole[:-900])
        refused(path, "cut short")
        Path(path).write_bytes(whole[:-900] + bytes(100) + whole[-800:])
        refused(path, "damaged")
    for shape, chunks, words in [
        ((3, 9000, 9000, 9000), True, "limit"),
        ((3, 64, 64, 64), True, "never"),
        ((3, 64, 64, 64), None, "never"),
    ]:
        with h5py.File("field.h5", "w") as file:
            file.create_dataset("u", shape, "f4", chunks=chunks)
            file["loop"] = file["/"]
        refused("field.h5", words)


def check_layouts():
    gives(BOX, saved(BOX.transpose(0, 2, 1, 3)), "order yxz")
    gives(BOX, saved(np.pad(ZYXC, [(2, 3), (0, 1), (0, 0), (0, 0)], mode="wrap")), "halos")
    gives(BOX, saved(np.pad(BOX, [(0, 0), (1, 2), (0, 0), (1, 1)])), trim=[[1, 2], 0, 1])
    gives(BOX, saved(on_grid(8, 0.5)), "staggered grid")
    # Each component has one more face than there are cells along its axis.
    faces = []
    for axis, component in enumerate(on_grid(12, -0.5)):
        padding = [(0, 0), (0, 0), (0, 0)]
        padding[axis] = (0, 1)
        faces.append(np.pad(component, padding, mode="wrap"))
    np.savez("field.npz", *faces)
    gives(BOX, "field.npz", "faces")
    warned(saved(on_grid(24)[:, :12, :12, :12]), "not periodic")
    warned(hdf5({"u": on_grid(24)[:, :12, :12, :12].T}), "cut-out")
    warned(saved(on_grid(8, 0.5)), "Check `initial.stagger`", stagger=0)
    warned(saved(BOX * np.array([1, 2, 0.5]).reshape(3, 1, 1, 1)), "1 : 2 : 0.5")
    refused(saved(np.random.default_rng(1).normal(size=(8, 8, 8, 3))), "`initial.axes`")


def check_misleading_fields():
    """Fields whose layout could be guessed wrongly from their values."""
    centres = 2 * np.pi * (np.arange(8) + 0.5) / 8
    x, y, z = np.meshgrid(centres, centres, centres, indexing="ij")
    refused(saved(np.stack([0 * x, np.sin(x), 0 * x], axis=-1)), "`initial.axes`")
    shear = np.array([0 * x, np.sin(x), 0 * x])
    gives(shear, netcdf("zyx", zyx_components(shear), {"z": centres}))
    # This layer is solenoidal with y and z exchanged, but only by chance.
    layer = np.array([np.sin(z), 0 * x, 0.05 * np.sin(x) * np.cos(z)])
    gives(layer, saved(layer), tolerance=0.05)
    noise = 1e-4 * np.random.default_rng(1).normal(size=(3, 17, 17, 17))
    closed = np.pad(on_grid(16), [(0, 0), (0, 1), (0, 1), (0, 1)], mode="wrap")
    gives(BOX, saved(closed + noise), "repeats the first", tolerance=1e-3)
    # Along z its first and last planes are equal, and yet neither is a repeat.
    vortex = np.array([np.sin(x) * np.cos(y) * np.cos(z), -np.cos(x) * np.sin(y) * np.cos(z), 0 * x])
    gives(vortex, saved(vortex))


def channel(heights):
    """A parabola with a solenoidal wave of no symmetry, in the domain of channel.json."""
    x, y, z = np.meshgrid(np.arange(8) * np.pi / 4, np.arange(8) * np.pi / 8, np.asarray(heights) - 1, indexing="ij")
    shape = np.polynomial.Polynomial([1, 0, -1]) ** 2 * np.polynomial.Polynomial([1, 0.5])
    slope = shape.deriv()(z)
    first_phase = x + 2 * y
    second_phase = 4 * y - x
    u = 1.5 * (1 - z**2) + slope * np.sin(first_phase) / 4
    v = slope * np.sin(second_phase) / 8
    w = -shape(z) * (np.cos(first_phase) / 4 + np.cos(second_phase) / 2)
    return np.array([u, v, w])


def check_channels():
    case = {"case": "channel.json", "settings": ["grid=[8,8,17]"]}
    keys = case | {"tolerance": 1e-4}
    exact = channel(np.r_[0, 1 + np.polynomial.legendre.Legendre.basis(16).deriv().roots(), 2])
    chebyshev = 1 - np.cos(np.pi * np.arange(25) / 24)
    centres = 1 + np.tanh(2 * (np.arange(32) - 15.5) / 16) / np.tanh(2)
    y_normal = channel(chebyshev)[[0, 2, 1]].transpose(0, 1, 3, 2)
    gives(exact, saved(exact), "Legendre", **keys)
    gives(exact, saved(channel(chebyshev)), "only if its planes lie at the Gauss-Lobatto-Chebyshev", **keys)
    gives(exact, saved(channel(chebyshev[::-1])), "upper wall", heights="chebyshev", **keys)
    gives(exact, saved(channel((np.arange(20) + 0.5) / 10)), "centres", heights="uniform", **keys)
    gives(exact, saved(channel(centres)), heights=list(centres), **keys)
    gives(exact, saved(y_normal), "`initial.wall_normal`", **keys)
    gives(exact, hdf5({"u": y_normal.T}), "order zyx", **keys)
    gives(exact, "field.h5", axes="zyxc", wall_normal="y", heights="chebyshev", **keys)
    gives(exact, netcdf("zyx", zyx_components(channel(centres)), {"z": centres - 1}), "taken from z", **keys)
    even = (np.arange(8) + 0.5) / 4
    gives(exact, netcdf("zyx", zyx_components(channel(even)), {"y": even * 2 - 0.25, "z": even}), **keys)

    stretched = 1 + np.tanh(1.2 * np.linspace(-1, 1, 33)) / np.tanh(1.2)
    warned(saved(channel(stretched)), "`initial.heights`", **case)
    warned(saved(y_normal), "Check `initial.wall_normal`", wall_normal="z", **case)
    refused(saved(channel(centres)), "from the lower wall", heights=list(centres - 1), **case)


check_hdf5()
check_netcdf()
check_numpy()
check_raw()
check_damage()
check_layouts()
check_misleading_fields()
check_channels()
print("all fields behaved")
