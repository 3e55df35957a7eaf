"""Histograms, correlations, two-dimensional spectra and probes at even times, beside numpy on the saved fields."""

import numpy as np
import pytest
from conftest import BOX, CHANNEL, HEAT, assert_near
from strict import assert_allclose, assert_array_equal

import whorls

RANGES = {"velocity": [-3, 25], "heat": [-1, 2], "subgrid_dissipation": [-0.02, 0.2]}
VARIABLES = ["velocity", "pressure", "du_dx", "tau_xz", "subgrid_dissipation", "heat"]
BINS = 14
SPAN = 3
WANTED = {
    "output.fields": {"variables": VARIABLES},
    "statistics.histograms": {"variables": VARIABLES, "bins": BINS, "span": SPAN, "ranges": RANGES},
    "statistics.correlations": True,
}
FORCED = BOX | HEAT | {"forcing": {"kind": "band", "power": 0.1, "k_max": 2.5}, "domain": [5, 6, 7]}
WALLS = CHANNEL | {
    "scalars.heat": {"prandtl": 0.7, "walls": [0, 1], "initial": "turbulent-channel"},
    "statistics.planes": [1.7, 0.3],
    "statistics.spectra_2d": True,
}
FLOWS = {
    "spectral": ("forced", FORCED),
    "on a GPU": ("forced", FORCED | {"precision": "f64"}),
    "channel": ("channel-180", WALLS),
}
# The averages take the start of every fifth step, each with the weight of its step.
STEP = 0.004
SAMPLED = {"time.dt": STEP, "time.end": 40 * STEP, "statistics.start": 10 * STEP, "output.every": 5 * STEP}


def regions(run, table):
    """For the box or each plane: its rows, and the fields at the times of the samples."""
    fields = run.fields.isel(time=slice(2, -1)).astype(float)
    if table["z"].isna().all():
        return [(table, fields)]
    assert_allclose(table["z"].unique(), fields["z"].sel(z=[0.3, 1.7], method="nearest"))
    return [(rows, fields.sel(z=[z])) for z, rows in table.groupby("z")]


@pytest.fixture(params=FLOWS, scope="module")
def run(request, tmp_path_factory):
    case, settings = FLOWS[request.param]
    folder = tmp_path_factory.mktemp("run")
    return whorls.run(case, folder, settings | WANTED | SAMPLED, gpu_plans=request.param == "on a GPU")


def test_the_histograms_are_numpys(run):
    for rows, fields in regions(run, run.histograms):
        for name in ["u", "w", "pressure", "du_dx", "tau_xz", "subgrid_dissipation", "heat"]:
            values = fields[name].to_numpy().reshape(fields.sizes["time"], -1)
            deviation = np.sqrt(values.var(axis=1).mean())
            assert_near(rows[f"{name}_deviation"], deviation, name)
            assert_allclose(rows[f"{name}_mean"], values.mean(), atol=1e-4 * abs(values).max())

            edges = RANGES.get("velocity" if name in "uw" else name)
            if edges is None:
                standardised = (values - values.mean(axis=1, keepdims=True)) / values.std(axis=1, keepdims=True)
                values = values.mean() + deviation * standardised
                edges = values.mean() + SPAN * deviation * np.array([-1, 1])
            counts, edges = np.histogram(values, BINS, edges)
            assert_near(rows[f"{name}_value"], (edges[1:] + edges[:-1]) / 2, name)
            # Round-off may move a point that lies on an edge.
            assert_allclose(rows[f"{name}_density"] * np.diff(edges) * values.size, counts, atol=1.01, err_msg=name)


def test_the_correlations_and_the_structure_functions_are_numpys(run):
    for rows, fields in regions(run, run.correlations):
        assert "".join(rows["direction"].unique()) == ("xy" if fields.sizes["z"] == 1 else "xyz")
        for direction, along in rows.groupby("direction"):
            assert_allclose(along["r"], fields[direction][:5])
            for name in ["u", "w", "heat"]:
                values = fields[name] - fields[name].mean(["x", "y", "z"])
                further = [values.roll({direction: -shift}) for shift in range(5)]
                correlation = [(values * other).mean() / (values**2).mean() for other in further]
                assert_near(along[f"{name}_correlation"], correlation, name)
                for order in (2, 3, 4):
                    expected = [((other - values) ** order).mean() for other in further]
                    assert_near(along[f"{name}_s{order}"], expected, f"{name} {order}", 1e-3)
                assert (along[f"{name}_s2_error"][1:] > 0).all()


def test_the_two_dimensional_spectra_are_numpys(run):
    if run.case["solver"]["kind"] != "channel":
        assert run.spectra_2d.empty
        return
    steps = 2 * np.pi / np.array(run.case["domain"][:2])
    for rows, fields in regions(run, run.spectra_2d):
        modes = {name: np.fft.fft2(fields[name].to_numpy()[..., 0], norm="forward") for name in "uvw"}
        folded = abs(np.fft.fftfreq(8, 1 / 8)).astype(int)
        for one, other in ["uu", "vv", "ww", "uw"]:
            expected = np.zeros((5, 5))
            np.add.at(expected, np.ix_(folded, folded), (modes[one] * modes[other].conj()).real.mean(axis=0))
            expected[0, 0] = 0
            table = rows.pivot(index="kx", columns="ky", values=one + other)
            assert_near(table * steps.prod(), expected[:4, :4], one + other)
        assert_allclose([table.index[1], table.columns[1]], steps)


def test_the_report_draws_them(run):
    report = (run.folder / "report.html").read_text()
    assert "Probability density of u, v, w" in report and "Two-point correlations" in report
    assert ("Premultiplied spectrum of u" in report) == (not run.spectra_2d.empty)


@pytest.mark.parametrize(("case", "settings"), [("forced", FORCED | {"solver": "compact"}), ("channel-180", WALLS)])
def test_they_leave_the_flow_as_it_is_and_resume_and_pool(case, settings):
    times = {"statistics.start": 0, "time.end": 0.4, "output.every": 0.2}
    plain = whorls.run(case, "plain", settings | times | {"statistics.spectra_2d": False})
    settings = settings | WANTED | times
    sweep = whorls.sweep(case, {"initial.seed": [0, 1]}, "sweep", settings)
    whorls.run(case, "lone", settings | {"time.end": 0.2})
    lone = whorls.run(case, "lone", settings, resume=True)
    assert lone.field().equals(plain.field())
    for name, column in [("histograms", "du_dx_density"), ("correlations", "heat_s3"), ("spectra_2d", "uw")]:
        assert getattr(lone, name).equals(getattr(sweep[0], name))
        if not getattr(lone, name).empty:
            mean = (getattr(sweep[0], name)[column] + getattr(sweep[1], name)[column]) / 2
            assert_allclose(getattr(sweep.pool(0), name)[column], mean, rtol=1e-9, atol=1e-15)
    assert "Probability density" in (sweep.folder / "report.html").read_text()


def test_a_statistic_that_joins_or_changes_on_a_resume_starts_its_own_average():
    late = whorls.run("forced", "late", FORCED | WANTED | SAMPLED | {"statistics.start": 25 * STEP})
    whole = whorls.run("forced", "whole", FORCED | SAMPLED)
    first_part = {"time.end": 25 * STEP, "statistics.histograms": {"variables": VARIABLES, "bins": BINS}}
    whorls.run("forced", "joined", FORCED | SAMPLED | first_part)
    joined = whorls.run("forced", "joined", FORCED | WANTED | SAMPLED, resume=True)
    assert_near(joined.histograms["du_dx_density"], late.histograms["du_dx_density"], "density")
    assert_near(joined.correlations["u_s3"], late.correlations["u_s3"], "s3")
    assert joined.summary["mean_power"] == whole.summary["mean_power"]


def test_a_decaying_box_has_those_of_its_last_field_and_wide_separations_are_thinned():
    run = whorls.run(
        "forced", "run", BOX | {"grid": [64, 8, 8], "model": "none", "time.end": 0.05, "statistics.correlations": True}
    )
    rows = run.correlations.query("direction == 'x'")
    shifts = [*range(16), *range(16, 33, 2)]
    assert_allclose(rows["r"], np.array(shifts) * 2 * np.pi / 64)
    u = run.field()["u"].astype(float)
    assert_near(rows["u_s2"], [((u.roll(x=-shift) - u) ** 2).mean() for shift in shifts], "s2")


def test_a_sample_at_rest_lies_in_the_middle_bin():
    stirred = {"initial": "rest", "forcing": {"kind": "random", "power": 0.1, "k_max": 2.5}, "statistics.start": 0}
    table = whorls.run("forced", "run", BOX | stirred | {"statistics.histograms": {"variables": "u"}}).histograms
    assert_allclose(table["u_density"].sum() * table["u_value"].diff().mean(), 1, rtol=1e-5)


def test_probes_at_even_times_are_the_flow_there_and_change_no_step():
    probed = BOX | HEAT | {"output.probes": [[np.pi / 4, np.pi, 0]], "model": "none", "time.cfl": 0.3, "time.end": 2}
    # Phase shifting leaves aliases of first order in the step, by which the two runs would differ.
    probed["solver.dealias"] = "padding"
    plain = whorls.run("forced", "plain", probed | {"output.times": [1]})
    settings = probed | {"output.probes_every": 0.1, "output.times": [1]}
    even = whorls.run("forced", "even", settings)
    assert even.history.equals(plain.history) and even.summary["steps"] < 40
    assert_array_equal(even.probes["time"], np.arange(21) / 10)
    saved = whorls.run("forced", "saved", probed | {"output.every": 0.1, "output.fields": True}).fields
    for name in ["u", "w", "heat"]:
        assert_near(even.probes[name], saved[name].isel(x=1, y=4, z=0), name, 2e-3)

    crowded = whorls.run("forced", "crowded", settings | {"output.times": [1e-9, 1, 1 + 1e-8]})
    assert_near(crowded.probes["u"], even.probes["u"], "after a tiny step", 2e-3)

    whorls.run("forced", "resumed", settings | {"time.end": 1})
    assert whorls.run("forced", "resumed", settings, resume=True).probes.equals(even.probes)


@pytest.mark.parametrize(
    ("settings", "cure"),
    [
        ({"statistics.histograms": {"variables": ["du_dxx"]}}, "Did you mean `du_dx`"),
        ({"statistics.histograms": {"bins": 1}}, "2 to 1024"),
        ({"statistics.histograms": {"ranges": {"u": [1, 0]}}}, "such as"),
        ({"statistics.histograms": {"ranges": {"pressure": [0, 1]}}}, "Add it to `variables`"),
        ({"statistics.spectra_2d": True}, "is for a channel"),
        ({"statistics.planes": [1]}, "is for a channel"),
        ({"output.probes_every": 0.1}, "Add `output.probes`"),
        ({"output.probes_every": 1e-9, "output.probes": [[0, 0, 0]]}, "Raise it"),
    ],
)
def test_a_mistake_is_refused_with_its_cure(settings, cure):
    with pytest.raises(whorls.InputError, match=cure):
        whorls.run("forced", "run", BOX | settings)
