"""The checks on notebooks can fail: each is shown a notebook that should not pass."""

import copy
import os
import subprocess
import sys
from pathlib import Path

import nbformat
import pytest
from nbformat.v4 import new_code_cell, new_notebook

from tools.refresh_notebooks import refresh
from tools.replicate import replicate

ROOT = Path(__file__).parents[2]
KERNEL = {"kernelspec": {"name": "python3", "display_name": "Python 3", "language": "python"}}

# These are the kernel client's own loose ends, met only when it runs inside pytest.
pytestmark = pytest.mark.filterwarnings("ignore::ResourceWarning", "ignore::DeprecationWarning")


def write(path, source):
    nbformat.write(new_notebook(cells=[new_code_cell(source)], metadata=KERNEL), path)
    return path


def test_only_the_untouched_notebook_passes(tmp_path):
    refresh(write(tmp_path / "untouched.ipynb", "print(round(2 / 3, 3))"))
    original = nbformat.read(tmp_path / "untouched.ipynb", as_version=4)
    changes = {
        "changed_number": lambda cell: cell.outputs[0].update(text="0.668\n"),
        "cleared": lambda cell: cell.update(outputs=[], execution_count=None),
        "outputs_deleted": lambda cell: cell.update(outputs=[]),
        "failing_assert": lambda cell: cell.update(source=cell.source + "\nassert 2 / 3 > 1"),
        "tagged_out": lambda cell: cell.metadata.update(tags=["nbval-ignore-output"]),
        "skipped": lambda cell: cell.update(source="# NBVAL_SKIP\n" + cell.source),
    }
    for name, change in changes.items():
        notebook = copy.deepcopy(original)
        change(notebook.cells[0])
        nbformat.write(notebook, tmp_path / f"{name}.ipynb")

    # The project's own settings, as `make test` uses them.
    command = [sys.executable, "-m", "pytest", "-c", ROOT / "pyproject.toml", "-rA", tmp_path]
    report = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True).stdout
    verdicts = [line.split()[:2] for line in report.splitlines() if ".ipynb::" in line]
    passed = {Path(test.split("::")[0]).stem for verdict, test in verdicts if verdict == "PASSED"}
    failed = {
        Path(t.split("::")[0]).stem for verdict, t in verdicts if verdict in ("FAILED", "ERROR")
    }
    assert (passed, failed) == ({"untouched"}, set(changes)), report


def test_refreshing_leaves_no_times_or_paths(tmp_path):
    path = write(tmp_path / "a.ipynb", "print(1, flush=True)\nprint(2)")
    refresh(path)
    first = path.read_text(encoding="utf-8")
    refresh(path)
    assert path.read_text(encoding="utf-8") == first
    assert tmp_path.name not in first
    assert [output.text for output in nbformat.reads(first, 4).cells[0].outputs] == ["1\n2\n"]


def test_a_failed_refresh_leaves_the_notebook_alone(tmp_path):
    path = write(tmp_path / "a.ipynb", "assert False")
    before = path.read_bytes()
    with pytest.raises(Exception, match="AssertionError"):
        refresh(path)
    assert path.read_bytes() == before


def test_replication_runs_at_the_given_size(tmp_path):
    cells = [
        new_code_cell("size = 1\ncheck_text = True", metadata={"tags": ["parameters"]}),
        new_code_cell(
            "import json\nprint(json.dumps([['Size', '7', str(size), 'Reproduced.']]))",
            metadata={"tags": ["replication"]},
        ),
    ]
    chapter = tmp_path / "paper.ipynb"
    nbformat.write(new_notebook(cells=cells, metadata=KERNEL), chapter)
    replicate(chapter, {"size": 7}, tmp_path / "paper.md")
    stored = (tmp_path / "paper.md").read_text(encoding="utf-8")
    assert "| Size | 7 | 7 | Reproduced. |" in stored
    assert "-p size 7" in stored
    with pytest.raises(ValueError, match="sise"):
        replicate(chapter, {"sise": 7}, tmp_path / "paper.md")


def test_a_study_without_its_data_is_skipped_except_in_ci(tmp_path):
    path = tmp_path / "study.ipynb"
    cell = new_code_cell("size = 1", metadata={"tags": ["needs-data"]}, execution_count=1)
    nbformat.write(new_notebook(cells=[cell], metadata=KERNEL), path)
    command = [sys.executable, "-m", "pytest", "-c", ROOT / "pyproject.toml", path]
    bare = {**os.environ, "AUCTIONBOOK_DATA": "", "HOME": str(tmp_path)}
    bare["XDG_CACHE_HOME"] = str(tmp_path)
    for ci, verdict in [("", "1 skipped"), ("true", "1 error")]:
        run = subprocess.run(command, env={**bare, "CI": ci}, capture_output=True, text=True)
        assert verdict in run.stdout
        assert "make data" in run.stdout
