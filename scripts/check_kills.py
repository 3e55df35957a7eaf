"""Kills commands at seeded random moments, and checks that each then ends with the files of an unbroken one.

Run it as: python3 scripts/check_kills.py WHORLS [KILLS]. It takes some minutes for the usual 60 kills of each command.
Every second round starts with --force, on the results of a command with another step. Timings and the size of a batch
may differ in a summary, and a checkpoint holds those too, so it is compared through the field that follows from it.
"""

import json
import random
import shutil
import subprocess
import sys
import tempfile
import time
from pathlib import Path

SMALL = "--set grid=8 --set output.checkpoint_every=0.05s --quiet"
FORCED = f"forced {SMALL} --set time.end=6 --set statistics.start=2 --set output.every=2"
SWEEP = f"sweep {FORCED} --vary model.j=1,2 --vary initial.seed=0..12 --memory 1M"
COMMANDS = {
    "run": f"run {FORCED}",
    "sweep": SWEEP,
    "lean sweep": f"{SWEEP} --set output.keep=tables",
    "score": f"score smagorinsky none --flows decay,decay-compact {SMALL}",
    "calibrate": f"calibrate cbc {SMALL} --set model=smagorinsky --fit model.constant=0.05:0.5 --trials 4",
}
OLD_STEP = ["--set", "time.cfl=0.4"]
INCIDENTAL = ["wall_seconds", "seconds", "device_bytes"]
SECONDS_WITHOUT_KILL = 3600
# A kill comes within this share of the time that an unbroken command takes.
LATEST_KILL = 0.7


def comparable(path: Path, folder: Path) -> object:
    """What must be the same in one file. It is None for a file that need only exist."""
    scores = folder / "scores.csv"
    if path.name == "summary.json":
        summary = json.loads(path.read_text())
        return {key: value for key, value in summary.items() if key not in INCIDENTAL}
    if path == scores:
        header, *rows = [line.split(",") for line in path.read_text().splitlines()]
        return [[cell for column, cell in zip(header, row) if column != "seconds"] for row in rows]
    # These two hold timings.
    is_checkpoint = path.suffix == ".npz"
    is_report_of_scores = path == folder / "report.html" and scores.exists()
    if is_checkpoint or is_report_of_scores:
        return None
    return path.read_bytes()


def contents(folder: Path) -> dict[str, object]:
    found = {}
    for path in folder.rglob("*"):
        if path.is_file() and path.name != "checkpoint.previous.npz":
            found[str(path.relative_to(folder))] = comparable(path, folder)
    return found


def differing_files(expected: dict[str, object], found: dict[str, object]) -> list[str]:
    in_only_one = expected.keys() ^ found.keys()
    changed = {name for name in expected.keys() & found.keys() if expected[name] != found[name]}
    return sorted(in_only_one | changed)


def finished_members(folder: Path) -> dict[Path, bytes]:
    """The summary of each."""
    summaries = {path: path.read_bytes() for path in folder.glob("**/members/*/summary.json")}
    return {path: text for path, text in summaries.items() if json.loads(text)["status"] == "done"}


def is_replacing(folder: Path) -> bool:
    return (folder / ".whorls-replacing").exists()


def ends_within(command: list[str], folder: Path, seconds: float) -> bool:
    """Runs a command, and kills it after so long. With --force, that counts from the moment it leaves its mark."""
    arguments = [*command, "-o", str(folder)]
    with subprocess.Popen(arguments, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE) as process:
        if "--force" in command:
            while not is_replacing(folder) and process.poll() is None:
                time.sleep(0.001)
        try:
            _, errors = process.communicate(timeout=seconds)
        except subprocess.TimeoutExpired:
            process.kill()
            return False
    if process.returncode != 0:
        sys.exit(f"{' '.join(command)} failed: {errors.decode()}")
    return True


def resume_until_done(command: list[str], folder: Path, longest: float, generator: random.Random) -> int:
    """Returns how many kills it took. A member that has finished must never be written again."""
    kills = 0
    while True:
        before = {} if is_replacing(folder) else finished_members(folder)
        # The time grows, so that a command whose resume is slow to start ends too.
        seconds = generator.uniform(0, longest * (1 + kills / 5))
        has_ended = ends_within([*command, "--resume"], folder, seconds)
        after = finished_members(folder)
        if any(after.get(path) != summary for path, summary in before.items()):
            sys.exit("a finished member was run again")
        if has_ended:
            return kills
        kills += 1


def check(name: str, command: list[str], wanted_kills: int, scratch: Path) -> None:
    generator = random.Random(1)
    old = scratch / "old"
    unbroken = scratch / "unbroken"
    broken = scratch / "broken"

    ends_within([*command, *OLD_STEP], old, SECONDS_WITHOUT_KILL)
    start = time.perf_counter()
    ends_within(command, unbroken, SECONDS_WITHOUT_KILL)
    longest = LATEST_KILL * (time.perf_counter() - start)
    expected = contents(unbroken)

    kills = 0
    rounds = 0
    while kills < wanted_kills:
        rounds += 1
        if rounds % 2 == 0:
            shutil.copytree(old, broken)
            # Short times are the likelier, since the old results go first.
            seconds = longest * generator.random() ** 2
            if not ends_within([*command, "--force"], broken, seconds):
                kills += 1
        kills += resume_until_done(command, broken, longest, generator)
        differing = differing_files(expected, contents(broken))
        if differing:
            sys.exit(f"{name}: in round {rounds}, these files differ: {differing}")
        shutil.rmtree(broken)
    print(f"{name}: {kills} kills in {rounds} rounds, which all ended with the unbroken command's files", flush=True)


def main(whorls: str, kills: str = "60") -> None:
    for name, arguments in COMMANDS.items():
        with tempfile.TemporaryDirectory() as scratch:
            check(name, [whorls, *arguments.split()], int(kills), Path(scratch))


if __name__ == "__main__":
    main(*sys.argv[1:])
