"""The package behaves as Python's users expect."""

import io
import multiprocessing
import os
import runpy
import signal
import subprocess
import sys
import textwrap
import threading
import time
import warnings
from pathlib import Path

import nbformat
import pytest
from conftest import BOX, PROJECT
from nbclient import NotebookClient

import whorls

ENDLESS = BOX | {"time.end": 1e6, "time.dt": 0.125}


class Terminal(io.StringIO):
    """Once its bar shows steps, another thread presses Ctrl-C, which it can only if the interpreter's lock is free."""

    def __init__(self):
        super().__init__()
        threading.Thread(target=self.press, daemon=True).start()

    def isatty(self):
        return True

    def press(self):
        while self.getvalue().count(": time ") < 2:
            time.sleep(0.01)
        os.kill(os.getpid(), signal.SIGINT)


def test_ctrl_c_writes_a_checkpoint_from_which_the_run_repeats_its_bits(monkeypatch):
    monkeypatch.setattr(sys, "stderr", Terminal())
    with pytest.raises(KeyboardInterrupt):
        whorls.run("forced", "out", ENDLESS | {"output.every": 16})
    stopped = whorls.open("out").summary
    assert stopped["status"] == "stopped"
    assert stopped["steps"] > 0
    assert sys.stderr.getvalue().endswith(" \r")
    next_output = 16 * (stopped["time"] // 16 + 1)
    ending = ENDLESS | {"output.every": 16, "time.end": next_output}
    resumed = whorls.run("forced", "out", ending, resume=True)
    whole = whorls.run("forced", "whole", ending)
    assert resumed.field().identical(whole.field())


def test_an_interrupted_simulation_goes_on(monkeypatch):
    simulation = whorls.Simulation("forced", ENDLESS)
    monkeypatch.setattr(sys, "stderr", Terminal())
    with pytest.raises(KeyboardInterrupt):
        simulation.advance_to(1e6)
    reached = simulation.time
    assert 0 < reached < 1e6
    assert simulation.advance_to(reached + 1)["time"] == reached + 1


def test_the_wall_limit_returns_a_stopped_run():
    with pytest.warns(whorls.WhorlsWarning, match="stopped early"):
        assert whorls.run("forced", "out", ENDLESS, max_wall=0.5).summary["status"] == "stopped"


def test_warnings_point_at_the_caller_and_may_be_errors(capfd):
    still = BOX | {"scalars.dye.prandtl": 1}
    with pytest.warns(whorls.WhorlsWarning, match="will stay zero") as caught:
        whorls.Simulation("forced", still)
    assert {warning.filename for warning in caught} == {__file__}
    assert "warning" not in capfd.readouterr().err
    with warnings.catch_warnings(), pytest.raises(whorls.WhorlsWarning):
        warnings.simplefilter("error")
        whorls.run("forced", "out", still | ENDLESS)


@pytest.mark.skipif(sys.platform != "linux", reason="it reads /proc")
def test_no_signal_is_taken_over():
    script = textwrap.dedent(f"""
        import re
        import sys

        def caught_signals():
            mask = re.search("SigCgt:(.*)", open("/proc/self/status").read())[1]
            # The C library keeps the signals from 32 up for its threads.
            return int(mask, 16) % 2**31

        before = caught_signals()
        import whorls
        assert caught_signals() == before
        assert "pandas" not in sys.modules
        whorls.run("forced", "out", {BOX})
        assert caught_signals() == before
    """)
    subprocess.run([sys.executable, "-c", script], check=True)


def simulate():
    return whorls.Simulation("forced", BOX).time


@pytest.mark.skipif(sys.platform != "linux", reason="it forks")
def test_a_forked_child_is_told_why_it_cannot_run():
    simulate()
    with multiprocessing.get_context("fork").Pool(1) as pool, pytest.raises(whorls.DeviceError, match="spawn"):
        pool.apply_async(simulate).get(60)


def test_the_example_plots_a_sweep(monkeypatch):
    monkeypatch.setattr(sys, "argv", ["sweep.py", "8"])
    pooled = runpy.run_path(PROJECT / "examples/sweep.py")["pooled"]
    assert Path("constant.png").read_bytes().startswith(b"\x89PNG")
    assert pooled["energy"].is_monotonic_decreasing


def test_the_notebook_runs_and_shows_its_progress_its_report_and_its_plots():
    notebook = nbformat.reads((PROJECT / "examples/first-look.ipynb").read_text().replace("GRID = 32", "GRID = 8"), 4)
    NotebookClient(notebook, timeout=600).execute()
    outputs = [output for cell in notebook.cells for output in cell.get("outputs", [])]
    shown = [output.data for output in outputs if "data" in output]
    assert sum("image/png" in data for data in shown) == 2
    assert any("<iframe srcdoc" in data.get("text/html", "") for data in shown)
    assert {"text/plain": ""} in shown, "a bar is shown, and then taken away"


def on_a_small_grid(call):
    def small(*arguments, settings=None, **keys):
        return call(*arguments, settings=(settings or {}) | {"grid": 8}, **keys)

    return small


def python_blocks(page):
    """The text of each fenced block of Python in a page of Markdown."""
    after_openings = page.read_text().split("```python\n")[1:]
    return [text.split("```")[0] for text in after_openings]


def test_the_examples_of_the_manual_work_on_a_small_grid(monkeypatch):
    for name in ["run", "sweep", "score", "calibrate", "Simulation"]:
        monkeypatch.setattr(whorls, name, on_a_small_grid(getattr(whorls, name)))
    for page, least in [("README.md", 1), ("docs/python.md", 4)]:
        blocks = python_blocks(PROJECT / page)
        assert len(blocks) >= least
        Path("page.py").write_text("\n".join(blocks))
        runpy.run_path("page.py")
