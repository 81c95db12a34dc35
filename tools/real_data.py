"""The data that cannot ship: fetching them, and what tests do without them.

Usage: python -m tools.real_data
"""

import os
import sys
from functools import cache
from pathlib import Path

import nbformat
import pytest

import auctionbook as ab
from auctionbook.datasets import files

TAG = "needs-data"


@cache
def needs_data(notebook: Path) -> bool:
    """Tell whether a notebook has the tag that marks it as using these data."""
    cells = nbformat.read(notebook, as_version=4).cells
    return any(TAG in cell.metadata.get("tags", []) for cell in cells)


def require_data() -> None:
    """Skip the running test without the data, or fail it in CI.

    If a folder is named, the test goes ahead, and fails by itself if a file is missing.
    """
    if os.environ.get("AUCTIONBOOK_DATA") or all(map(files.is_cached, files.REMOTES)):
        return
    remedy = "This needs data that cannot ship. Run `make data`, or set AUCTIONBOOK_DATA."
    if os.environ.get("CI", "").lower() not in ("", "0", "false"):
        pytest.fail(f"{remedy} In CI, nothing may be skipped.", pytrace=False)
    pytest.skip(remedy)


def fetch() -> None:
    """Load each data set once, which downloads it unless a folder is named."""
    for name in files.REMOTES:
        try:
            print(f"{name}: {len(ab.datasets.load(name)):,} rows in {files.locate(name)}")
        except ab.DataError as error:
            sys.exit(str(error))


if __name__ == "__main__":
    fetch()
