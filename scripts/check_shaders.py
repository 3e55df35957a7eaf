"""Checks that each shader's header names all that it takes from outside."""

import re
import sys
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

SHADERS = Path(__file__).resolve().parent.parent / "shaders"
# These closures are written as a user's own would be, and so have no headers.
LIBRARY = SHADERS / "engine" / "closure" / "library"

# WGSL's own words that can stand before a parenthesis, as far as the shaders use them.
BUILT_IN = """abs all any array atomicAdd atomicExchange atomicLoad atomicMax bitcast clamp countOneBits cross dot f32
firstLeadingBit floor for i32 if length max min mix pack2x16float return select sign sqrt transpose u32
unpack2x16float workgroupBarrier"""

MODULE_DECLARATION = re.compile(r"^(?:fn|const|struct|alias|var<private>|@.* var<.*?>|var) (\w+)", re.MULTILINE)
LOCAL_DECLARATION = re.compile(r"\b(?:let|var|const) (\w+)")
PARAMETER_OR_MEMBER = re.compile(r"(\w+):")
# The count of an #unroll is a name that the shader uses, so that directive counts as code.
DIRECTIVE_OR_ATTRIBUTE = re.compile(r"^\s*#(?!unroll).*|^@.*", re.MULTILINE)
VECTOR_OR_MATRIX = re.compile(r"vec\d\w?|mat\dx\d")

# A name that follows a dot is a member, and so matches none of these.
CALLED = re.compile(r"(?<![.\w])(\w+)\(")
CONSTANT_OR_TYPE = re.compile(r"(?<![.\w])[A-Z]\w*")
INDEXED = re.compile(r"(?<![.\w])([a-z_]+)\[")


@dataclass
class OutsideNames:
    """The names that a shader uses, and that neither it nor an import defines."""

    # Accessors such as `load_state_u`, and raw buffers.
    array_uses: set[str]
    others: set[str]


def listed(text: str, directive: str) -> list[str]:
    """The words on all lines with this directive."""
    lines = re.findall(rf"^#{directive} (.*)", text, re.MULTILINE)
    return " ".join(lines).split()


def shader_text(name: str) -> str:
    """A shader without its comments."""
    return re.sub(r"//.*", "", (SHADERS / f"{name}.wgsl").read_text("utf-8"))


def defined(name: str) -> set[str]:
    """The names that a shader and its imports define."""
    text = shader_text(name)
    names = set(MODULE_DECLARATION.findall(text))
    for imported in listed(text, "import"):
        names |= defined(imported)
    return names


def outside_names(name: str) -> OutsideNames:
    code = DIRECTIVE_OR_ATTRIBUTE.sub("", shader_text(name))
    local = set(LOCAL_DECLARATION.findall(code) + PARAMETER_OR_MEMBER.findall(code))
    known = defined(name) | defined("gpu/prelude") | set(BUILT_IN.split())

    calls = {call for call in CALLED.findall(code) if not VECTOR_OR_MATRIX.fullmatch(call)}
    constants_and_types = set(CONSTANT_OR_TYPE.findall(code)) - local
    buffers = set(INDEXED.findall(code)) - local - known

    outside = (calls | constants_and_types) - known
    accessors = {call for call in outside if call.startswith(("load_", "store_"))}
    return OutsideNames(array_uses=accessors | buffers, others=outside - accessors)


def is_use_of(array: str, use: str) -> bool:
    return re.fullmatch(rf"(load_|store_)?{array}(_\w+)?", use) is not None


def shader_faults(name: str) -> Iterator[str]:
    text = shader_text(name)
    binds = listed(text, "binds")
    needs = set(listed(text, "needs"))
    outside = outside_names(name)
    # An array that is bound as a table is read through `NAME_at`.
    table_uses = {f"{array}_at" for array in binds} & outside.others

    for use in outside.array_uses:
        if not any(is_use_of(array, use) for array in binds):
            yield f"`{use}` is of no array in its #binds"
    for array in binds:
        if not any(is_use_of(array, use) for use in outside.array_uses | table_uses):
            yield f"#binds lists `{array}`, which it never uses"
    for use in outside.others - table_uses - needs:
        yield f"`{use}` is neither defined, imported nor in its #needs"
    for use in needs - outside.others:
        yield f"#needs lists `{use}`, which it does not need"
    for flag in set(listed(text, "options")) - set(listed(text, "if")):
        yield f"#options lists `{flag}`, which no #if tests"


def shader_names() -> list[str]:
    paths = [path for path in SHADERS.rglob("*.wgsl") if path.parent != LIBRARY]
    return sorted(path.relative_to(SHADERS).with_suffix("").as_posix() for path in paths)


def main() -> None:
    faults = [f"shaders/{name}.wgsl: {fault}" for name in shader_names() for fault in shader_faults(name)]
    if faults:
        sys.exit("\n".join(faults))


if __name__ == "__main__":
    main()
