"""Checks the manual's links. Given a folder, it also lays the pages out there for mdBook: python manual.py [FOLDER]"""

import re
import shutil
import sys
from collections.abc import Iterator
from pathlib import Path

PROJECT = Path(__file__).resolve().parent.parent
README = PROJECT / "README.md"
PAGES = [README, *sorted((PROJECT / "docs").glob("*.md"))]
LINK = re.compile(r"\]\((?!https?:)([^)#]*)(#[^)]*)?\)")


def prose(page: Path) -> str:
    return re.sub(r"```.*?```", "", page.read_text("utf-8"), flags=re.DOTALL)


def anchors(page: Path) -> set[str]:
    """Those that GitHub and mdBook both give the page's headings."""
    headings = re.findall(r"^#+ (.*)", prose(page), re.MULTILINE)
    return {"#" + re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-") for heading in headings}


def target(page: Path, path: str) -> Path:
    return (page.parent / path).resolve() if path else page


def contents() -> str:
    """mdBook's SUMMARY.md. Each of the README's tables of pages is a part, and the first cell of its header is the title."""
    lines = ["[whorls](README.md)"]
    for cell in re.findall(r"^\| (.+?) \|", prose(README).split("## Manual")[1], re.MULTILINE):
        lines.append(f"- {cell}" if cell.startswith("[") else f"\n# {cell}\n")
    return "\n".join(lines) + "\n"


def faults() -> Iterator[str]:
    for page in PAGES:
        for path, anchor in LINK.findall(prose(page)):
            if not target(page, path).exists() or anchor and anchor not in anchors(target(page, path)):
                yield f"{page.name}: the link to {path}{anchor} leads nowhere"
    yield from (f"README.md: its tables lack {page.name}" for page in PAGES[1:] if f"docs/{page.name}" not in contents())


def lay_out(page: Path, folder: Path) -> None:
    """Copies a page and the files that it links to, with its equations as MathML, which needs no script."""
    from latex2mathml.converter import convert

    def carried(link: re.Match[str]) -> str:
        source = target(page, link[1])
        if source in PAGES:
            return link[0]
        # A browser shows a .txt file, and would only save a .wgsl one.
        ending = "" if source.suffix in (".png", ".ipynb") else ".txt"
        copy = folder / f"{source.relative_to(PROJECT)}{ending}"
        copy.parent.mkdir(parents=True, exist_ok=True)
        shutil.copyfile(source, copy)
        return f"]({link[1]}{ending})"

    text = LINK.sub(carried, page.read_text("utf-8"))
    text = re.sub(
        r"\$\$(.*?)\$\$", lambda match: f"<p>{convert(match[1].strip(), display='block')}</p>", text, flags=re.DOTALL
    )
    (folder / page.relative_to(PROJECT)).write_text(text, "utf-8")


def main() -> None:
    if found := list(faults()):
        sys.exit("\n".join(found))
    for folder in map(Path, sys.argv[1:]):
        # Only a folder that this script has filled is emptied.
        if (folder / "SUMMARY.md").exists():
            shutil.rmtree(folder)
        (folder / "docs").mkdir(parents=True)
        (folder / "SUMMARY.md").write_text(contents(), "utf-8")
        for page in PAGES:
            lay_out(page, folder)


if __name__ == "__main__":
    main()
