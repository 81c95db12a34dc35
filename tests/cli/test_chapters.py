"""`auctionbook chapters`, from the checkout and from a wheel."""

import argparse
import re
import shlex
import sys

import nbformat
import pytest
import yaml

import auctionbook as ab
from auctionbook.cli import chapters
from tests.installing import OFFLINE, ROOT, run
from tests.support import link_or_skip

CHAPTER = "book/papers/rezende.ipynb"


def copy_to(folder):
    parser = argparse.ArgumentParser()
    chapters.register(parser.add_subparsers())
    arguments = parser.parse_args(["chapters", str(folder)])
    arguments.run(arguments)


def files(folder):
    return {path.relative_to(folder) for path in folder.rglob("*") if path.is_file()}


def test_a_second_run_restores_what_is_missing_and_keeps_the_users_work(tmp_path, capsys):
    copy_to(tmp_path)
    (tmp_path / CHAPTER).write_text("my work")
    (tmp_path / "_toc.yml").unlink()
    capsys.readouterr()
    copy_to(tmp_path)
    printed = capsys.readouterr().out
    assert (tmp_path / CHAPTER).read_text() == "my work"
    assert (tmp_path / "_toc.yml").read_bytes() == (ROOT / "_toc.yml").read_bytes()
    assert "Copied 1 of" in printed
    assert re.findall(r"\w+\.ipynb", printed) == ["rezende.ipynb"]


def test_it_does_not_write_through_a_link(tmp_path):
    link_or_skip(tmp_path / "_toc.yml", tmp_path / "elsewhere")
    copy_to(tmp_path)
    assert not (tmp_path / "elsewhere").exists()


@pytest.mark.parametrize("name", ["course", "course/book/papers"])
def test_a_file_in_the_way_stops_it_before_anything_is_copied(tmp_path, name):
    (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
    (tmp_path / name).write_text("mine")
    with pytest.raises(ab.DataError, match="is not a folder"):
        copy_to(tmp_path / "course")
    assert [path.as_posix() for path in files(tmp_path)] == [name]


def test_the_next_steps_can_be_pasted_and_name_a_missing_extra(tmp_path, capsys, monkeypatch):
    monkeypatch.setattr(chapters, "find_spec", lambda module: module != "jupyter_book")
    copy_to(tmp_path / "my course")
    lines = capsys.readouterr().out.splitlines()
    assert [shlex.split(line) for line in lines if line.startswith("  ")] == [
        ["jupyter", "lab", str(tmp_path / "my course/book")],
        ["python", "-m", "pip", "install", "auctionbook[book]"],
        ["jupyter-book", "build", str(tmp_path / "my course")],
    ]


def test_pip_finds_the_extras_in_the_installed_copy_without_an_index(installed, tmp_path):
    install = [sys.executable, "-m", "pip", "install", "--dry-run", *OFFLINE]
    printed = run(*install, "auctionbook[book,lab]", cwd=tmp_path, PYTHONPATH=installed)
    assert "jupyter-book" in printed
    assert "jupyterlab-myst" in printed


@pytest.fixture
def copied(installed, tmp_path):
    command = [sys.executable, installed / "bin/auctionbook", "chapters", "my book"]
    run(*command, cwd=tmp_path, PYTHONPATH=installed)
    return tmp_path / "my book"


def test_a_wheel_and_a_checkout_give_the_same_files(copied, tmp_path):
    copy_to(tmp_path / "checkout")
    assert files(copied) == files(tmp_path / "checkout")


def test_a_copied_notebook_runs_on_the_wheel(copied, installed):
    path = copied / "book/index.ipynb"
    notebook = nbformat.read(path, as_version=4)
    where = f"assert ab.__file__.startswith({str(installed)!r})"
    notebook.cells.append(nbformat.v4.new_code_cell(where))
    nbformat.write(notebook, path)
    execute = [sys.executable, "-m", "papermill", path.name, "ran.ipynb"]
    run(*execute, cwd=path.parent, PYTHONPATH=installed)
    assert nbformat.read(path.with_name("ran.ipynb"), as_version=4).cells[-1].execution_count


def test_the_copied_site_builds_and_offers_each_notebook(copied, installed):
    config = yaml.safe_load((copied / "_config.yml").read_text(encoding="utf-8"))
    config["execute"]["execute_notebooks"] = "off"
    (copied / "_config.yml").write_text(yaml.safe_dump(config), encoding="utf-8")
    build = [sys.executable, "-c", "from jupyter_book.cli.main import main; main()", "build"]
    run(*build, ".", "--warningiserror", "--keep-going", cwd=copied, PYTHONPATH=installed)

    site = copied / "_build/html"
    notebooks = [path.relative_to(copied) for path in (copied / "book").rglob("*.ipynb")]
    assert notebooks
    for name in notebooks:
        page = (site / name).with_suffix(".html").read_text(encoding="utf-8")
        assert f'_sources/{name.as_posix()}"' in page
        assert (site / "_sources" / name).read_bytes() == (copied / name).read_bytes()
