"""Columns of dates."""

from typing import Any

import pandas as pd
import pyarrow.compute as pc

from auctionbook.files.grid import Mask, Texts, first, matches
from auctionbook.files.wording import quote

_TIME = r"(?:[ T]\d\d?:\d\d(?::\d\d(?:\.\d+)?)?)?"
_SHAPES = {
    r"\d{4}-\d\d-\d\d" + _TIME: ["ISO8601"],
    r"\d{4}-\d\d-\d\d" + _TIME + r"(?:Z|[-+]\d\d:?\d\d)": ["ISO8601"],
    r"\d{4}/\d\d?/\d\d?": ["%Y/%m/%d"],
    r"\d\d?\.\d\d?\.\d{4}": ["%d.%m.%Y"],
    r"\d\d?/\d\d?/\d{4}": ["%d/%m/%Y", "%m/%d/%Y"],
    r"\d\d?-\d\d?-\d{4}": ["%d-%m-%Y", "%m-%d-%Y"],
    r"\d\d?-[A-Za-z]{3}-\d{4}": ["%d-%b-%Y"],
    r"\d\d?[A-Za-z]{3}\d{4}": ["%d%b%Y"],
    r"\d\d? [A-Za-z]{3,9} \d{4}": ["%d %b %Y", "%d %B %Y"],
    r"[A-Za-z]{3,9} \d\d?, \d{4}": ["%b %d, %Y", "%B %d, %Y"],
}


def to_dates(header: str, text: Texts, present: Mask, notes: list[str]) -> "pd.Series[Any] | None":
    """Return a column as dates, if all of it can be read so in just one way."""
    for shape, formats in _SHAPES.items():
        if not matches(text.slice(int(present.argmax()), 1), shape)[0]:
            continue
        readings = []
        if matches(text, shape)[present].all():
            cells = pc.if_else(present, text, None).to_pandas()
            utc = "Z|" in shape
            readings = [pd.to_datetime(cells, format=f, errors="coerce", utc=utc) for f in formats]
            readings = [dates for dates in readings if dates.notna().sum() == present.sum()]
        if readings and readings[0].equals(readings[-1]):
            day = readings[0].iloc[int(present.argmax())]
            notes.append(
                f"Column {quote(header)} holds dates: {quote(first(text, present))} is "
                f"{day.day} {day.month_name()} {day.year}."
            )
            return readings[0].dt.as_unit("us")
        cause = "day and month cannot be told apart" if readings else "not every cell is a date"
        notes.append(
            f"Column {quote(header)} stays text, because {cause}. Write dates as 2024-01-31."
        )
    return None
