"""Checks that no modules import each other in a circle, and that each shader's header names all that it takes from outside."""

import re
import sys
from collections.abc import Iterator
from graphlib import CycleError, TopologicalSorter
from pathlib import Path

PROJECT = Path(__file__).resolve().parent.parent
SOURCE, SHADERS = PROJECT / "src", PROJECT / "shaders"

Module = tuple[str, ...]

BUILT_IN = """abs all any array atomicExchange atomicLoad atomicMax bitcast clamp countOneBits cross dot f32 firstLeadingBit for i32
if max min mix return select sign sqrt transpose u32 length workgroupBarrier"""


def without_comments(text: str) -> str:
    return re.sub(r"//.*", "", text)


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
            modules[module] = re.split(r"#\[cfg\((?:all\()?test.*\n(?!mod )", without_comments(path.read_text("utf-8")))[0]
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


def listed(text: str, directive: str) -> list[str]:
    return " ".join(re.findall(rf"^#{directive} (.*)", text, re.MULTILINE)).split()


def shader_text(name: str) -> str:
    return without_comments((SHADERS / f"{name}.wgsl").read_text("utf-8"))


def defined(name: str) -> set[str]:
    """The names that a shader and its imports define."""
    text = shader_text(name)
    own = re.findall(r"^(?:fn|const|struct|alias|var<private>|@.* var<.*?>|var) (\w+)", text, re.MULTILINE)
    return set(own).union(*map(defined, listed(text, "import")))


def outside_names(name: str) -> tuple[set[str], set[str]]:
    """The accessors and raw buffers that a shader uses, and the other names that neither it nor an import defines."""
    code = re.sub(r"^\s*#(?!unroll).*|^@.*", "", shader_text(name), flags=re.MULTILINE)
    local = set(re.findall(r"\b(?:let|var|const) (\w+)", code) + re.findall(r"(\w+):", code))
    known = defined(name) | defined("gpu/prelude") | set(BUILT_IN.split())
    calls = {call for call in re.findall(r"(?<![.\w])(\w+)\(", code) if not re.fullmatch(r"vec\d\w?|mat\dx\d", call)}
    capitals = set(re.findall(r"(?<![.\w])[A-Z]\w*", code)) - local
    buffers = set(re.findall(r"(?<![.\w])([a-z_]+)\[", code)) - local - known
    outside = (calls | capitals) - known
    accessors = {call for call in outside if call.startswith(("load_", "store_"))}
    return accessors | buffers, outside - accessors


def shader_faults(name: str) -> Iterator[str]:
    text = shader_text(name)
    binds, needs, (arrays, others) = listed(text, "binds"), set(listed(text, "needs")), outside_names(name)
    tables = {f"{array}_at" for array in binds} & others

    def is_of(array: str, use: str) -> bool:
        return re.fullmatch(rf"(load_|store_)?{array}(_\w+)?", use) is not None

    for use in arrays:
        if not any(is_of(array, use) for array in binds):
            yield f"`{use}` is of no array in its #binds"
    yield from (
        f"#binds lists `{array}`, which it never uses"
        for array in binds
        if not any(is_of(array, use) for use in arrays | tables)
    )
    yield from (f"`{use}` is neither defined, imported nor in its #needs" for use in others - tables - needs)
    yield from (f"#needs lists `{use}`, which it does not need" for use in needs - others)
    yield from (
        f"#options lists `{flag}`, which no #if tests" for flag in set(listed(text, "options")) - set(listed(text, "if"))
    )


def shader_names() -> list[str]:
    return sorted(path.relative_to(SHADERS).with_suffix("").as_posix() for path in SHADERS.rglob("*.wgsl"))


if __name__ == "__main__":
    faults = [
        *import_circles(),
        *(f"shaders/{name}.wgsl: {fault}" for name in shader_names() for fault in shader_faults(name)),
    ]
    sys.exit("\n".join(faults) or None)
