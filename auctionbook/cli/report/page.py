"""The executed notebook as one page, which loads nothing and runs nothing."""

from pathlib import Path

import nbformat
from nbconvert import HTMLExporter

_LAYOUT = Path(__file__).with_name("page.html.j2")


def as_page(notebook: nbformat.NotebookNode) -> str:
    """Return the notebook's text and outputs as HTML, without its code."""
    exporter = HTMLExporter(raw_template=_LAYOUT.read_text(encoding="utf-8"))
    return exporter.from_notebook_node(notebook)[0]
