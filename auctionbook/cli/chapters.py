"""The `chapters` command: copy the book out of the package, to run it and to change it."""

import argparse
import os
import shlex
import subprocess
from collections.abc import Iterator
from importlib.util import find_spec
from pathlib import Path

from auctionbook._errors import DataError

_BESIDE_THE_BOOK = ("LICENSE", "_config.yml", "_toc.yml")
_LEFT_OUT = ("__pycache__", "_build", "ruff.toml")
_EXTRAS = {"lab": ("jupyterlab", "jupyterlab_myst"), "book": ("jupyter_book", "sphinx_proof")}


def register(subparsers: "argparse._SubParsersAction[argparse.ArgumentParser]") -> None:
    """Add the command to the command line."""
    parser = subparsers.add_parser(
        "chapters",
        help="copy the book's notebooks into a folder",
        description="Copy the book's notebooks, pages and configuration into a folder. "
        "A file that is already there is never replaced.",
    )
    parser.add_argument("folder", metavar="DIR", type=Path, help="made if it does not exist")
    parser.set_defaults(run=_run)


def _run(arguments: argparse.Namespace) -> None:
    source, folder = _source(), arguments.folder.expanduser()
    names = list(_files(source))
    for needed in sorted({parent for name in names for parent in (folder / name).parents}):
        if os.path.lexists(needed) and not needed.is_dir():
            raise DataError(f"{needed} is not a folder. Move it, or copy the book elsewhere.")

    copied, differing = 0, []
    for name in names:
        content, target = (source / name).read_bytes(), folder / name
        if not os.path.lexists(target):
            _create(target, content)
            copied += 1
        elif not target.is_file() or target.read_bytes() != content:
            differing.append(target)

    print(f"Copied {copied} of the book's {len(names)} files to {folder}.")
    if copied < len(names):
        print("The rest were already there, and were left alone.")
    if differing:
        print("These differ from the book's. For a fresh copy, rename yours and run this again:")
        print(*(f"  {path}" for path in differing), sep="\n")
    print(_next_steps(folder))


def _source() -> Path:
    # A wheel holds the book as auctionbook/_book; a checkout holds it beside the package.
    package = Path(__file__).resolve().parents[1]
    for source in (package / "_book", package.parent):
        if (source / "_toc.yml").is_file():
            return source
    raise DataError("This copy of auctionbook does not hold the book. Install it again.")


def _files(source: Path) -> Iterator[Path]:
    yield from map(Path, _BESIDE_THE_BOOK)
    for path in sorted((source / "book").rglob("*")):
        name = path.relative_to(source)
        if path.is_file() and not any(p.startswith(".") or p in _LEFT_OUT for p in name.parts):
            yield name


def _create(target: Path, content: bytes) -> None:
    target.parent.mkdir(parents=True, exist_ok=True)
    file = target.open("xb")
    try:
        with file:
            file.write(content)
    except BaseException:
        target.unlink()  # or the next run would keep half a file as the user's work
        raise


def _next_steps(folder: Path) -> str:
    def install(extra: str) -> list[str]:
        present = all(find_spec(module) for module in _EXTRAS[extra])
        return [] if present else [f'  python -m pip install "auctionbook[{extra}]"']

    lines = [
        "\nTo open the chapters (needs the extra `lab`):",
        *install("lab"),
        f"  jupyter lab {_quoted(folder / 'book')}",
        "To run them all and build the site, which takes minutes (needs the extra `book`):",
        *install("book"),
        f"  jupyter-book build {_quoted(folder)}",
    ]
    return "\n".join(lines)


def _quoted(path: Path) -> str:
    return subprocess.list2cmdline([path]) if os.name == "nt" else shlex.quote(str(path))
