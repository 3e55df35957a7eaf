"""Times whorls, FluidSim and exponax to one answer, the energy of the Taylor-Green vortex, and FFTW as the floor.

A search runs each of a code's methods and steps once. The fastest wins whose error is within a tenth of that of
whorls's padded run. The winners then take turns, and the time of each is a median.
"""

import argparse
import math
import os
import statistics
import sys
import tempfile

import floor
import with_exponax
import with_fluidsim
import with_whorls
from taylor_green import Choice, Code, Outcome, Problem

# The factor by which a run's error may exceed that of whorls's padded run.
ERROR_ALLOWANCE = 1.1
NAMES = ["whorls", "FluidSim", "exponax"]


def read_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("whorls", help="the command")
    parser.add_argument("--no-search", action="store_true", help="take the known best of each code without --choose")
    parser.add_argument(
        "--choose",
        nargs=3,
        action="append",
        default=[],
        metavar=("CODE", "METHOD", "STEP"),
        help="take this choice with no search. Several for one code are its candidates",
    )
    parser.add_argument("--only", nargs="+", choices=NAMES, default=NAMES, help="FFTW goes with whorls")
    parser.add_argument("--largest-error", type=float, help="as a share, which spares a search the padded run")
    parser.add_argument("--repeats", type=int, default=3, help="the timed runs of each winner")
    parser.add_argument("--modes", type=int, default=64, help="along each axis")
    parser.add_argument("--end", type=int, default=10, help="the last time")
    parser.add_argument("--threads", type=int, default=os.cpu_count(), help="of FluidSim's transforms and of FFTW")
    arguments = parser.parse_args()
    for name, _, _ in arguments.choose:
        if name not in NAMES:
            parser.error(f"--choose: {name} is none of {', '.join(NAMES)}")
    return arguments


def show(code: Code, choice: Choice, outcome: Outcome) -> None:
    name = f"{code.name} {choice.method} {choice.step}"
    print(f"{name:44}{outcome.seconds:8.2f} s{outcome.steps:6} steps, error {100 * outcome.error:.2f} %", flush=True)


def run_and_show(code: Code, problem: Problem, choice: Choice) -> Outcome:
    outcome = code.run(problem, choice)
    show(code, choice, outcome)
    return outcome


def candidates_of(code: Code, arguments: argparse.Namespace) -> list[Choice]:
    chosen = [Choice(method, step) for name, method, step in arguments.choose if name == code.name]
    return chosen or ([code.known_best] if arguments.no_search else code.candidates)


def search(code: Code, problem: Problem, candidates: list[Choice], largest_error: float) -> Choice:
    outcomes = {choice: run_and_show(code, problem, choice) for choice in candidates}
    accurate = [choice for choice in candidates if outcomes[choice].error <= largest_error]
    if not accurate:
        sys.exit(f"no run of {code.name} has an error within {100 * largest_error:.2f} %. Choose shorter steps")
    return min(accurate, key=lambda choice: outcomes[choice].seconds)


def winners(codes: list[Code], problem: Problem, arguments: argparse.Namespace) -> list[Choice]:
    largest_error = arguments.largest_error
    found = []
    for code in codes:
        candidates = candidates_of(code, arguments)
        if len(candidates) == 1:
            found.append(candidates[0])
            continue
        if largest_error is None:
            padded = run_and_show(with_whorls.code(arguments.whorls), problem, with_whorls.PADDED)
            largest_error = ERROR_ALLOWANCE * padded.error
        found.append(search(code, problem, candidates, largest_error))
    return found


def median_run(outcomes: list[Outcome]) -> Outcome:
    return sorted(outcomes)[len(outcomes) // 2]


def show_ratios(ours: Outcome, medians: dict[str, Outcome], problem: Problem, arguments: argparse.Namespace) -> None:
    stages = with_whorls.STAGES * ours.steps
    times = [floor.seconds_of_transforms(problem.modes, stages, arguments.threads) for _ in range(arguments.repeats)]
    transforms = statistics.median(times)
    print(f"{'FFTW, the transforms of whorls':44}{transforms:8.2f} s, {1000 * transforms / stages:.2f} ms a stage\n")
    for name, theirs in medians.items():
        print(f"whorls takes {ours.seconds / theirs.seconds:.2f} of the time of {name}")
    print(f"whorls takes {ours.seconds / transforms:.2f} times as long as FFTW")


def compare(arguments: argparse.Namespace) -> None:
    problem = Problem(arguments.modes, arguments.end)
    codes = [with_whorls.code(arguments.whorls), with_fluidsim.CODE, with_exponax.CODE]
    codes = [code for code in codes if code.name in arguments.only]
    choices = winners(codes, problem, arguments)
    if arguments.repeats < 1:
        return

    print("\nThe timed runs:")
    outcomes: dict[str, list[Outcome]] = {code.name: [] for code in codes}
    for _ in range(arguments.repeats):
        for code, choice in zip(codes, choices):
            outcome = run_and_show(code, problem, choice)
            if math.isinf(outcome.error):
                sys.exit(f"{code.name} has blown up, so its time means nothing. Choose a shorter step")
            outcomes[code.name].append(outcome)

    print("\nThe medians:")
    medians = {name: median_run(runs) for name, runs in outcomes.items()}
    for code, choice in zip(codes, choices):
        show(code, choice, medians[code.name])
    if "whorls" in medians:
        show_ratios(medians.pop("whorls"), medians, problem, arguments)


def main() -> None:
    arguments = read_arguments()
    with tempfile.TemporaryDirectory() as scratch:
        # The peers read these when they are imported, which is why that is left until they run.
        os.environ.update(FLUIDSIM_PATH=scratch, OMP_NUM_THREADS=str(arguments.threads), JAX_PLATFORMS="cpu")
        compare(arguments)


if __name__ == "__main__":
    main()
