"""Sweeps, scorings and calibrations on the workers of an executor."""

import multiprocessing
import os
import signal
import threading
import time
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from pathlib import Path

import pytest
from conftest import BOX
from dask.distributed import Client, LocalCluster

import whorls

VARIED = {"viscosity": [0.005, 0.05], "initial.seed": range(2)}
LONG = BOX | {
    "forcing": {"kind": "band", "power": 0.1, "k_max": 2.5},
    "time.end": 400,
    "output.checkpoint_every": "0.05s",
}


def assert_same_folders(one, other):
    """They have the same files, and all but those that tell of the time taken have the same bytes."""
    names = [
        {path.relative_to(folder) for path in Path(folder).rglob("*") if path.is_file()} for folder in (one, other)
    ]
    lasting = [{name for name in each if "previous" not in name.name} for each in names]
    assert lasting[0] == lasting[1]
    for name in lasting[0]:
        if name.suffix in (".csv", ".npy") or name.name in ("case.json", "sweep.json"):
            assert (one / name).read_bytes() == (other / name).read_bytes(), name


def kill_when_it_has_a_checkpoint(folder, process, killed):
    """Ends a process as soon as it has checkpointed a member that is not done."""
    deadline = time.monotonic() + 300
    while time.monotonic() < deadline and not killed.is_set():
        links = []
        for descriptor in Path(f"/proc/{process}/fd").iterdir():
            try:
                links.append(descriptor.readlink())
            except OSError:
                continue
        members = [link.parent for link in links if link.name == ".whorls-lock" and folder in link.parents]
        if any((member / "checkpoint.npz").exists() and not (member / "final.npy").exists() for member in members):
            os.kill(process, signal.SIGKILL)
            killed.set()
        time.sleep(0.02)


def test_a_dask_worker_that_is_killed_midway_leaves_the_folder_of_an_unbroken_sweep():
    whole = whorls.sweep("forced", VARIED, "whole", LONG)
    cluster = LocalCluster(n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address="127.0.0.1:0")
    with cluster, Client(cluster) as client:
        killed = threading.Event()
        arguments = (Path("spread").resolve(), next(iter(client.run(os.getpid).values())), killed)
        killer = threading.Thread(target=kill_when_it_has_a_checkpoint, args=arguments)
        killer.start()
        try:
            spread = whorls.sweep("forced", VARIED, "spread", LONG, executor=client)
            assert killed.is_set()
        finally:
            killed.set()
            killer.join()
    assert_same_folders(whole.folder, spread.folder)


@pytest.mark.filterwarnings("ignore:.*fork.*")
def test_a_pool_that_forks_works_and_one_that_breaks_names_the_cure():
    whole = whorls.sweep("forced", VARIED, "whole", BOX)
    with ProcessPoolExecutor(2, multiprocessing.get_context("fork")) as pool:
        assert_same_folders(whole.folder, whorls.sweep("forced", VARIED, "forked", BOX, executor=pool).folder)

    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        arguments = (Path("broken").resolve(), pool.submit(os.getpid).result(), threading.Event())
        threading.Thread(target=kill_when_it_has_a_checkpoint, args=arguments).start()
        with pytest.raises(whorls.Error, match="a worker was lost.*resume=True"):
            whorls.sweep("forced", VARIED, "broken", LONG, executor=pool)
    assert (whorls.sweep("forced", VARIED, "broken", LONG, resume=True).results["status"] == "done").all()


def test_workers_stop_in_time_and_heed_what_the_folder_holds():
    with ThreadPoolExecutor(2) as pool:
        with pytest.warns(whorls.WhorlsWarning, match="stopped"):
            sweep = whorls.sweep("forced", VARIED, "sweep", LONG | {"time.end": 1e6}, executor=pool, max_wall=3)
        assert set(sweep.results["status"]) <= {"stopped", "pending"}
        with pytest.raises(whorls.InputError):
            whorls.sweep("forced", VARIED, "sweep", BOX, executor=pool)
        with pytest.warns(whorls.WhorlsWarning, match="diverged"):
            sweep = whorls.sweep(
                "forced", {"time.dt": [0.1, 5]}, "sweep", BOX | {"time.end": 60}, executor=pool, force=True
            )
        assert sweep.results["status"].tolist() == ["done", "diverged"]
        with pytest.raises(whorls.DeviceError, match="no such card"):
            whorls.sweep("forced", VARIED, "nowhere", BOX, executor=pool, device="no such card")
    for executor, cure in [(pool, "Make a new one"), (4, "Give an instance")]:
        with pytest.raises(whorls.InputError, match=cure):
            whorls.sweep("forced", VARIED, "other", BOX, executor=executor)


def test_a_scoring_and_a_calibration_give_what_they_do_alone():
    scoring = {"settings": {"grid": 8}, "flows": "decay", "vary": {"initial.seed": range(2)}}
    fitting = {"settings": {"grid": 8, "model": "smagorinsky"}, "trials": 2, "generations": 1}
    with ThreadPoolExecutor(2) as pool:
        tables = []
        for name, executor in [("alone", None), ("spread", pool)]:
            scores = whorls.score(["smagorinsky", "none"], f"{name}/score", executor=executor, **scoring)
            fit = whorls.calibrate("cbc", {"model.constant": (0.1, 0.3)}, f"{name}/fit", executor=executor, **fitting)
            tables.append([scores.table.drop(columns="seconds"), fit.trials])
    assert all(one.equals(other) and not one.empty for one, other in zip(*tables, strict=True))
