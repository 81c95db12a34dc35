"""Where the instructor's copies are."""

from pathlib import Path

from auctionbook._errors import DataError


def folder() -> Path:
    """Return the checkout's assignments/, which a wheel holds as auctionbook/_assignments."""
    package = Path(__file__).resolve().parents[2]
    installed = package / "_assignments"
    return installed if installed.is_dir() else package.parent / "assignments"


def available() -> list[str]:
    """Return the names of the assignments."""
    return sorted(path.stem for path in folder().glob("*.ipynb"))


def locate(name: str) -> Path:
    """Return the path of an instructor's copy."""
    if name not in available():
        raise DataError(f"There is no assignment {name!r}. Choose from {', '.join(available())}.")
    return folder() / f"{name}.ipynb"
