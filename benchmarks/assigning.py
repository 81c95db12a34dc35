"""How long the commands take for a class of 100."""

import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import nbformat
import pandas as pd

from auctionbook.cli.teaching import catalogue

_STUDENTS = [f"student{number:03}" for number in range(100)]
_SUBMITTED = 10


def _seconds(*words: object) -> float:
    start = time.perf_counter()
    command = [sys.executable, "-m", "auctionbook.cli", *map(str, words)]
    subprocess.run(command, check=True, capture_output=True)
    return time.perf_counter() - start


def _measure(name: str, root: Path) -> dict[str, object]:
    roster, out = root / "roster.csv", root / "class"
    pd.DataFrame({"student": _STUDENTS}).to_csv(roster, index=False)
    assigning = _seconds("assign", name, "--roster", roster, "--out", out)
    solved = nbformat.read(catalogue.locate(name), as_version=4)
    solved.cells = [c for c in solved.cells if "instructor" not in c.metadata.get("tags", [])]
    for number, student in enumerate(_STUDENTS):
        (out / student / f"{name}.ipynb").unlink()
        if number < _SUBMITTED:
            nbformat.write(solved, out / student / f"{name}.ipynb")
    grading = _seconds("grade", name, out)
    gradebook = pd.read_csv(root / "class-private" / name / "gradebook.csv")
    if (gradebook["automatic"] > 0).sum() != _SUBMITTED:
        raise RuntimeError(f"The solutions to {name} were not all graded.")
    return {
        "assignment": name,
        "assign 100 students (s)": assigning,
        f"grade {_SUBMITTED} solutions (s)": grading,
    }


def main() -> None:
    """Print wall times, each with the command's start, and the load that they were taken under."""
    rows = []
    for name in catalogue.available():
        with tempfile.TemporaryDirectory() as root:
            rows.append(_measure(name, Path(root)))
    print(pd.DataFrame(rows).to_markdown(index=False, floatfmt=".0f"))
    print(f"\n{os.cpu_count()} cores, load average {os.getloadavg()[1]:.1f}")


if __name__ == "__main__":
    main()
