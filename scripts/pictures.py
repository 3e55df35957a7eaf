"""Makes the manual's pictures again, from the commands of docs/gallery.md: python pictures.py"""

import io
import re
import subprocess
import sys
from collections.abc import Callable
from pathlib import Path
from typing import Any

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from PIL import Image

import whorls

PROJECT = Path(__file__).resolve().parent.parent
WORK = PROJECT / "target/pictures"
PICTURES = PROJECT / "docs/pictures"

BLUE = "#0072b2"
ORANGE = "#d55e00"
GREEN = "#009e73"
GREY = "#999999"
PALETTE_SIZE = 96
STYLE: dict[Any, Any] = {"font.size": 9, "legend.frameon": False, "axes.spines.top": False, "axes.spines.right": False}
POINTS: dict[str, Any] = {"linestyle": "", "marker": "o", "markersize": 4, "markerfacecolor": "none"}


def published(name: str) -> pd.DataFrame:
    return pd.read_csv(PROJECT / f"data/{name}.csv", comment="#")


def derivative(values: xr.DataArray, axis: int) -> xr.DataArray:
    """Along one axis of a box, by Fourier transform."""
    coordinates = values["xyz"[axis]]
    spacing = float(coordinates[1])
    wavenumbers = 2 * np.pi * np.fft.fftfreq(coordinates.size, spacing)
    other_axes = [other for other in range(3) if other != axis]
    modes = np.fft.fft(values.to_numpy(), axis=axis) * np.expand_dims(1j * wavenumbers, other_axes)
    return values.copy(data=np.fft.ifft(modes, axis=axis).real)


def vorticity(field: xr.Dataset, axis: int) -> xr.DataArray:
    """The component ∂u_k/∂x_j − ∂u_j/∂x_k in a box, where j and k are the axes that follow this one."""
    velocity = [field["u"], field["v"], field["w"]]
    j = (axis + 1) % 3
    k = (axis + 2) % 3
    return derivative(velocity[k], j) - derivative(velocity[j], k)


def draw_cut(axes: Axes, cut: xr.DataArray, title: str) -> None:
    """The cut's points must be evenly spaced."""
    across, up = map(str, cut.dims)
    values = (cut - cut.mean()).to_numpy().T
    # The few strongest values would leave the rest pale.
    limit = float(np.quantile(abs(values), 0.99))
    extent = (0, float(cut[across][-1]), 0, float(cut[up][-1]))
    axes.imshow(values, "RdBu_r", vmin=-limit, vmax=limit, origin="lower", extent=extent, interpolation="lanczos")
    axes.set(title=title, xlabel=across, ylabel=up, xticks=[], yticks=[])


def resolved(spectra: pd.DataFrame, run: whorls.Run) -> pd.DataFrame:
    """The complete shells of one spectrum."""
    shells = run.case["grid"][0] // 2 - 1
    return spectra[spectra["k"] > 0].head(shells)


def decay(run: whorls.Run, cut: Axes, plot: Axes) -> None:
    draw_cut(cut, vorticity(run.field(), 1).isel(y=0), "Vorticity")
    measured = published("cbc1971")
    computed = [spectra for _, spectra in run.spectra.groupby("time")]
    stations = [42, 98, 171]
    colours = [BLUE, ORANGE, GREEN]
    for spectra, column, station, colour in zip(computed, measured.columns[1:], stations, colours, strict=True):
        plot.loglog("k", "energy", data=resolved(spectra, run), color=colour, label=f"tU/M = {station}")
        plot.loglog(measured["k"], measured[column], color=colour, **POINTS)
    plot.set(
        title="Spectra, with the experiment as points",
        xlabel="k in 1/cm",
        ylabel="E(k) in cm³/s²",
        xlim=(0.1, 4),
        ylim=(4, 700),
    )


def taylor_green(run: whorls.Run, cut: Axes, plot: Axes) -> None:
    draw_cut(cut, vorticity(run.field(), 0).isel(x=4), "Vorticity")
    history = run.history
    known = published("taylor-green-1600").query("time <= 10")
    plot.plot(history["time"], history["dissipation"] + history["subgrid_dissipation"], color=BLUE, label="whole")
    plot.plot(history["time"], history["subgrid_dissipation"], color=ORANGE, label="the closure's part")
    plot.plot(known["time"], known["decay_rate"], color="black", label="direct simulation", **POINTS)
    plot.set(title="Dissipation", xlabel="time")


def draw_mean_spectrum(run: whorls.Run, plot: Axes) -> None:
    plot.loglog("k", "energy", data=resolved(run.mean_spectrum, run), color=BLUE, label="energy")
    plot.loglog("k", "energy", "--", data=published("kolmogorov"), color=GREY, label="Kolmogorov")
    plot.set(title="Mean spectrum", xlabel="k", xlim=(0.9, 20), ylim=(1e-3, 2))


def forced(run: whorls.Run, cut: Axes, plot: Axes) -> None:
    draw_cut(cut, vorticity(run.field(), 1).isel(y=0), "Vorticity")
    draw_mean_spectrum(run, plot)


def forced_scalar(run: whorls.Run, cut: Axes, plot: Axes) -> None:
    field = run.field()
    # The field holds only the departure from a mean gradient of 1 along z.
    temperature = field["heat"] + field["z"]
    draw_cut(cut, temperature.isel(y=0), "Temperature")
    draw_mean_spectrum(run, plot)
    plot.loglog("k", "heat", data=resolved(run.mean_spectrum, run), color=ORANGE, label="temperature")


def rotating(run: whorls.Run, cut: Axes, plot: Axes) -> None:
    draw_cut(cut, vorticity(run.field(), 2).isel(y=0), "Vertical vorticity")
    last = resolved(run.spectra[run.spectra["time"] == run.summary["time"]], run)
    for way, colour in [("horizontal", BLUE), ("vertical", ORANGE)]:
        plot.loglog(last["k"], last[f"energy_{way}"], color=colour, label=way)
    plot.set(title="Energy against each wavenumber", xlabel="k")


def stratified(run: whorls.Run, cut: Axes, plot: Axes) -> None:
    draw_cut(cut, run.field()["u"].isel(y=0), "Horizontal velocity")
    for column, label, colour in [("energy", "kinetic", BLUE), ("potential_energy", "potential", ORANGE)]:
        plot.plot(run.history["time"], run.history[column], color=colour, label=label)
    plot.set(title="Energy", xlabel="time")


def draw_mean_velocity(run: whorls.Run, plot: Axes, table: str) -> None:
    plot.semilogx("z_plus", "u_plus", data=run.profiles.query("z_plus > 0.9"), color=BLUE, label="whorls")
    known = published(table).query("z_plus > 0.9")
    plot.semilogx(known["z_plus"], known["u_plus"], color="black", label="direct simulation", **POINTS)
    plot.set(title="Mean velocity", xlabel="z⁺", ylabel="U⁺")


def channel(run: whorls.Run, cut: Axes, plot: Axes) -> None:
    draw_cut(cut, run.field()["u"].sel(z=15 / 180, method="nearest"), "Streamwise velocity at z⁺ = 15")
    draw_mean_velocity(run, plot, "moser1999-180")


def wall_model(run: whorls.Run, cut: Axes, plot: Axes) -> None:
    draw_cut(cut, run.field()["u"].isel(y=0), "Streamwise velocity")
    draw_mean_velocity(run, plot, "lee-moser2015-2000")
    # The wall model stands in for the flow below this height.
    matching_height = run.case["solver"]["wall"]["height"] * run.summary["re_tau"]
    plot.axvspan(50, matching_height, color=GREY, alpha=0.2, linewidth=0)
    plot.set_xlim(left=50)


DRAWINGS: dict[str, Callable[[whorls.Run, Axes, Axes], None]] = {
    "cbc": decay,
    "taylor-green": taylor_green,
    "forced": forced,
    "forced-scalar": forced_scalar,
    "rotating": rotating,
    "stratified": stratified,
    "channel-180": channel,
    "wall-2000": wall_model,
}


def save(figure: Figure, name: str) -> None:
    """With a palette, which keeps the file small."""
    full = io.BytesIO()
    figure.savefig(full, dpi=100)
    picture = Image.open(full).convert("RGB").quantize(PALETTE_SIZE, Image.Quantize.MAXCOVERAGE)
    picture.save(PICTURES / f"{name}.png", optimize=True)
    plt.close(figure)


def finished_run(case: str, options: list[str]) -> whorls.Run:
    """Runs a case, unless an earlier call has done so."""
    subprocess.run([sys.executable, "-m", "whorls", "run", case, *options, "--resume"], cwd=WORK, check=True)
    run = whorls.open(WORK / "runs" / case)
    assert isinstance(run, whorls.Run)
    return run


def opening(run: whorls.Run) -> Figure:
    """A flow, beside the closures' scores."""
    figure, (cut, bars) = plt.subplots(1, 2, figsize=(8, 4), layout="constrained")
    draw_cut(cut, vorticity(run.field(), 0).isel(x=4), "The Taylor-Green vortex on 64³")
    cut.set(xlabel="", ylabel="")
    scores = whorls.library_scores().dropna(subset="score")[::-1]
    bars.barh(scores["model"], scores["score"], xerr=scores["score_error"], color=BLUE)
    bars.set(title="Error over five flows")
    bars.margins(y=0.02)
    return figure


def main() -> None:
    plt.switch_backend("agg")
    plt.rcParams.update(STYLE)
    WORK.mkdir(parents=True, exist_ok=True)
    PICTURES.mkdir(parents=True, exist_ok=True)

    gallery = (PROJECT / "docs/gallery.md").read_text("utf-8")
    runs = {}
    for command in re.findall(r"^whorls run (.*)", gallery, re.MULTILINE):
        case, *options = command.split()
        runs[case] = finished_run(case, options)

    for name, run in runs.items():
        figure, (cut, plot) = plt.subplots(1, 2, figsize=(8, 3.2), layout="constrained")
        DRAWINGS[name](run, cut, plot)
        plot.legend()
        plot.tick_params(which="minor", labelbottom=False)
        save(figure, name)
    save(opening(runs["taylor-green"]), "opening")


if __name__ == "__main__":
    main()
