"""Read a column as one factor of a formula means it: as labels, dates or numbers."""

import ast
import datetime
import re
from typing import Any

import numpy as np
import pandas as pd

from auctionbook._errors import DataError
from auctionbook.tables import columns, dates, storage

_LABELS = re.compile(r"(C|hashed)\(\w+[,)]")
_POWERS = re.compile(r"(?:\*\*|\b(?:power|poly)\(\w+,)\s*\(?(-?\d+)")
_STATISTICS = {"min", "max", "mean", "median", "std"}


def select(table: pd.DataFrame, names: list[str]) -> pd.DataFrame:
    """Copy these columns, with one type for any that mixes dates and timestamps."""
    lots = table[names].copy()
    for name in names:
        times = dates.as_times(lots[name]) if lots[name].dtype == object else None
        if times is not None and set(map(type, lots[name])) != {datetime.date}:
            lots[name] = times.array
    return lots


def read(stored: "pd.Series[Any]", code: str) -> "pd.Series[Any]":
    """Return a column for a factor with this Python code, which is empty for a bare name."""
    series = storage.plain(stored)
    if _LABELS.match(code):
        columns.refuse_rounded(stored)
        # Bare datetime64 would not be recognised among its own levels before NumPy 2.2.
        return series.astype("category") if series.dtype.kind in "mM" else series
    if ".cat." in code:
        return series
    if (times := dates.as_times(series)) is not None:
        return times if _needs_dates(code) else pd.Series(dates.in_years(times), name=series.name)
    cells = storage.without_categories(series)
    if not code and isinstance(stored.dtype, pd.CategoricalDtype) and cells.dtype.kind in "biuf":
        return series  # making numbers categorical is a way to ask for dummies
    if cells.dtype.kind in "iu" or pd.api.types.infer_dtype(cells) == "integer":
        # Integers overflow in silence, and refuse a negative power.
        powers = [code.count("*") + 1, 2, *map(int, _POWERS.findall(code))]
        largest = max(int(cells.max()), -int(cells.min()))
        multiplied = not code or "*" in code or "square" in code or len(powers) > 2
        unsafe = multiplied and (min(powers) < 0 or largest ** min(max(powers), 63) >= 2**63)
        return cells.astype(float) if unsafe or cells.dtype != np.int64 else cells
    if cells.dtype.kind in "bf":
        return cells
    if not code:
        dates.refuse_unread(series)
    return series


def like(known: "pd.Series[Any]", given: "pd.Series[Any]") -> "pd.Series[Any]":
    """Return other lots' cells as the data would hold them."""
    plain = storage.plain(known)
    if (times := dates.as_times(plain)) is not None:
        given = _times_like(times, given)
        keys = dates.in_years(times), dates.in_years(given)
    elif storage.without_categories(plain).dtype.kind in "biuf":
        if storage.without_categories(given).dtype.kind != "b":
            columns.numbers(given)
        if (kind := storage.precision(known)) is np.float64:
            return given
        # Taking a row of a table widens its narrow floats, and not to the decimals typed.
        with np.errstate(over="ignore"):
            keys = np.asarray(plain, kind).astype(float), np.asarray(given, kind).astype(float)
    else:
        if not given.isin(plain).all():
            raise DataError(f"The data have no lot whose {known.name} is {given.tolist()[0]!r}.")
        return given.astype(plain.dtype)
    levels, first = np.unique(keys[0], return_index=True)
    place = pd.Index(levels).get_indexer(pd.Index(keys[1]))
    return known.iloc[first[place]].set_axis(given.index) if place.min() >= 0 else given


def _times_like(known: "pd.Series[Any]", given: "pd.Series[Any]") -> "pd.Series[Any]":
    cell, durations = given.iloc[0], known.dtype.kind == "m"
    if isinstance(cell, str) and not durations:
        given = pd.to_datetime(given, format="ISO8601", errors="coerce")
    times = dates.as_times(given)
    if times is None or times.hasnans or (times.dtype.kind == "m") != durations:
        kind = "pd.Timedelta(days=30)" if durations else "pd.Timestamp('2020-06-30')"
        raise DataError(f"Give the lot's {known.name} as in {kind}, not as {cell!r}.")
    if isinstance(known.dtype, pd.DatetimeTZDtype) and times.dtype.kind == "M":
        zone = known.dtype.tz
        if times.dt.tz is None:
            return times.dt.tz_localize(
                zone, ambiguous=np.ones(len(times), bool), nonexistent="shift_forward"
            )
        return times.dt.tz_convert(zone)
    return times


def _needs_dates(code: str) -> bool:
    """Tell whether code uses dates as such, as do `date.dt.month` and `date > '2020-06-01'`."""
    for node in ast.walk(ast.parse(code)):
        if isinstance(node, ast.Constant) and re.search(r"'.*\d{4}", repr(node.value)):
            return True
        if isinstance(node, ast.Attribute) and node.attr not in _STATISTICS:
            of_library = ast.unparse(node.value) in ("np", "contr")
            if not of_library or re.search("date|time|busday", node.attr):
                return True
    return False
