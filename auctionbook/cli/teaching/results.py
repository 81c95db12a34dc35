"""One student's result: the executed notebook, with nbgrader's marks in its cells."""

from dataclasses import dataclass
from pathlib import Path

import nbformat
from nbformat import NotebookNode
from nbgrader import utils

from auctionbook.cli.teaching import storage
from auctionbook.cli.teaching.course import Given
from auctionbook.cli.teaching.execution import CRASHED, NOT_RUN, TIMED_OUT, Limits, execute
from auctionbook.cli.teaching.notebooks import is_written
from auctionbook.cli.teaching.rebuilding import rebuild
from auctionbook.cli.teaching.submissions import Submission, Ungradable, find_work, read_work


@dataclass
class Result:
    """A status, marks by cell (None until the instructor gives one), and the work if it ran."""

    status: str
    notes: list[str]
    marks: dict[str, float | None]
    notebook: NotebookNode | None = None

    def answer(self, name: str) -> str:
        """Return the text of a written answer, which is empty if none was given."""
        for cell in self.notebook.cells if self.notebook else ():
            if cell.id == name and is_written(cell) and utils.determine_grade(cell)[0] is None:
                return cell.source
        return ""


def first_error(cell: NotebookNode) -> NotebookNode | None:
    """Return the error that ended a cell. A timeout counts before the interrupt that it sent."""
    errors = [output for output in cell.get("outputs", []) if output.output_type == "error"]
    return min(errors, key=lambda error: error.ename != TIMED_OUT, default=None)


def result_of(
    folder: Path, blank: NotebookNode, given: Given, stored: Path, limits: Limits, rerun: bool
) -> Result:
    """Grade a submission, running it only if it, the tests or the limits have changed."""
    try:
        submission = _work(folder, stored, blank)
    except Ungradable as fault:
        zeros: dict[str, float | None] = {c.id: 0.0 for c in blank.cells if utils.is_grade(c)}
        return Result(fault.args[0], [fault.args[1]], zeros)
    notebook, notes = rebuild(submission.cells, blank)
    notes = submission.notes + notes
    inputs = storage.digest(notebook.cells, given.files, given.truth, limits.total, limits.cell)
    earlier = _earlier_run(stored)
    if earlier and not rerun and earlier.metadata.auctionbook.get("inputs") == inputs:
        notebook = earlier
    else:
        execute(notebook, given, limits)
        if not limits.stop.is_set():
            notebook.metadata.auctionbook.inputs = inputs
            storage.write(stored, nbformat.v4.writes(notebook))

    marks = {c.id: utils.determine_grade(c)[0] for c in notebook.cells if utils.is_grade(c)}
    faults = {error.ename for cell in notebook.cells if (error := first_error(cell))}
    if CRASHED in faults:
        return Result("crashed", ["A cell ended Python itself.", *notes], marks, notebook)
    if faults & {TIMED_OUT, NOT_RUN}:
        return Result("timed out", ["A cell ran out of time.", *notes], marks, notebook)
    return Result("graded", notes, marks, notebook)


def _work(folder: Path, stored: Path, blank: NotebookNode) -> Submission:
    """Return the work in the folder or, if it has none, the work that was graded last."""
    try:
        return find_work(folder, blank)
    except Ungradable as fault:
        try:
            earlier = read_work(stored, blank)
        except Ungradable:
            raise fault from None
        return Submission(earlier.cells, [f"{fault.args[1]} The earlier work stands."])


def _earlier_run(path: Path) -> NotebookNode | None:
    try:
        notebook = nbformat.v4.reads(path.read_text(encoding="utf-8"))
        version = notebook.metadata.auctionbook.format
    except (OSError, ValueError, AttributeError):
        return None  # it can be made again
    storage.check_format(version, path)
    return notebook
