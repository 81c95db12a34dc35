"""Excel workbooks."""

import datetime
import re
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import closing
from itertools import islice
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow.compute as pc

from auctionbook._errors import DataError
from auctionbook._types import Integers
from auctionbook.tables.reading import limits
from auctionbook.tables.reading.grid import (
    MERGED,
    ROUNDED,
    STORED,
    Cells,
    Grid,
    Texts,
    mask,
    matches,
    transpose,
)
from auctionbook.tables.reading.names import completeness
from auctionbook.tables.reading.options import Options
from auctionbook.tables.reading.wording import count, listing, name_rows, quote

UNCALCULATED = "#UNCALCULATED!"
_NUMBER = "\0"  # marks a stored number on its way into the grid; XML cannot hold it
_FORMULA = "{http://schemas.openxmlformats.org/spreadsheetml/2006/main}f"


def load(path: Path, options: Options, notes: list[str]) -> Grid:
    """Return the cells of the sheet that holds the table."""
    import openpyxl

    with zipfile.ZipFile(path) as archive:
        # zipfile never unpacks more than a member declares, so a false size gains nothing.
        limits.check_bytes(sum(part.file_size for part in archive.infolist()), unpacked=True)
        if "[Content_Types].xml" not in archive.namelist():
            raise DataError(
                "The file is a zip archive but no Excel workbook. Unpack it, or save the table "
                "as xlsx or CSV."
            )
    with path.open("rb") as file, warnings.catch_warnings():
        warnings.filterwarnings("ignore", module="openpyxl")  # about styles and extensions
        book = openpyxl.load_workbook(file, read_only=True, data_only=True, keep_links=False)
        with closing(book):
            sheet = _Sheet(_choose(book.worksheets, options))
            others = [name for name in book.sheetnames if name != sheet.source.title]
            notes.append(
                f"The file is an Excel workbook, read from the sheet {quote(sheet.source.title)}"
                + (f" and not from {listing(others)}." if others else ".")
            )
            columns = [_cells(text) for text in transpose(sheet.records())[0]]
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
        with closing(_Sheet(sheet).records()) as records:  # type: ignore[type-var]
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


class _Sheet:
    """One pass over a sheet, through the parser beneath openpyxl's read-only mode.

    That mode itself hides merged cells and formulas without a result, and it walks every cell
    of whatever range the sheet claims.
    """

    def __init__(self, source: Any) -> None:
        self.source = source
        self.rows: list[int] = []
        self.hidden: list[int] = []
        self.merged: list[Any] = []
        self._zeros: dict[int, int] = {}

    def records(self) -> Iterator[list[str]]:
        """Yield the rows that hold anything."""
        from openpyxl.worksheet._reader import WorkSheetParser

        class Parser(WorkSheetParser):
            def parse_cell(self, element: Any) -> Any:
                cell: Any = super().parse_cell(element)
                blank = cell["value"] is None and element.get("t") != "str"
                if blank and element.find(_FORMULA) is not None:
                    cell["value"] = UNCALCULATED
                return cell

        book = self.source.parent
        with self.source._get_source() as xml:
            parser: Any = Parser(
                xml,
                self.source._shared_strings,
                data_only=True,
                epoch=book.epoch,
                date_formats=book._date_formats,
                timedelta_formats=book._timedelta_formats,
            )
            for row, cells in parser.parse():
                hidden = parser.row_dimensions.pop(str(row), {}).get("hidden") in ("1", "true")
                if cells := [cell for cell in cells if cell["value"] not in (None, "")]:
                    width = max(cell["column"] for cell in cells)
                    if width > limits.COLUMNS or row > limits.ROWS:
                        limits.check_shape(row, width)
                    record = [""] * width
                    for cell in cells:
                        record[cell["column"] - 1] = self._spell(cell["value"], cell["style_id"])
                    self.rows.append(row)
                    self.hidden += [row] * hidden
                    yield record
            self.merged = list(parser.merged_cells.mergeCell) if parser.merged_cells else []

    def _spell(self, value: Any, style: int) -> str:
        if isinstance(value, str):
            return value.replace("_x000D_", "")  # Excel's escape for a carriage return
        if isinstance(value, bool):
            return str(value).upper()
        if isinstance(value, int) or (isinstance(value, float) and value.is_integer()):
            return _NUMBER + str(int(value)).zfill(self._padding(style))
        if isinstance(value, float):
            return _NUMBER + repr(value)
        if isinstance(value, datetime.datetime):
            return value.isoformat(" ").removesuffix(" 00:00:00")
        return str(value)

    def _padding(self, style: int) -> int:
        """Return how many digits a format such as 000 shows."""
        from openpyxl.cell.read_only import ReadOnlyCell

        if style not in self._zeros:
            shown = ReadOnlyCell(self.source, 1, 1, None, style_id=style).number_format
            self._zeros[style] = len(shown) if re.fullmatch("0{2,30}", shown or "") else 0
        return self._zeros[style]


def _cells(marked: Texts) -> Cells:
    stored = mask(pc.starts_with(marked, _NUMBER))
    text = pc.utf8_ltrim(marked, _NUMBER)
    rounded = stored & matches(text, r"[1-9]\d{15,}")  # Excel keeps 15 digits
    return Cells(text, (stored * STORED + rounded * ROUNDED).astype(np.uint8))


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
