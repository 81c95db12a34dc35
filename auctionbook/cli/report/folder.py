"""Put a report's files in their folder: all of them, or none."""

import os
import shutil
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path
from tempfile import TemporaryDirectory

from auctionbook._errors import DataError

PAGE, NOTEBOOK, VALUES = FILES = "report.html", "report.ipynb", "values.csv"


def check_folder(folder: Path, inputs: Iterable[Path], *, force: bool) -> None:
    """Refuse a folder that cannot be written, or in which something would be lost."""
    nearest = next(
        place for place in (folder, *folder.absolute().parents) if os.path.lexists(place)
    )
    if not nearest.is_dir():
        raise DataError(f"{nearest} is not a folder. Name another with --out.")
    if not os.access(nearest, os.W_OK | os.X_OK):
        raise DataError(f"You may not write in {nearest}. Name another folder with --out.")
    taken = [folder / name for name in FILES if os.path.lexists(folder / name)]
    for path in taken:
        if path.is_dir() or (path.exists() and any(path.samefile(one) for one in inputs)):
            raise DataError(f"The report would replace {path}. Name another folder with --out.")
    if taken and not force:
        raise DataError(
            f"{folder} already holds {', '.join(path.name for path in taken)}. Name another "
            "folder with --out, or add --force to replace them."
        )


def publish(made: Path, folder: Path) -> None:
    """Move the finished files into the folder. If that fails, leave it as it was."""
    created = [place for place in (folder, *folder.absolute().parents) if not place.exists()]
    try:
        folder.mkdir(parents=True, exist_ok=True)
        with TemporaryDirectory(dir=folder, prefix=".") as beside:
            _swap(made, folder, Path(beside))
    except BaseException:
        for place in created:
            with suppress(OSError):
                place.rmdir()
        raise


def _swap(made: Path, folder: Path, beside: Path) -> None:
    """Copy first, as that can fill the disk, and then only rename."""
    for name in FILES:
        shutil.copyfile(made / name, beside / name)
    moves = [(folder / n, beside / f"old-{n}") for n in FILES if os.path.lexists(folder / n)]
    moves += [(beside / name, folder / name) for name in FILES]
    done = []
    try:
        for origin, target in moves:
            origin.replace(target)  # Windows refuses this for a file that is open in Excel
            done.append((origin, target))
    except BaseException:
        for origin, target in reversed(done):
            target.replace(origin)
        raise
