"""Excel workbooks."""

import warnings
import zipfile
from contextlib import closing
from itertools import islice
from pathlib import Path
from typing import Any

import numpy as np

from auctionbook._errors import DataError
from auctionbook._types import Integers
from auctionbook.files import limits
from auctionbook.files.grid import MERGED, Cells, Grid, transpose
from auctionbook.files.names import completeness
from auctionbook.files.options import Options
from auctionbook.files.sheet import Sheet, unmark
from auctionbook.files.wording import count, listing, name_rows, quote


def load(path: Path, options: Options, notes: list[str]) -> Grid:
    """Return the cells of the sheet that holds the table."""
    import openpyxl

    with zipfile.ZipFile(path) as archive:
        # zipfile never unpacks more than a member declares, so a false size gains nothing.
        unpacked = sum(part.file_size for part in archive.infolist())
        limits.check_workbook(path.stat().st_size, unpacked)
        if "[Content_Types].xml" not in archive.namelist():
            raise DataError(
                "The file is a zip archive but no Excel workbook. Unpack it, or save the table "
                "as xlsx or CSV."
            )
    with path.open("rb") as file, warnings.catch_warnings():
        warnings.filterwarnings("ignore", module="openpyxl")  # about styles and extensions
        book = openpyxl.load_workbook(file, read_only=True, data_only=True, keep_links=False)
        with closing(book):
            sheet = Sheet(_choose(book.worksheets, options))
            others = [name for name in book.sheetnames if name != sheet.source.title]
            notes.append(
                f"The file is an Excel workbook, read from the sheet {quote(sheet.source.title)}"
                + (f" and not from {listing(others)}." if others else ".")
            )
            columns = [unmark(text) for text in transpose(sheet.records())[0]]
    rows = np.array(sheet.rows, np.intp)
    if np.any(np.diff(rows) <= 0):
        raise ValueError("its rows are out of order")
    if sheet.hidden:
        notes.append(f"Hidden rows were read like any other: {name_rows(np.array(sheet.hidden))}.")
    return Grid(_fill_merged(columns, rows, sheet.merged, notes), rows)


def _choose(sheets: list[Any], options: Options) -> Any:
    names = [sheet.title for sheet in sheets]
    if options.sheet is not None:
        for sheet in sheets:
            if sheet.title.strip().casefold() == options.sheet.strip().casefold():
                return sheet
        raise DataError(
            f"There is no sheet {quote(options.sheet)}. Give sheet= one of {listing(names)}."
        )
    if len(sheets) == 1:
        return sheets[0]
    merits = []
    for sheet in sheets:
        with closing(Sheet(sheet).records()) as records:
            top = list(islice(records, limits.ROWS_ABOVE_HEADER + 1))
        complete = any(completeness(row, options) == 1 for row in top[:-1])
        merits.append((complete, bool(top), sheet.sheet_state == "visible"))
    best = [sheet for sheet, merit in zip(sheets, merits, strict=True) if merit == max(merits)]
    if len(best) > 1 and max(merits)[1]:
        raise DataError(
            f"The sheets {listing(sheet.title for sheet in best)} could each hold the table. "
            f"Choose one, as in sheet={quote(best[0].title)}."
        )
    return best[0]


def _fill_merged(
    columns: list[Cells], rows: Integers, merged: list[Any], notes: list[str]
) -> list[Cells]:
    """Repeat a merged cell in each of the rows that it spans."""
    sources: dict[int, Integers] = {}
    spans = 0
    for area in merged:
        top, end = np.searchsorted(rows, [area.min_row, area.max_row + 1])
        if end - top > 1 and rows[top] == area.min_row and area.min_col <= len(columns):
            if area.min_col - 1 not in sources:
                sources[area.min_col - 1] = np.arange(len(rows))
            sources[area.min_col - 1][top:end] = top
            spans += 1
    for position, source in sources.items():
        columns[position] = columns[position].take(source)
        columns[position].flags[source != np.arange(len(rows))] |= MERGED
    if spans:
        notes.append(f"Repeated {count(spans, 'merged cell')} in every row spanned.")
    return columns
