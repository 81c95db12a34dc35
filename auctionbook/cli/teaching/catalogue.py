"""Where the instructor's copies are."""

from pathlib import Path

from auctionbook._errors import DataError
from auctionbook.datasets.files import shipped_folder


def folder() -> Path:
    """Return the folder of the instructor's copies."""
    return shipped_folder("assignments")


def available() -> list[str]:
    """Return the names of the assignments."""
    return sorted(path.stem for path in folder().glob("*.ipynb"))


def locate(name: str) -> Path:
    """Return the path of an instructor's copy."""
    if name not in available():
        raise DataError(f"There is no assignment {name!r}. Choose from {', '.join(available())}.")
    return folder() / f"{name}.ipynb"
