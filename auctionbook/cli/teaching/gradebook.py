"""What the instructor reads: the gradebook, and the written answers under their rubrics."""

import itertools
import json
import re
from pathlib import Path

import nbformat
import pandas as pd
from nbformat import NotebookNode

from auctionbook.cli.teaching import storage
from auctionbook.cli.teaching.course import Given
from auctionbook.cli.teaching.notebooks import is_written, new_cell, new_notebook
from auctionbook.cli.teaching.results import Result
from auctionbook.cli.text import spreadsheet_safe


def tabulate(
    results: dict[str, Result], folders: dict[str, str], written: set[str]
) -> pd.DataFrame:
    """Return a row for each student. An answer that awaits its mark is empty, and adds nothing."""
    marks = pd.DataFrame([result.marks for result in results.values()], dtype=float)
    by_hand = marks.columns.isin(written)
    summary = {
        "student": list(results),
        "status": [result.status for result in results.values()],
        "total": marks.sum(axis=1),
        "automatic": marks.loc[:, ~by_hand].sum(axis=1),
        "written": marks.loc[:, by_hand].sum(axis=1),
        "unmarked": marks.isna().sum(axis=1),
    }
    rest = {
        "note": [" ".join(result.notes) for result in results.values()],
        "folder": [folders[student] for student in results],
        "format": storage.FORMAT,
    }
    return pd.concat([pd.DataFrame(summary), marks, pd.DataFrame(rest)], axis=1)


def write_gradebook(path: Path, table: pd.DataFrame) -> Path | None:
    """Write the gradebook. If the last one was edited, move it aside and return its new path."""
    receipt, moved = path.with_name(".gradebook.json"), None
    if path.exists():
        ours = storage.read_record(receipt, digest=str)["digest"] if receipt.exists() else None
        if storage.digest(path.read_bytes().hex()) != ours:
            spare = (path.with_stem(f"{path.stem}-edited-{n}") for n in itertools.count(1))
            moved = path.rename(next(other for other in spare if not other.exists()))
    text = spreadsheet_safe(table).to_csv(index=False, float_format="%g", lineterminator="\r\n")
    content = text.encode("utf-8-sig")
    storage.write(path, content)
    storage.write_record(receipt, {"digest": storage.digest(content.hex())})
    return moved


def marking_notebook(
    instructor: NotebookNode, results: dict[str, Result], given: dict[str, Given]
) -> str:
    """Return each question, its rubric and the answers, as a notebook so that maths is typeset."""
    texts = ["# Written answers\n\nEnter marks in `written.csv`. Grading rewrites this notebook."]
    cells = instructor.cells
    for position, cell in enumerate(cells):
        if not is_written(cell):
            continue
        model = re.sub(r"(?m)^.*(BEGIN|END) SOLUTION.*$", "", cell.source).strip()
        texts += [f"## {cell.id} (out of {cell.metadata.nbgrader.points:g})"]
        texts += [cells[position - 1].source, f"**Model answer**\n\n{model}"]
        texts += [
            c.source for c in cells[position + 1 : position + 2] if "rubric" in c.metadata.tags
        ]
        for student, result in results.items():
            if answer := result.answer(cell.id):
                name = re.sub(r"[^\w ]", lambda sign: f"&#{ord(sign[0])};", student)
                truth = json.loads(
                    json.dumps(given[student].truth), parse_float=lambda x: float(f"{float(x):.4g}")
                )
                texts += [f"---\n\n### {name}\n\nTruth: `{json.dumps(truth)}`", answer]
    return nbformat.writes(new_notebook([new_cell("markdown", text) for text in texts]))
