"""Run notebooks through papermill and store their outputs, without times or paths.

Usage: python -m tools.refresh_notebooks [NOTEBOOK ...]; by default, all of them.
"""

import sys
from pathlib import Path
from typing import Any

import nbformat
import papermill

from auctionbook.cli.kernel import PATIENT
from auctionbook.cli.report.run import TEMPLATE

BOOK = Path(__file__).resolve().parents[1] / "book"
_METADATA = {
    "kernelspec": {"display_name": "Python 3", "language": "python", "name": "python3"},
    "language_info": {"name": "python", "file_extension": ".py", "pygments_lexer": "ipython3"},
}


def book_notebooks() -> list[Path]:
    """Return the book's notebooks, without JupyterLab's backups."""
    return sorted(p for p in BOOK.rglob("*.ipynb") if ".ipynb_checkpoints" not in p.parts)


def all_notebooks() -> list[Path]:
    """Return the book's notebooks, the assignments and the report's template."""
    return [*book_notebooks(), *sorted(BOOK.with_name("assignments").glob("*.ipynb")), TEMPLATE]


def execute(path: Path, parameters: dict[str, Any] | None = None) -> nbformat.NotebookNode:
    """Run a notebook in its own folder, and return it without writing anything."""
    # papermill would only warn of a misspelt parameter, and run at the default size.
    if parameters and (unknown := set(parameters) - set(papermill.inspect_notebook(str(path)))):
        raise ValueError(f"{path.name} has no parameters {sorted(unknown)}.")
    return papermill.execute_notebook(
        str(path),
        None,
        parameters,
        kernel_name="python3",
        cwd=str(path.parent),
        progress_bar=False,
        **PATIENT,
    )


def refresh(path: Path) -> None:
    """Run one notebook and overwrite it; a failure leaves the file as it was."""
    notebook = execute(path)
    notebook.metadata = nbformat.from_dict(_METADATA)
    for cell in notebook.cells:
        for key in ("papermill", "execution"):
            cell.metadata.pop(key, None)
        if not cell.metadata.get("tags"):
            cell.metadata.pop("tags", None)
        if cell.cell_type == "code":
            cell.outputs = _join_streams(cell.outputs)
    nbformat.write(notebook, path)


def _join_streams(outputs: list[nbformat.NotebookNode]) -> list[nbformat.NotebookNode]:
    """Merge printed text, which arrives in pieces that depend on timing."""
    joined: list[nbformat.NotebookNode] = []
    for output in outputs:
        if joined and output.output_type == "stream" and joined[-1].get("name") == output.name:
            joined[-1].text += output.text
        else:
            joined.append(output)
    return joined


if __name__ == "__main__":
    for notebook_path in [Path(name) for name in sys.argv[1:]] or all_notebooks():
        print(f"Running {notebook_path.name}", flush=True)
        refresh(notebook_path)
