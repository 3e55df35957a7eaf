"""Kills sweeps at 200 seeded random moments, and checks that each ends with the files of an unbroken one.

Run it as: python3 scripts/check_kills.py WHORLS. It takes some minutes. Timings and the size of a batch may differ in a
summary, and a checkpoint holds those too, so it is compared through the field that follows from it.
"""

import json
import random
import shutil
import subprocess
import sys
import tempfile
import time
from pathlib import Path

KILLS = 200
SWEEP = (
    "sweep forced --set grid=8 --set time.end=6 --set statistics.start=2 --set output.every=2 --set output.checkpoint_every=0.05s "
    "--vary model.j=1,2 --vary initial.seed=0..12 --memory 1M --resume --quiet"
)
INCIDENTAL = ["wall_seconds", "seconds", "device_bytes"]


def contents(folder: Path) -> dict[str, object]:
    """What must be the same in each file."""
    found: dict[str, object] = {}
    for path in (path for path in folder.rglob("*") if path.is_file() and path.name != "checkpoint.previous.npz"):
        if path.name == "summary.json":
            own: object = {key: value for key, value in json.loads(path.read_text()).items() if key not in INCIDENTAL}
        else:
            own = None if path.suffix == ".npz" else path.read_bytes()
        found[str(path.relative_to(folder))] = own
    return found


def finished(folder: Path) -> dict[Path, bytes]:
    summaries = {path: path.read_bytes() for path in folder.glob("members/*/summary.json")}
    return {path: text for path, text in summaries.items() if json.loads(text)["status"] == "done"}


def kill_until_done(command: list[str], folder: Path, longest: float, dice: random.Random) -> int:
    """Returns how many kills it took. A member that has finished must never be written again."""
    kills = 0
    while True:
        before = finished(folder)
        with subprocess.Popen([*command, "-o", str(folder)], stdout=subprocess.DEVNULL, stderr=subprocess.PIPE) as sweep:
            try:
                errors = sweep.communicate(timeout=dice.uniform(0, longest))[1]
            except subprocess.TimeoutExpired:
                sweep.kill()
                errors = None
        if not before.items() <= finished(folder).items():
            sys.exit("a finished member was run again")
        if errors is not None:
            return kills if sweep.returncode == 0 else sys.exit(f"a resume failed: {errors.decode()}")
        kills += 1


def main(whorls: str) -> None:
    dice = random.Random(1)
    for keep in ["tables", "all"]:
        command, kills, sweeps = [whorls, *SWEEP.split(), f"--set=output.keep={keep}"], 0, 0
        with tempfile.TemporaryDirectory() as scratch:
            cold, whole, broken = (Path(scratch) / name for name in ("cold", "whole", "broken"))
            for folder in (cold, whole):
                start = time.perf_counter()
                subprocess.run([*command, "-o", str(folder)], check=True, capture_output=True)
                seconds = time.perf_counter() - start
            while kills < KILLS // 2:
                kills, sweeps = kills + kill_until_done(command, broken, 0.7 * seconds, dice), sweeps + 1
                expected, found = contents(whole), contents(broken)
                if differing := sorted(name for name in expected | found if expected.get(name, 0) != found.get(name, 0)):
                    sys.exit(f"with output.keep={keep}, these files differ: {differing}")
                shutil.rmtree(broken)
        print(f"output.keep={keep}: {kills} kills in {sweeps} sweeps, which all ended with the unbroken sweep's files", flush=True)


if __name__ == "__main__":
    main(*sys.argv[1:])
