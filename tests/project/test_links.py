"""References must read well in JupyterLab too, which sees one notebook at a time."""

import re
from collections import Counter
from functools import cache
from pathlib import Path

import nbformat
import pytest
import yaml

from tools.refresh_notebooks import book_notebooks

ROOT = Path(__file__).parents[2]
NUMBERED = re.compile(r"```\{(?:prf:)?(\w+)\}.*\n:label: (\S+)|\$\$ *\((\S+)\)")
pytestmark = pytest.mark.parametrize(
    "path",
    [path for path in book_notebooks() if ROOT / "book" in path.parents],
    ids=lambda p: p.stem,
)


@cache
def text(path):
    cells = nbformat.read(path, as_version=4).cells
    return "\n".join(cell.source for cell in cells if cell.cell_type == "markdown")


def names(path):
    """Map each label of a chapter to what the site calls it, such as "Theorem 1.3"."""
    parts = yaml.safe_load((ROOT / "_toc.yml").read_text(encoding="utf-8"))["parts"]
    files = [entry["file"] for part in parts if part.get("numbered") for entry in part["chapters"]]
    chapter = files.index(path.relative_to(ROOT).with_suffix("").as_posix()) + 1
    counts, found = Counter(), {}
    for kind, label, equation in NUMBERED.findall(text(path)):
        counts[kind] += 1
        number = f"{chapter}.{counts[kind]}"
        found[label or equation] = f"{kind.title()} {number}" if kind else f"({number})"
    return found


def test_roles_refer_only_to_this_notebook(path):
    roles = re.findall(r"\{(?:eq|ref|prf:ref|cite[:\w]*)\}`(?:[^`]*<)?([^`>]+)>?`", text(path))
    here = re.findall(r"(?::label: |\$\$ *\(|\n\()([\w-]+)", text(path))
    assert set(roles) <= set(here), "Write a link, as book/_ext/portable_links.py explains."


def test_a_link_to_another_chapter_has_the_number_that_the_site_gives(path):
    for typed, file, label in re.findall(r"\[([^][]+)\]\(([\w./]+\.ipynb)#([\w-]+)\)", text(path)):
        target = (path.parent / file).resolve()
        if label.startswith("sec-"):
            assert f"({label})=" in text(target)
        else:
            assert typed == names(target)[label]
