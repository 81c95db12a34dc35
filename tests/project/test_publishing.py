"""The workflow, the citation file, and the buttons that need a repository."""

import re
import shutil
import subprocess
import sys
import tomllib

import nbformat
import pytest
import yaml
from bs4 import BeautifulSoup
from nbformat.v4 import new_markdown_cell, new_notebook

from tests.installing import ROOT, run
from tools.check_wheel import PYTHONS

WORKFLOW = ".github/workflows/book.yml"
PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]


def text(name):
    return (ROOT / name).read_text(encoding="utf-8")


@pytest.mark.parametrize(
    ("name", "schema", "key"),
    [
        (WORKFLOW, "github-workflows", "runs-on"),
        ("CITATION.cff", "citation-file-format", "authors"),
    ],
)
def test_the_file_fits_its_schema_and_a_misspelt_copy_does_not(name, schema, key, tmp_path):
    (tmp_path / "sound.yml").write_text(text(name), encoding="utf-8")
    (tmp_path / "misspelt.yml").write_text(text(name).replace(key, key[:-1]), encoding="utf-8")
    command = [sys.executable, "-m", "check_jsonschema", "--builtin-schema", f"vendor.{schema}"]
    done = subprocess.run(
        [*command, "sound.yml", "misspelt.yml"], cwd=tmp_path, capture_output=True, text=True
    )
    assert "misspelt.yml" in done.stdout
    assert "sound.yml" not in done.stdout


def test_the_workflow_runs_what_ci_runs_before_it_publishes():
    jobs = yaml.safe_load(text(WORKFLOW))["jobs"]
    commands = [step["run"] for step in jobs["build"]["steps"] if "run" in step]
    commands.remove("make data")  # .ci/run is given the files
    wheels = [f"make {name}" for name in jobs["wheel"]["strategy"]["matrix"]["libraries"]]
    assert commands + wheels == re.findall(r"^(?:make |\.ci/).*", text(".ci/run"), re.MULTILINE)
    assert commands[-3:] == ["make test", "make book", "make browser"]
    assert jobs["publish"]["needs"] == "build"


def test_the_wheel_is_tried_on_three_systems_and_on_the_pythons_that_ci_uses():
    job = yaml.safe_load(text(WORKFLOW))["jobs"]["wheel"]
    matrix = job["strategy"]["matrix"]
    assert [name.split("-")[0] for name in matrix["os"]] == ["ubuntu", "windows", "macos"]
    assert matrix["libraries"] == list(PYTHONS)
    assert job["steps"][-1]["run"] == "python -m tools.check_wheel ${{ matrix.libraries }}"
    for chooser in (job["steps"][1]["with"]["python-version"], text(".ci/run")):
        assert re.findall(r"3\.\d+", chooser) == list(PYTHONS.values())
    assert PROJECT["requires-python"] == ">=" + PYTHONS["lowest"]


def test_the_citation_names_this_version():
    citation = yaml.safe_load(text("CITATION.cff"))
    assert citation["version"] == PROJECT["version"]
    assert citation["authors"] == PROJECT["authors"]


def test_binder_would_install_the_package_on_a_python_that_it_supports():
    included = re.search(r"^-r (.*)", text(".binder/requirements.txt"), re.MULTILINE)[1]
    assert "-e ." in text(f".binder/{included}").splitlines()
    assert text(".binder/runtime.txt").strip() == "python-" + PROJECT["requires-python"][2:]


def page_with(url, folder):
    """Build a book of one notebook with the real configuration, and return its page."""
    shutil.copytree(ROOT / "book/_ext", folder / "book/_ext")
    shutil.copytree(ROOT / "book/_static", folder / "book/_static")
    config = yaml.safe_load(text("_config.yml"))
    config["sphinx"]["config"]["html_theme_options"].update(
        repository_url=url, repository_branch="main"
    )
    config["bibtex_bibfiles"] = [str(ROOT / name) for name in config["bibtex_bibfiles"]]
    (folder / "_config.yml").write_text(yaml.safe_dump(config), encoding="utf-8")
    (folder / "_toc.yml").write_text("root: book/index")
    nbformat.write(new_notebook(cells=[new_markdown_cell("# Title")]), folder / "book/index.ipynb")
    run(sys.executable, "-m", "tools.stored_build", "site", cwd=folder, PYTHONPATH=ROOT)
    return BeautifulSoup((folder / "site/book/index.html").read_bytes(), "html.parser")


def launch_links(page):
    return [link["href"] for link in page.select(".dropdown-launch-buttons a")]


def test_without_a_repository_no_button_or_link_points_to_one(tmp_path):
    page = page_with("", tmp_path)
    assert page.select(".btn-download-source-button")
    assert not re.search("binder|colab|github", str(page), re.IGNORECASE)


def test_with_a_repository_binder_and_colab_open_the_notebook(tmp_path):
    page = page_with("https://github.com/OWNER/NAME.git", tmp_path)
    assert launch_links(page) == [
        "https://mybinder.org/v2/gh/OWNER/NAME/main?urlpath=lab/tree/book/index.ipynb",
        "https://colab.research.google.com/github/OWNER/NAME/blob/main/book/index.ipynb",
    ]
    install = page.select_one(".colab-note code").text
    assert install == "%pip install git+https://github.com/OWNER/NAME@main"
    assert all(image["alt"] for image in page.select("img"))


def test_colab_is_offered_only_for_github(tmp_path):
    page = page_with("https://gitlab.com/OWNER/NAME", tmp_path)
    assert [link.split("/")[2] for link in launch_links(page)] == ["mybinder.org"]
    assert not page.select(".colab-note")
