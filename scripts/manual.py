"""Checks the manual's links. Given a folder, it also lays the pages out there for mdBook: python manual.py [FOLDER]"""

import re
import shutil
import sys
from pathlib import Path

PROJECT = Path(__file__).resolve().parent.parent
README = PROJECT / "README.md"
DOCS = sorted((PROJECT / "docs").glob("*.md"))
PAGES = [README, *DOCS]

# A link within the project. Either its path or its anchor may be missing.
LINK = re.compile(r"\]\((?!https?:)(?P<path>[^)#]*)(?P<anchor>#[^)]*)?\)")
CODE_BLOCK = re.compile(r"```.*?```", re.DOTALL)
EQUATION = re.compile(r"\$\$(.*?)\$\$", re.DOTALL)
HEADING = re.compile(r"^#+ (.*)", re.MULTILINE)
FIRST_CELL_OF_ROW = re.compile(r"^\| (.+?) \|", re.MULTILINE)


def prose(page: Path) -> str:
    return CODE_BLOCK.sub("", page.read_text("utf-8"))


def anchors(page: Path) -> set[str]:
    """Those that GitHub and mdBook both give the page's headings."""
    found = set()
    for heading in HEADING.findall(prose(page)):
        without_punctuation = re.sub(r"[^\w -]", "", heading)
        found.add("#" + without_punctuation.lower().replace(" ", "-"))
    return found


def target(page: Path, path: str) -> Path:
    """The file to which a link on the page leads."""
    return (page.parent / path).resolve() if path else page


def leads_somewhere(page: Path, path: str, anchor: str) -> bool:
    file = target(page, path)
    if not file.exists():
        return False
    return not anchor or anchor in anchors(file)


def contents() -> str:
    """mdBook's SUMMARY.md. Each of the README's tables of pages is a part, whose title is its header's first cell."""
    tables = prose(README).split("## Manual")[1]
    lines = ["[whorls](README.md)"]
    for cell in FIRST_CELL_OF_ROW.findall(tables):
        is_link = cell.startswith("[")
        lines.append(f"- {cell}" if is_link else f"\n# {cell}\n")
    return "\n".join(lines) + "\n"


def faults() -> list[str]:
    found = []
    for page in PAGES:
        for path, anchor in LINK.findall(prose(page)):
            if not leads_somewhere(page, path, anchor):
                found.append(f"{page.name}: the link to {path}{anchor} leads nowhere")
    listed = contents()
    for page in DOCS:
        if f"docs/{page.name}" not in listed:
            found.append(f"README.md: its tables lack {page.name}")
    return found


def copy_linked_file(link: re.Match[str], page: Path, folder: Path) -> str:
    """Copies the file that a link leads to, unless that is a page. Returns the link to the copy."""
    source = target(page, link["path"])
    if source in PAGES:
        return link[0]
    # A browser shows a .txt file, and would only save a .wgsl one.
    ending = "" if source.suffix in (".png", ".ipynb") else ".txt"
    copy = folder / f"{source.relative_to(PROJECT)}{ending}"
    copy.parent.mkdir(parents=True, exist_ok=True)
    shutil.copyfile(source, copy)
    return f"]({link['path']}{ending})"


def as_mathml(equation: re.Match[str]) -> str:
    # It is imported here, so that a check of the links does not need it.
    from latex2mathml.converter import convert

    mathml = convert(equation[1].strip(), display="block")
    return f"<p>{mathml}</p>"


def lay_out_page(page: Path, folder: Path) -> None:
    """Copies a page and the files that it links to, with its equations as MathML, which needs no script."""
    text = page.read_text("utf-8")
    text = LINK.sub(lambda link: copy_linked_file(link, page, folder), text)
    text = EQUATION.sub(as_mathml, text)
    (folder / page.relative_to(PROJECT)).write_text(text, "utf-8")


def lay_out(folder: Path) -> None:
    # Only a folder that this script has filled is emptied.
    if (folder / "SUMMARY.md").exists():
        shutil.rmtree(folder)
    (folder / "docs").mkdir(parents=True)
    (folder / "SUMMARY.md").write_text(contents(), "utf-8")
    for page in PAGES:
        lay_out_page(page, folder)


def main() -> None:
    found = faults()
    if found:
        sys.exit("\n".join(found))
    for folder in sys.argv[1:]:
        lay_out(Path(folder))


if __name__ == "__main__":
    main()
