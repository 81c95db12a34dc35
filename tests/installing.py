"""Build and install the package away from the checkout. No index is contacted."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).parents[1]
FOLDERS = ("assignments", "auctionbook", "book", "data")
FILES = ("pyproject.toml", "README.md", "LICENSE", ".gitattributes", "_config.yml", "_toc.yml")
OFFLINE = ("--no-index", "--no-build-isolation", "--disable-pip-version-check")
# What a working checkout collects, and a wheel must not.
LITTER = (
    "assignments/.ipynb_checkpoints/dutch-checkpoint.ipynb",
    "book/papers/.ipynb_checkpoints/rezende-checkpoint.ipynb",
    "book/_ext/__pycache__/litter.pyc",
    "book/_build/html/index.html",
    "book/.ruff_cache/litter",
)


def run(*command, cwd, **variables):
    """Run a command that must succeed, and return what it prints."""
    environment = {**os.environ, **{name: str(value) for name, value in variables.items()}}
    done = subprocess.run(command, cwd=cwd, env=environment, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def copy_source(source):
    for folder in FOLDERS:
        shutil.copytree(ROOT / folder, source / folder, ignore=shutil.ignore_patterns("*.pyc"))
    for file in FILES:
        shutil.copy(ROOT / file, source)
    return source


def pip_install(*arguments, cwd):
    return run(sys.executable, "-m", "pip", "install", *OFFLINE, "--no-deps", *arguments, cwd=cwd)


def install_wheel(folder):
    """Install a wheel into folder/site, and delete the source that it came from."""
    source = copy_source(folder / "source")
    for name in LITTER:
        (source / name).parent.mkdir(parents=True, exist_ok=True)
        (source / name).write_text("litter")
    run(sys.executable, "-m", "build", "--no-isolation", cwd=source)  # by way of the sdist
    wheel = next((source / "dist").glob("*.whl"))
    pip_install("--no-compile", "--target", folder / "site", wheel, cwd=folder)
    shutil.rmtree(source)
    return folder / "site"
