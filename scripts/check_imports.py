"""Checks that each floor of src/ uses only those that it may, and that no modules import each other in a circle."""

import re
import sys
from collections.abc import Iterator
from graphlib import CycleError, TopologicalSorter
from pathlib import Path

SOURCE = Path(__file__).resolve().parent.parent / "src"

# Each floor may use those before it.
FLOORS = ["error", "gpu", "engine", "case", "files", "studies", "api"]
# These name the crate as any other program does, and so can use only what is public. Python also ships the command.
FRONT_ENDS = ["cli", "python"]
# What the engine must not know of, and the words that would show it.
UNKNOWN_TO_THE_ENGINE = {
    "JSON": r"\bserde_json\b",
    "files": r"\bstd::(fs|path|io)\b|\bPathBuf\b",
    "threads": r"\bstd::thread\b",
    "reads that block": r"\bblock_on\b",
}

Module = tuple[str, ...]


def expand(tree: str) -> Iterator[list[str]]:
    """The paths in a tree such as `a::{b, c::{d, self}}`."""
    while innermost := re.search(r"([\w:]*)\{([^{}]*)\}", tree):
        prefix, listed = innermost.groups()
        parts = [part.strip() for part in listed.split(",")]
        tree = tree.replace(innermost[0], ",".join(prefix + part for part in parts if part))
    for path in tree.split(","):
        yield path.split(" as ")[0].strip().split("::")


def without_tests_and_comments(code: str) -> str:
    """Tests stand at the end of a file. The mere declaration of a module of tests may stand anywhere."""
    code = re.sub(r"//.*", "", code)
    return re.split(r"#\[cfg\((?:all\()?test.*\n(?!(?:pub\S* )?mod \w+;)", code)[0]


def read_modules() -> dict[Module, str]:
    """The code of each module that is no test."""
    modules = {}
    for path in SOURCE.rglob("*.rs"):
        parts = path.relative_to(SOURCE).with_suffix("").parts
        module = tuple(part for part in parts if part not in ("mod", "lib"))
        modules[module] = path.read_text("utf-8")
    tests = [
        (*module, name)
        for module, code in modules.items()
        for name in re.findall(r"#\[cfg\(test\)\]\n(?:pub\S* )?mod (\w+);", code)
    ]
    return {
        module: without_tests_and_comments(code)
        for module, code in modules.items()
        if not any(module[: len(test)] == test for test in tests)
    }


MODULES = read_modules()


def imports(module: Module) -> Iterator[list[str]]:
    """The paths of a module's `use` lines."""
    for tree in re.findall(r"\buse ([^;]+);", MODULES[module]):
        yield from expand(tree)


def paths_in_code(module: Module) -> Iterator[list[str]]:
    """The paths that a module spells out where it uses them."""
    code = re.sub(r"\buse [^;]+;", "", MODULES[module])
    for path in re.findall(r"\b(?:crate|super)(?:::\w+)+", code):
        yield path.split("::")


def owner(start: Module, path: list[str]) -> Module:
    """The module that defines what a path names, through any re-export."""
    module = start
    for part in path:
        if part == "crate":
            module = ()
        elif part == "super":
            module = module[:-1]
        elif (*module, part) in MODULES:
            module = (*module, part)
        else:
            for source in imports(module):
                # A macro may have the name of its crate, which would lead here again.
                if source[-1] == part and part not in (source[0], "self"):
                    return owner(module, source)
            break
    return module


def used_by(module: Module) -> set[Module]:
    return {owner(module, path) for path in (*imports(module), *paths_in_code(module))}


def shown(module: Module) -> str:
    return "/".join(("src", *module))


def floor_faults() -> Iterator[str]:
    for module in MODULES:
        if module in [(), ("main",)]:
            continue
        floor = module[0]
        if floor in FRONT_ENDS:
            allowed = FRONT_ENDS[: FRONT_ENDS.index(floor) + 1]
        elif floor in FLOORS:
            allowed = FLOORS[: FLOORS.index(floor) + 1]
        else:
            yield f"{shown(module)} lies on no floor. Move it, or add its folder to FLOORS"
            continue
        for other in sorted(used_by(module)):
            if other and other[0] not in allowed:
                cure = "Use the public API, as `whorls::…`" if floor in FRONT_ENDS else "Move one of them"
                yield f"{shown(module)} uses {shown(other)}, which `{floor}` may not. {cure}"


def engine_faults() -> Iterator[str]:
    for module, code in MODULES.items():
        for subject, pattern in UNKNOWN_TO_THE_ENGINE.items():
            if module[:1] == ("engine",) and (found := re.search(pattern, code)):
                yield f"{shown(module)} has `{found[0]}`, but the engine knows no {subject}"


def spelt_flags() -> Iterator[str]:
    """Below the front ends a message names an argument by its mark, and each front end words that."""
    flags = re.findall(r'"(--[a-z][a-z-]*)"', MODULES["error", "argument"])
    for module, code in MODULES.items():
        if module[:1] in [("cli",), ("error",)]:
            continue
        for flag in flags:
            # Docker has a flag --device too, which a path under /dev follows.
            if re.search(rf"(?<![\w-]){flag}(?![\w-]|[\s\\]*/dev)", code):
                yield f"{shown(module)} spells the flag {flag}. Use its mark from `error::marks`"


def circles() -> Iterator[str]:
    graph: dict[Module, set[Module]] = {}
    for module in MODULES:
        for other in used_by(module):
            # A module and those inside it count as one from outside, so the edge joins the two that are siblings.
            for depth, (name, other_name) in enumerate(zip(module, other), start=1):
                if name != other_name:
                    graph.setdefault(module[:depth], set()).add(other[:depth])
                    break
    while True:
        try:
            TopologicalSorter(graph).prepare()
            return
        except CycleError as error:
            circle = error.args[1][::-1]
            yield "these import each other in a circle: " + " → ".join(map(shown, circle))
            graph[circle[0]].remove(circle[1])


if __name__ == "__main__":
    faults = [*floor_faults(), *engine_faults(), *spelt_flags(), *circles()]
    sys.exit("\n".join(faults) or None)
