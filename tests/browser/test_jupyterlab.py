"""A chapter and an assignment, as a student sees them in JupyterLab."""

import json
import os
import secrets
import shutil
import subprocess
import sys
import time
from pathlib import Path

import nbformat
import pytest
from nbformat.v4 import new_markdown_cell, new_notebook

from tests.browser.checks import ask
from tests.browser.chromium import open_tab

ROOT = Path(__file__).parents[2]
# NOTEBOOKS names others to try, as it does for `make notebooks`.
NOTEBOOKS = os.environ.get("NOTEBOOKS", "book/papers/hu_shum.ipynb assignments/dutch.ipynb").split()
OPTIONS = [
    "--no-browser",
    "--allow-root",
    "--ip=127.0.0.1",
    "--port=0",
    "--LabApp.news_url=None",
    "--LabApp.check_for_updates_class=jupyterlab.NeverCheckForUpdate",
    "--LabApp.extension_manager=readonly",
]


@pytest.fixture(scope="module")
def lab(tmp_path_factory):
    """Yield a folder, and the address and token of a JupyterLab that serves it."""
    folder, private = tmp_path_factory.mktemp("lab"), tmp_path_factory.mktemp("settings")
    settings = private / "@jupyterlab/notebook-extension/tracker.jupyterlab-settings"
    settings.parent.mkdir(parents=True)
    settings.write_text('{"windowingMode": "none"}')  # or only the cells in view are drawn
    token = secrets.token_hex()
    own = ["JUPYTER_CONFIG", "JUPYTER_RUNTIME", "JUPYTERLAB_SETTINGS", "JUPYTERLAB_WORKSPACES"]
    environment = {**os.environ, **{f"{name}_DIR": str(private) for name in own}}
    command = [sys.executable, "-m", "jupyterlab", *OPTIONS, folder]
    with (
        (private / "log").open("w") as log,
        subprocess.Popen(
            command, env={**environment, "JUPYTER_TOKEN": token}, stderr=log
        ) as server,
    ):
        try:
            while "is running at" not in (text := (private / "log").read_text()):
                assert server.poll() is None, text
                time.sleep(0.2)
            port = json.loads(next(private.glob("jpserver-*.json")).read_text())["port"]
            yield folder, f"http://127.0.0.1:{port}/", token
        finally:
            # A polite stop can hang while a kernel is starting. Kernels end with their parent.
            server.kill()


def problems_of(browser, lab, name, settled):
    """Return what is wrong on the page, once that is `settled` or has had two minutes to be."""
    folder, home, token = lab
    cells = nbformat.read(folder / name, as_version=4).cells
    texts = [cell for cell in cells if cell.cell_type == "markdown"]
    with open_tab(browser, home) as (tab, console):
        tab.goto(f"{home}doc/tree/{name}?token={token}")
        tab.wait_for_function(
            "n => document.querySelectorAll('.jp-MarkdownCell .myst').length >= n", arg=len(texts)
        )
        tab.wait_for_timeout(2000)  # references are resolved once every cell is drawn
        # What the extension cannot render, it shows in yellow or red.
        errors = tab.locator(".myst").locator(".katex-error, .text-yellow-600, .text-red-600")
        unknown = tab.locator(".myst").get_by_text("Unknown Directive")
        for _ in range(120):  # a busy machine may still be drawing
            shown = errors.all_text_contents() + unknown.all_text_contents()
            lost = [problem for problem in console if "target was not found" in problem]
            problems = ask(tab, "markup", ".jp-MarkdownCell .myst") + shown + lost[-1:]
            if settled(problems):
                break
            tab.wait_for_timeout(1000)
        return problems


@pytest.mark.parametrize("notebook", NOTEBOOKS)
def test_no_raw_markup_shows(browser, lab, notebook):
    shutil.copy(ROOT / notebook, lab[0])
    problems = problems_of(browser, lab, Path(notebook).name, settled=lambda found: not found)
    assert not problems, "\n".join(problems)


def test_raw_markup_would_be_found(browser, lab):
    flawed = [r"$\nosuchcommand$", "```{nosuchdirective}\nText\n```", "**Half bold"]
    flawed += ["{cite:t}`nosuchpaper`", "{eq}`nosuchequation`"]
    cells = [new_markdown_cell(source) for source in flawed]
    nbformat.write(new_notebook(cells=cells), lab[0] / "flawed.ipynb")
    words = ("nosuchcommand", "nosuchdirective", "Half bold", "nosuchpaper", "nosuchequation")

    def missed(found):
        return [word for word in words if word not in " ".join(found)]

    assert not missed(problems_of(browser, lab, "flawed.ipynb", lambda found: not missed(found)))
