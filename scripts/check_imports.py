"""Checks that no Rust modules import each other in a circle."""

import re
import sys
from collections.abc import Iterator
from graphlib import CycleError, TopologicalSorter
from pathlib import Path

SOURCE = Path(__file__).resolve().parent.parent / "src"

Module = tuple[str, ...]


def expand(tree: str) -> Iterator[list[str]]:
    """The paths in a tree such as `a::{b, c::{d, self}}`."""
    while inner := re.search(r"([\w:]*)\{([^{}]*)\}", tree):
        tree = tree.replace(inner[0], ",".join(inner[1] + part.strip() for part in inner[2].split(",") if part.strip()))
    return (path.split(" as ")[0].strip().split("::") for path in tree.split(","))


def rust_modules() -> dict[Module, str]:
    """The code of each module, without its tests."""
    modules = {}
    for path in SOURCE.rglob("*.rs"):
        module = tuple(part for part in path.relative_to(SOURCE).with_suffix("").parts if part not in ("mod", "lib"))
        if not any("test" in part for part in module):
            code = re.sub(r"//.*", "", path.read_text("utf-8"))
            modules[module] = re.split(r"#\[cfg\((?:all\()?test.*\n(?!mod )", code)[0]
    return modules


def import_circles() -> Iterator[str]:
    modules = rust_modules()

    def used(module: Module) -> Iterator[list[str]]:
        return (path for tree in re.findall(r"\buse ([^;]+);", modules[module]) for path in expand(tree))

    def owner(start: Module, path: list[str]) -> Module:
        """The module that defines what a path names, through any re-export."""
        for part in path:
            if part in ("crate", "super"):
                start = () if part == "crate" else start[:-1]
            elif (*start, part) in modules:
                start = (*start, part)
            else:
                return next((owner(start, own) for own in used(start) if own[0] != own[-1] == part != "self"), start)
        return start

    graph: dict[Module, set[Module]] = {}
    for module, text in modules.items():
        inline = (path.split("::") for path in re.findall(r"\b(?:crate|super)(?:::\w+)+", re.sub(r"\buse [^;]+;", "", text)))
        for other in (owner(module, path) for path in (*used(module), *inline)):
            # A module and those inside it count as one from outside, so the edge joins the two that are siblings.
            depth = next((index for index, (own, its) in enumerate(zip(module, other)) if own != its), None)
            if depth is not None:
                graph.setdefault(module[: depth + 1], set()).add(other[: depth + 1])
    while True:
        try:
            TopologicalSorter(graph).prepare()
            return
        except CycleError as error:
            circle = error.args[1][::-1]
            yield "src: these import each other in a circle: " + " → ".join("/".join(module) for module in circle)
            graph[circle[0]].remove(circle[1])


if __name__ == "__main__":
    sys.exit("\n".join(import_circles()) or None)
