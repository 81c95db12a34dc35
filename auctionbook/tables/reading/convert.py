"""Each column's type: ids stay text, and the rest become numbers where that loses nothing."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd
import pyarrow.compute as pc

from auctionbook._errors import DataError
from auctionbook._types import Floats, Integers
from auctionbook.tables.reading.amounts import Amounts, to_numbers
from auctionbook.tables.reading.dates import to_dates
from auctionbook.tables.reading.grid import (
    MERGED,
    ROUNDED,
    STORED,
    Cells,
    Mask,
    Texts,
    among,
    filled,
    first,
    matches,
    plain,
)
from auctionbook.tables.reading.numerals import take_apart
from auctionbook.tables.reading.options import Options
from auctionbook.tables.reading.wording import count, listing, name_rows, quote, skip_option
from auctionbook.tables.reading.workbook import UNCALCULATED

IDS = ("auction", "bidder", "student")
MONEY = ("bid", "price", "reserve")
NUMBERS = (*MONEY, "n_bidders")
# What R, Stata, pandas and databases write where there is no number.
NO_NUMBER = ("NA", "N/A", "n/a", "na", "n.a.", "NaN", "nan", "<NA>", "NULL", "null", "None", ".")
_ERRORS = ("#N/A", "#DIV/0!", "#VALUE!", "#REF!", "#NAME?", "#NUM!", "#NULL!", "#SPILL!", "#CALC!")
_TRUE, _FALSE = ("TRUE", "True", "true"), ("FALSE", "False", "false")
_CODE = r"0\d+|\+\d[\d ]{7,}"  # a postcode or a telephone number, which a number would spoil
_NEARLY_ALL = 0.75


@dataclass(frozen=True)
class Column:
    """A column's cells, and what is known of them."""

    header: str
    cells: Cells
    role: str  # "id", "number", "text" or "any"


def convert(
    columns: dict[str, Column], rows: Integers, options: Options, notes: list[str]
) -> pd.DataFrame:
    """Return the table, or refuse the first cells that cannot be read."""
    done: dict[str, Any] = {}
    pending: dict[str, Amounts] = {}
    for name, column in columns.items():
        column = _apply_labels(column, notes)
        _refuse_damage(name, column, rows, options)
        if column.role == "id":
            text = column.cells.text
            done[name] = _text(text, filled(text) & ~among(text, _ERRORS))
        elif isinstance(found := _interpret(column, rows, options, notes), Amounts):
            pending[name] = found
        else:
            done[name] = found
    for name, values in to_numbers(pending, options.decimal, notes).items():
        if name == "n_bidders":
            _check_counts(pending[name], values)
        whole = name not in MONEY and np.all((values == np.floor(values)) & (abs(values) < 2**53))
        done[name] = values.astype(np.int64) if whole else values
    return pd.DataFrame({name: done[name] for name in columns}, copy=False)


def _interpret(column: Column, rows: Integers, options: Options, notes: list[str]) -> Any:
    """Return a finished column, or one whose numbers wait for the file's decimal mark."""
    header, text = column.header, column.cells.text
    declared = among(text, options.missing)
    written = filled(text) & ~declared
    present = written & ~among(text, NO_NUMBER)
    found: Any = None
    if column.role != "text":
        amounts = Amounts(
            header, text, present, take_apart(column.cells, present), rows, column.role == "number"
        )
        if amounts.ours or not written.any() or _is_numeric(amounts, notes):
            found = amounts
        elif present.all() and among(text, _TRUE + _FALSE).all():
            found = among(text, _TRUE)
        elif present.any():
            found = to_dates(header, text, present, notes)
    if found is None:
        found, present = _text(text, written), written
    if (absent := filled(text) & ~present).any():
        marks = listing(pc.unique(text.filter(absent)).to_pylist())
        notes.append(
            f"In column {quote(header)}, {marks} counts as empty ({count(absent.sum(), 'cell')})."
        )
    return found


def _is_numeric(column: Amounts, notes: list[str]) -> bool:
    readable = column.numerals.readable
    if not readable.any():
        return False
    codes = matches(column.text, _CODE + r"|\d{16,}") & column.present
    if codes.any():  # but a stored fraction of 1e16 is a measurement, not a code
        if matches(column.text, r"\d+|[^.,]*\D[^.,]*|")[column.present].all():
            notes.append(
                f"Column {quote(column.header)} stays text, as a number would not keep "
                f"{column.cite(codes)}."
            )
            return False
    if readable.sum() < _NEARLY_ALL * column.present.sum():
        notes.append(
            f"Column {quote(column.header)} stays text, as it holds words beside numbers, such "
            f"as {column.cite(column.present & ~readable)}."
        )
        return False
    return True


def _text(text: Texts, present: Mask) -> "pd.Series[Any]":
    return (text if present.all() else pc.if_else(present, text, None)).to_pandas()


def _apply_labels(column: Column, notes: list[str]) -> Column:
    """Use Stata's value labels where they name things, as its own export to CSV does."""
    cells, header = column.cells, quote(column.header)
    if cells.labels is None:
        return column
    unlabelled = filled(cells.text) & pc.equal(cells.text, cells.labels).to_numpy(False)
    merges = len(pc.unique(cells.labels)) < len(pc.unique(cells.text))
    if column.role == "number" or merges or (column.role == "any" and unlabelled.any()):
        notes.append(f"Column {header} holds Stata's numbers, not their value labels.")
        return column
    notes.append(f"Column {header} holds Stata's value labels, not their numbers.")
    return replace(column, cells=plain(cells.labels))


def _refuse_damage(name: str, column: Column, rows: Integers, options: Options) -> None:
    """Refuse cells that a spreadsheet failed to compute, merged or rounded."""
    cells, text = column.cells, column.cells.text

    def refuse(bad: Mask, problem: str, remedy: str) -> None:
        if bad.any():
            raise DataError(
                f"Column {quote(column.header)} has {problem} in {name_rows(rows[bad])}. {remedy}, "
                f"or pass {skip_option(rows[bad])}."
            )

    refuse(
        among(text, [UNCALCULATED]),
        "a formula without a stored result",
        "Open the workbook in a spreadsheet program and save it",
    )
    if column.role != "text" and (errors := among(text, set(_ERRORS) - set(options.missing))).any():
        error = quote(first(text, errors))
        refuse(
            errors, f"the error {error}", f"Correct it, or read it as empty with missing=[{error}]"
        )
    if name == "bid" or name == "price":
        refuse(cells.flagged(MERGED) & filled(text), "a merged cell", "Give each row its own")
    if column.role == "id":
        typed = ~cells.flagged(STORED) & matches(text, r"\d(?:[.,]\d+)?E\+\d\d")
        rounded = cells.flagged(ROUNDED) | typed
        refuse(
            rounded,
            f"a long id that was rounded as a number, such as {quote(first(text, rounded))},",
            "Different ids may now look alike. Store them as text from their source",
        )
        broken = matches(text, r"(?s).*[,;\t].*\n.*[,;\t].*")
        refuse(broken, "what looks like several rows in one cell", 'Remove any stray quote (")')


def _check_counts(column: Amounts, values: Floats) -> None:
    wrong = column.present & ((values % 1 != 0) | (values < 0))
    if wrong.any():
        raise DataError(
            f"Column {quote(column.header)} is not a count of bidders in "
            f"{name_rows(column.rows[wrong])}: it holds {column.cite(wrong)}. Correct it, or "
            f"leave it out with {skip_option(column.rows[wrong])}."
        )
