"""The means of the planes, beside numpy's of the last field."""

import numpy as np
import pytest
from conftest import BOX, CHANNEL, assert_near

import whorls

WAVE = {"kind": "formula", "u": "sin(z) + 0.3*cos(x)*cos(z)", "v": "0.2*cos(y + z)", "w": "0.3*sin(x)*sin(z)"}
DYE = {"scalars.dye": {"prandtl": 1, "initial": {"kind": "formula", "value": "3 + z*(2 - z)*noise"}}}


@pytest.mark.filterwarnings("ignore::whorls.WhorlsWarning")
@pytest.mark.parametrize(
    ("case", "settings"),
    [
        ("forced", BOX | {"initial": WAVE, "precision": "f64"}),
        ("channel-180", CHANNEL | {"solver.wall_velocity": [[-1, 0], [1, 2]]}),
    ],
)
def test_the_means_are_those_of_the_field_in_a_run_and_in_a_simulation(case, settings):
    settings = settings | DYE | {"output.means": True}
    run = whorls.run(case, "run", settings)
    field = run.field().astype(float)
    last = run.means[run.means["time"] == run.summary["time"]]
    means = field.mean(["x", "y"])
    departures = field - means
    assert_near(last["z"], field["z"], "z")
    for name in ["u", "v", "dye"]:
        assert_near(last[name], means[name], name)
    for one, other in ["uu", "ww", "uw"]:
        assert_near(last[one + other], (departures[one] * departures[other]).mean(["x", "y"]), one + other)

    simulation = whorls.Simulation(case, settings)
    simulation.advance_to(run.summary["time"])
    assert np.array_equal(simulation.table("means")["uw"].tail(len(last)), last["uw"])
