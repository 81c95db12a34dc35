"""A student's feedback page: one file, with no script and no outside request.

nbgrader's own page prints the hidden tests, fetches MathJax, and renders a student's HTML. This
one shows no output of the run but its errors, since code can print what the hidden tests pass it.
"""

import re
from pathlib import Path
from typing import Any

import jinja2
from nbformat import NotebookNode
from nbgrader import utils

from auctionbook.cli.teaching import storage
from auctionbook.cli.teaching.course import Given
from auctionbook.cli.teaching.execution import CRASHED, HIDDEN, NOT_RUN, TIMED_OUT
from auctionbook.cli.teaching.notebooks import is_test, is_written
from auctionbook.cli.teaching.results import Result, first_error

_PAGE = jinja2.Template(
    Path(__file__).with_name("feedback.html.j2").read_text(encoding="utf-8"),
    autoescape=True,
    trim_blocks=True,
    undefined=jinja2.StrictUndefined,
)
_PLAINLY = {
    TIMED_OUT: "This cell ran out of time.",
    CRASHED: "This cell ended Python itself.",
    NOT_RUN: "The notebook ran out of time before this cell.",
    "NotImplementedError": "Not answered: the line `raise NotImplementedError()` was reached.",
    "HiddenTestFailed": "The visible checks passed, but a hidden test failed.",
}


def page(
    student: str, result: Result, blank: NotebookNode, comments: dict[str, str], shown: Given | None
) -> str:
    """Return the page. The hidden tests and the truth appear only if `shown` is given."""
    steps, work, heading = [], [], ""
    for cell in (result.notebook or blank).cells:
        if cell.cell_type == "markdown" and not utils.is_solution(cell):
            heading = [heading, *re.findall(r"(?m)^#+ +(.*)", cell.source)][-1]
        elif result.notebook and (part := _part(cell, result, shown is not None)):
            work.append(part)
        if utils.is_grade(cell):
            steps.append(
                {
                    "name": cell.id,
                    "heading": re.sub(r"\$| \(\d+ marks.*\)$", "", heading),
                    "mark": result.marks[cell.id],
                    "points": cell.metadata.nbgrader.points,
                    "comment": comments.get(cell.id, ""),
                    "work": work,
                }
            )
            work = []
    return _PAGE.render(
        format=storage.FORMAT,
        assignment=blank.metadata.auctionbook.assignment,
        student=student,
        result=result,
        steps=steps,
        truth=shown.truth if shown else {},
    )


def _part(cell: NotebookNode, result: Result, show_hidden: bool) -> dict[str, Any] | None:
    error = first_error(cell)
    message = ""
    if error:
        detail = f"{error.ename}: {error.evalue}".removesuffix(": ")[:1000]
        message = _PLAINLY.get(error.ename, detail)
        if show_hidden and error.ename == "HiddenTestFailed":
            message += f"\n{error.evalue[:1000]}"
    if is_written(cell):
        return {"label": "Your answer", "text": result.answer(cell.id) or "None.", "error": ""}
    if is_test(cell):
        if not (error or show_hidden):
            return None
        tests = cell.source if show_hidden else HIDDEN.sub("", cell.source)
        return {"label": "The checks", "text": tests.strip(), "error": message}
    if utils.is_locked(cell):
        return {"label": "Given code", "text": cell.source, "error": message} if error else None
    return {"label": "Your code", "text": cell.source, "error": message}
