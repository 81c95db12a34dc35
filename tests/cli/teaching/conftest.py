import shutil

import nbformat
import pytest

from auctionbook.cli.teaching import catalogue
from tests.cli.teaching.support import assign, tiny


@pytest.fixture(scope="module", autouse=True)
def shelf(tmp_path_factory):
    """Put the tiny assignment, under two names, in place of the book's."""
    folder = tmp_path_factory.mktemp("assignments")
    nbformat.write(tiny(), folder / "tiny.ipynb")
    (folder / "other.ipynb").write_text(nbformat.writes(tiny()).replace("tiny_", "other_"))
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(catalogue, "folder", lambda: folder)
        yield folder


@pytest.fixture(scope="module")
def assigned(shelf, tmp_path_factory):
    root = tmp_path_factory.mktemp("assigned")
    assign(root / "class", ["ann", "bob"])
    return root


@pytest.fixture
def out(assigned, tmp_path):
    """A course of its own, in which ann and bob have just been given the tiny assignment."""
    return shutil.copytree(assigned, tmp_path / "course") / "class"
