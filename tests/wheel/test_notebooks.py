"""The chapters that `auctionbook chapters` copied out of the wheel, and its assignments."""

import nbformat
import pytest

from auctionbook.cli.kernel import run_notebook
from auctionbook.cli.teaching import catalogue
from tools.real_data import needs_data
from tools.refresh_notebooks import book_notebooks

CHAPTERS = [path for path in book_notebooks() if not needs_data(path)]
ASSIGNMENTS = [catalogue.locate(name) for name in catalogue.available()]


def test_the_notebooks_were_found():
    assert "index" in [path.stem for path in CHAPTERS]
    assert ASSIGNMENTS


@pytest.mark.parametrize("path", CHAPTERS + ASSIGNMENTS, ids=lambda path: path.stem)
def test_it_passes_its_own_assertions_without_a_warning(path, tmp_path):
    """Printed digits may differ between libraries, but the numbers in the text must hold."""
    ran = run_notebook(nbformat.read(path, as_version=4), {}, cwd=tmp_path)
    outputs = [output for cell in ran.cells for output in cell.get("outputs", [])]
    assert outputs
    assert [output.text for output in outputs if output.get("name") == "stderr"] == []
