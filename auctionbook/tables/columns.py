"""Checks of single columns, with errors that name the rows at fault."""

from collections.abc import Hashable
from os import PathLike
from typing import Any

import numpy as np
import pandas as pd

from auctionbook._errors import DataError
from auctionbook._types import Floats, Integers
from auctionbook.tables import storage


def refuse_rows(index: pd.Index, bad: Any, problem: str, remedy: str) -> None:
    """Raise if any row is bad, naming the first few by their index labels."""
    found = index[np.asarray(bad, dtype=bool)]
    if len(found):
        shown = ", ".join(map(str, found[:5])) + (", ..." if len(found) > 5 else "")
        rows = "1 row" if len(found) == 1 else f"{len(found):,} rows"
        raise DataError(f"{problem} in {rows} (index {shown}). {remedy}")


def check_table(table: Any) -> None:
    """Refuse anything but a DataFrame that has rows."""
    if not isinstance(table, pd.DataFrame):
        library, kind = type(table).__module__.partition(".")[0], type(table).__name__
        name = kind if library == "builtins" else f"a {library} {kind}"
        raise DataError(f"Expected a pandas DataFrame, not {name}. {_conversion(table)}")
    if len(table) == 0:
        raise DataError("The table is empty. Check the file, and any filter applied to it.")


def column(table: pd.DataFrame, name: str) -> "pd.Series[Any]":
    """Return the one column of this name, in a plain type."""
    return storage.plain(stored(table, name))


def labels(table: pd.DataFrame, name: str) -> "pd.Series[Any]":
    """Return a column of ids or names, refusing any that are missing or may have merged."""
    series = column(table, name)
    refuse_missing(series)
    refuse_rounded(table[name])
    return series


def stored(table: pd.DataFrame, name: str) -> "pd.Series[Any]":
    """Return the one column of this name, as it is stored."""
    if name is None or not isinstance(name, Hashable):
        raise DataError(f"Expected the name of one column, not {name!r}.")
    found = list(table.columns).count(name)
    if found == 0 and name in table.index.names:
        raise DataError(f"Column {name!r} is in the index. Move it out with .reset_index().")
    if found == 0:
        raise DataError(
            f"Column {name!r} is missing; the table has {list(table.columns)[:20]}. "
            f"Add it, or rename one with .rename(columns={{'yours': {name!r}}})."
        )
    if found > 1:
        raise DataError(f"Column {name!r} appears {found} times. Keep one of them.")
    return table[name]


def refuse_missing(series: "pd.Series[Any]") -> None:
    """Refuse empty cells, blank text included."""
    missing = series.isna()
    if not pd.api.types.is_numeric_dtype(series):
        blanks = [cell for cell in series.unique() if isinstance(cell, str) and not cell.strip()]
        missing |= series.isin(blanks)
    refuse_rows(
        series.index,
        missing,
        f"Column {series.name!r} is missing",
        "Fill these cells, or remove the auctions that they belong to.",
    )


def refuse_rounded(series: "pd.Series[Any]") -> None:
    """Refuse labels that are too long for the floats that hold them."""
    if (kind := storage.precision(series)) is not np.float64:
        largest = 2 ** (np.finfo(kind).nmant + 1)
        refuse_rows(
            series.index,
            np.abs(numbers(series)) >= largest,
            f"Column {series.name!r} is stored as {kind.__name__}, which merges labels from "
            f"{largest:,} up, and has such labels",
            "Read it again as integers or text or, if none has merged, use .astype('int64').",
        )


def numbers(series: "pd.Series[Any]") -> Floats:
    """Return a column as floats, with NaN for an empty cell; refuse text and infinities."""
    series = storage.without_categories(storage.plain(series))
    if series.dtype.kind not in "iuf":
        cells = series.astype(object)
        wrong = ~(cells.isna() | cells.map(_is_number)).to_numpy(dtype=bool)
        # Numbers stored as text are at fault too, but the others explain why they are.
        unreadable = wrong & pd.to_numeric(cells.astype(str), errors="coerce").isna().to_numpy()
        wrong = unreadable if unreadable.any() else wrong
        refuse_rows(
            series.index,
            wrong,
            f"Column {series.name!r} holds text or another non-numeric entry, "
            f"such as {cells.iloc[int(wrong.argmax())]!r},",
            "Correct any that are not numbers, then convert the column with pd.to_numeric.",
        )
        series = cells.where(cells.notna(), np.nan)
    values = series.to_numpy(dtype=float, na_value=np.nan, copy=True)
    refuse_rows(
        series.index,
        np.isinf(values),
        f"Column {series.name!r} is infinite",
        "Correct these cells, or remove the auctions that they belong to.",
    )
    return values


def codes(series: "pd.Series[Any]") -> tuple[Integers, pd.Index]:
    """Return a number for each label, and the labels, in sorted order if they have one."""
    if series.dtype == np.int64 and len(series):
        # Labels that are nearly consecutive can be counted off, without hashing or sorting.
        ids, lowest = series.to_numpy(), int(series.min())
        if int(series.max()) - lowest < 2 * len(ids):
            places = ids - lowest
            used = np.bincount(places) > 0
            numbered = places if used.all() else (np.cumsum(used) - 1)[places]
            return numbered, pd.Index(np.flatnonzero(used) + lowest)
    try:
        return pd.factorize(series, sort=True)
    except TypeError:
        return pd.factorize(series)


def first_rows(auction: Integers) -> Integers:
    """Return the position of the first row of each auction."""
    first = np.empty(auction.max() + 1, dtype=np.intp)
    np.put(first, auction[::-1], np.arange(len(auction))[::-1])
    return first


def check_constant_within(series: "pd.Series[Any]", auction: Integers) -> None:
    """Refuse a column that describes auctions, yet is missing or varies within one."""
    refuse_missing(series)
    codes = pd.factorize(series)[0]
    refuse_rows(
        series.index,
        codes != codes[first_rows(auction)][auction],
        f"Column {series.name!r} varies within an auction",
        "It must be the same for all bids in an auction. Correct it, and check that "
        "no two auctions share an id.",
    )


def _is_number(cell: Any) -> bool:
    return storage.is_number(type(cell))


def _conversion(table: Any) -> str:
    """Say how to make a pandas DataFrame of something else."""
    kind = type(table)
    if hasattr(kind, "to_pandas"):
        return "Convert it with .to_pandas()."
    if kind.__name__ == "LazyFrame":
        return "Convert it with .collect().to_pandas()."
    if isinstance(table, pd.Series):
        return "Pass the whole table or, if its index holds the other columns, use .reset_index()."
    if isinstance(table, str | PathLike):
        return "Read the file first, with ab.read_bids."
    if isinstance(table, np.ndarray) and table.dtype.names is None:
        return "Convert it with pd.DataFrame(array, columns=[...]), naming each column."
    if isinstance(table, tuple) and table and isinstance(table[0], pd.DataFrame):
        return "Pass each table as an argument of its own."
    return "Convert it with pd.DataFrame(...)."
