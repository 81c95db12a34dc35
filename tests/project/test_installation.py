"""The package, installed and used away from the checkout. No index is contacted."""

import ast
import os
import re
import shutil
import subprocess
import sys
import tomllib
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]
USE = """
import sys, warnings
import auctionbook as ab

heavy = {"matplotlib", "IPython", "jupyter_core", "nbformat"} & set(sys.modules)
assert not heavy, heavy
assert ab.__file__.startswith(sys.argv[1]), ab.__file__
warnings.simplefilter("ignore", ab.ModelWarning)
bids = ab.datasets.load("timber")
fit = ab.fit_first_price(bids, covariates="np.log(advertised_value) + C(year)")
fit.plot()
print((fit.pseudo_values >= bids["bid"]).sum())
"""


def run(*command, cwd, **variables):
    environment = {**os.environ, **variables}
    done = subprocess.run(command, cwd=cwd, env=environment, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def wheel(source):
    run(sys.executable, "-m", "build", "--no-isolation", cwd=source)  # by way of the sdist
    return str(next((source / "dist").glob("*.whl")))


def git_url(source):
    identity = ["-c", "user.name=Test", "-c", "user.email=test@example.invalid"]
    for step in (["init"], ["add", "."], ["commit", "--no-gpg-sign", "-m", "Copy"]):
        run("git", *identity, *step, cwd=source)
    return f"git+{source.as_uri()}"


@pytest.mark.parametrize("package", [wheel, git_url])
def test_an_installed_copy_fits_the_timber_data(package, tmp_path):
    source, site = tmp_path / "source", tmp_path / "site"
    for folder in ("auctionbook", "data"):
        shutil.copytree(ROOT / folder, source / folder)
    for file in ("pyproject.toml", "README.md", "LICENSE", ".gitignore", ".gitattributes"):
        shutil.copy(ROOT / file, source)

    offline = ["--no-index", "--no-deps", "--no-build-isolation", "--disable-pip-version-check"]
    run(
        sys.executable,
        "-m",
        "pip",
        "install",
        *offline,
        "--target",
        site,
        package(source),
        cwd=tmp_path,
    )
    source.rename(tmp_path / "moved")
    printed = run(
        sys.executable, "-c", USE, site, cwd=tmp_path, PYTHONPATH=str(site), MPLBACKEND="Agg"
    )
    assert printed.strip() == "60758"
    assert (site / "auctionbook/_data/LICENSE-timber").is_file()


def test_the_declared_dependencies_are_exactly_those_imported():
    imported = set()
    for path in (ROOT / "auctionbook").rglob("*.py"):
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.Import):
                imported |= {alias.name.split(".")[0] for alias in node.names}
            elif isinstance(node, ast.ImportFrom):
                imported.add(node.module.split(".")[0])
    project = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    declared = {re.match(r"[\w-]+", line)[0] for line in project["dependencies"]}
    assert imported - sys.stdlib_module_names - {"auctionbook"} == declared
