"""Read a student's notebook, and move their work into a clean copy of the assignment.

Only text crosses over. nbgrader's own repair of a submission keeps the student's tags, flags and
order of cells, so that a test tagged skip-execution would pass.
"""

import copy
import json
from collections import defaultdict
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from nbformat import NotebookNode
from nbgrader import utils

from auctionbook.cli.teaching.notebooks import is_written, new_cell

_LARGEST = 100_000_000  # bytes
_MOST_CELLS = 1000


class Ungradable(Exception):
    """A submission that cannot be run. Its arguments are a status and a sentence."""


@dataclass(frozen=True)
class _Cell:
    name: str | None  # None for a cell that the student added
    kind: str
    source: str


def rebuild(path: Path, blank: NotebookNode) -> NotebookNode:
    """Return `blank` with the student's answers, and any cells that they added, filled in."""
    slots = {cell.id: cell for cell in blank.cells}
    answers: dict[str, str] = {}
    added: dict[str | None, list[_Cell]] = defaultdict(list)  # by the cell of ours above them
    above = None
    for cell in _read(path, blank):
        if cell.name is not None and cell.name not in answers:
            answers[cell.name], above = cell.source, cell.name
        elif cell.name is None or utils.is_solution(slots[cell.name]):
            added[above].append(cell)

    notebook = copy.deepcopy(blank)
    originals, notebook.cells = notebook.cells, _code(added[None])
    above = None
    for slot in originals:
        if is_written(slot):
            # An answer may run on into new cells, or stand in one just under the question.
            before, after = (
                [cell.source for cell in added[name] if cell.kind != "code"]
                for name in (above, slot.id)
            )
            _fill_written(slot, [*before, answers.get(slot.id, ""), *after])
        elif utils.is_solution(slot):
            slot.source = answers.get(slot.id, "")
        notebook.cells += [slot, *_code(added[slot.id])]
        above = slot.id
    for position, slot in enumerate(notebook.cells):
        if slot.id not in slots:
            slot.id = f"added-{position}"
    return notebook


def _code(cells: list[_Cell]) -> list[NotebookNode]:
    return [new_cell("code", cell.source) for cell in cells if cell.kind == "code"]


def _fill_written(slot: NotebookNode, parts: list[str]) -> None:
    slot.metadata.nbgrader.checksum = utils.compute_checksum(slot)  # how nbgrader knows a blank
    texts = [part.strip() for part in parts if part.strip() not in ("", slot.source.strip())]
    slot.source = "\n\n".join(dict.fromkeys(texts)) or slot.source


def _read(path: Path, blank: NotebookNode) -> list[_Cell]:
    if path.is_symlink() or path.parent.is_symlink():
        raise Ungradable("unreadable", "The submission is a link, not a file.")
    names = {cell.id for cell in blank.cells}
    try:
        if not path.is_file():
            raise Ungradable("missing", f"There is no file {path.name}.")
        if path.stat().st_size > _LARGEST:
            raise Ungradable("unreadable", "The notebook is larger than 100 MB.")
        stored = json.loads(path.read_bytes())
        if len(stored["cells"]) > _MOST_CELLS:
            raise Ungradable("unreadable", f"The notebook has more than {_MOST_CELLS} cells.")
        cells = [_cell(cell, names) for cell in stored["cells"]]
        stamp = stored.get("metadata", {}).get("auctionbook", {})
        ours = blank.metadata.auctionbook
        foreign = [
            key for key in ("assignment", "course") if stamp.get(key, ours[key]) != ours[key]
        ]
    except (OSError, ValueError, LookupError, TypeError, AttributeError, RecursionError):
        raise Ungradable("unreadable", "The file cannot be read as a notebook.") from None
    if foreign:
        raise Ungradable("unreadable", f"The notebook was handed out for another {foreign[0]}.")
    if not any(cell.name for cell in cells):
        raise Ungradable("unreadable", "The notebook has none of the assignment's cells.")
    return cells


def _cell(cell: dict[str, Any], names: set[str]) -> _Cell:
    # Some editors drop a cell's metadata and others its id, so either will do.
    marks = (cell.get("metadata") or {}).get("nbgrader")
    claims = [marks.get("grade_id") if isinstance(marks, dict) else None, cell.get("id")]
    name = next((claim for claim in claims if isinstance(claim, str) and claim in names), None)
    source = "".join(cell["source"]).encode(errors="replace").decode()
    return _Cell(name, cell["cell_type"], source)
