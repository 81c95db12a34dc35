"""How long the commands take for a class of 100."""

import os
import subprocess
import sys
import tempfile
from pathlib import Path

import nbformat
import pandas as pd

from auctionbook.cli.teaching import catalogue
from benchmarks import machine

_STUDENTS = [f"student{number:03}" for number in range(100)]
_GRADED, _SUBMITTED = "least_squares", 10


def _timed(task: str, *words: object) -> dict[str, object]:
    before = os.times()
    command = [sys.executable, "-m", "auctionbook.cli", *map(str, words)]
    subprocess.run(command, check=True, capture_output=True)
    _, _, user, system, wall = (end - start for start, end in zip(before, os.times(), strict=True))
    return {"Task": task, "CPU (s)": user + system, "Wall (s)": wall}


def _hand_in_solutions(out: Path) -> None:
    solved = nbformat.read(catalogue.locate(_GRADED), as_version=4)
    solved.cells = [c for c in solved.cells if "instructor" not in c.metadata.get("tags", [])]
    for student in _STUDENTS[:_SUBMITTED]:
        nbformat.write(solved, out / student / f"{_GRADED}.ipynb")
    for student in _STUDENTS[_SUBMITTED:]:
        (out / student / f"{_GRADED}.ipynb").unlink()


def main() -> None:
    """Print times that include each command's start, and the load that they were taken under."""
    with tempfile.TemporaryDirectory() as root:
        roster, out = Path(root, "roster.csv"), Path(root, "class")
        pd.DataFrame({"student": _STUDENTS}).to_csv(roster, index=False)
        rows = [
            _timed(f"assign `{name}` to 100", "assign", name, "--roster", roster, "--out", out)
            for name in catalogue.available()
        ]
        _hand_in_solutions(out)
        rows += [
            _timed(task, "grade", _GRADED, out)
            for task in (f"grade {_SUBMITTED} solutions to `{_GRADED}`", "grade them again")
        ]
        gradebook = pd.read_csv(Path(root, "class-private", _GRADED, "gradebook.csv"))
    if (gradebook["automatic"] > 0).sum() != _SUBMITTED:
        raise RuntimeError("The solutions were not all graded.")
    print(pd.DataFrame(rows).to_markdown(index=False, floatfmt=".0f"))
    print(f"\n{machine.load(15)}")
