"""Draw every student's data in one papermill run."""

import json
import tempfile
from pathlib import Path

from nbformat import NotebookNode
from papermill import PapermillExecutionError

from auctionbook._errors import DataError
from auctionbook._progress import pace
from auctionbook.cli.kernel import run_notebook
from auctionbook.cli.teaching.course import Given
from auctionbook.cli.teaching.notebooks import new_cell, new_notebook, tagged

_DRAW = """
def _draw(number):
    import json, pathlib, numpy

    tables, truth = make_data(numpy.random.default_rng(seeds[number]))
    files = {name: t.to_csv(index=False, lineterminator="\\n") for name, t in tables.items()}
    pathlib.Path(f"{number}.json").write_text(json.dumps({"files": files, "truth": truth}))
"""


def draw(instructor: NotebookNode, seeds: list[int]) -> list[Given]:
    """Call the assignment's `make_data` once for each seed."""
    if not seeds:
        return []
    sources = [cell.source for cell in tagged(instructor, "make-data")]
    # A cell for each student, so that papermill's bar follows the class.
    sources += [_DRAW, *(f"_draw({number})" for number in range(len(seeds)))]
    cells = [new_cell("code", "seeds = []", metadata={"tags": ["parameters"]})]
    cells += [new_cell("code", source) for source in sources]
    bar = {"desc": "Drawing data", "bar_format": "{l_bar}{bar}| {elapsed}<{remaining}", **pace()}
    with tempfile.TemporaryDirectory() as scratch:
        try:
            run_notebook(new_notebook(cells), {"seeds": seeds}, cwd=Path(scratch), progress=bar)
        except PapermillExecutionError as error:
            raise DataError(
                f"The assignment could not draw its data ({error.ename}: {error.evalue}). If it "
                "was first assigned with another release of auctionbook, install that release."
            ) from error
        paths = [Path(scratch, f"{number}.json") for number in range(len(seeds))]
        return [Given(**json.loads(path.read_bytes())) for path in paths]
