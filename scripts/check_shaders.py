"""Checks that each shader's header names all that it takes from outside."""

import re
import sys
from collections.abc import Iterator
from pathlib import Path

SHADERS = Path(__file__).resolve().parent.parent / "shaders"

BUILT_IN = """abs all any array atomicExchange atomicLoad atomicMax bitcast clamp countOneBits cross dot f32 firstLeadingBit for i32
if max min mix return select sign sqrt transpose u32 length workgroupBarrier"""


def listed(text: str, directive: str) -> list[str]:
    return " ".join(re.findall(rf"^#{directive} (.*)", text, re.MULTILINE)).split()


def shader_text(name: str) -> str:
    return re.sub(r"//.*", "", (SHADERS / f"{name}.wgsl").read_text("utf-8"))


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
    sys.exit("\n".join(f"shaders/{name}.wgsl: {fault}" for name in shader_names() for fault in shader_faults(name)) or None)
