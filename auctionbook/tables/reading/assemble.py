"""The stages of a reading, in order."""

import os
from collections.abc import Iterable, Mapping
from dataclasses import dataclass

import pandas as pd

from auctionbook._errors import DataError
from auctionbook._types import Integers
from auctionbook.tables.reading import formats, names, strays
from auctionbook.tables.reading.convert import IDS, NUMBERS, Column, convert
from auctionbook.tables.reading.layout import Body, check_lengths, find_body
from auctionbook.tables.reading.options import Options, check_options
from auctionbook.tables.reading.wide import bid_columns, lengthen
from auctionbook.tables.reading.wording import letter, quote


@dataclass(frozen=True)
class Reading:
    """A table, and how it came from its file."""

    table: pd.DataFrame
    kind: str  # "bids", "prices" or "roster"
    file_rows: Integers  # each row's number in the file, from 1
    headers: dict[str, str]  # each column's header in the file, or "" if it had none
    notes: list[str]


def read(
    path: str | os.PathLike[str],
    kind: str,
    *,
    columns: Mapping[str, str] | None = None,
    sheet: str | None = None,
    encoding: str | None = None,
    delimiter: str | None = None,
    decimal: str | None = None,
    header_row: int | None = None,
    skip_rows: Iterable[int] = (),
    missing: Iterable[str] = (),
    text: Iterable[str] = (),
    wide: bool | Iterable[str] | None = None,
) -> Reading:
    """Read a table of "bids" or "prices", either ("auto"), or a "roster". See `read_bids`."""
    options = check_options(
        kind,
        columns=columns,
        sheet=sheet,
        encoding=encoding,
        delimiter=delimiter,
        decimal=decimal,
        header_row=header_row,
        skip_rows=skip_rows,
        missing=missing,
        text=text,
        wide=wide,
    )
    notes: list[str] = []
    body = find_body(formats.load(path, options, notes), options, notes)
    bids, bidders = bid_columns(body.headers, options) if options.wide else ([], [])
    given = names.requested(body.headers, options) | dict.fromkeys(bids + bidders, "")
    kind = names.choose_kind(body.headers, given, options)
    named = names.assign(body.headers, given, kind, bool(options.wide))
    check_lengths(body, [i for i, name in named.items() if name in names.REQUIRED[kind]], notes)

    found, typed = _name_columns(body, named, kind, options, notes)
    rows = body.rows
    stacked = [Column(body.headers[i], body.columns[i], "number") for i in bids + bidders]
    strays.refuse_stray_rows(found | {f"\0{c.header}": c for c in stacked}, rows)
    if bids:
        found, rows = lengthen(
            found, stacked[: len(bids)], stacked[len(bids) :], rows, options, notes
        )
    table = convert(found, rows, options, notes)
    if kind != "roster":
        strays.refuse_sums(found, table, rows)
    headers = {name: typed.get(name, column.header) for name, column in found.items()}
    return Reading(table, kind, rows, headers, notes)


def _name_columns(
    body: Body, named: dict[int, str], kind: str, options: Options, notes: list[str]
) -> tuple[dict[str, Column], dict[str, str]]:
    """Return the columns under their final names, and the header that each had."""
    as_text = {
        names.locate(header, body.headers, "text")
        for header in options.text
        if header not in named.values()
    }
    as_text |= {position for position, name in named.items() if name in options.text}
    found, typed = {}, {}
    for position, header in enumerate(body.headers):
        name = named.get(position, header)
        if not name:  # one of the bids of a wide table
            continue
        if position not in named and name in named.values():
            name = f"{header} (column {letter(body.places[position])})"
            notes.append(f"The file's own column {quote(header)} is called {quote(name)}.")
        ours = position in named
        role = "id" if ours and name in IDS else "number" if ours and name in NUMBERS else "any"
        if role == "number" and position in as_text:
            raise DataError(f"Column {quote(header)} must hold numbers. Remove it from text=.")
        if role == "any" and (position in as_text or kind == "roster"):
            role = "text"
        found[name], typed[name] = (
            Column(header, body.columns[position], role),
            body.typed[position],
        )
    return found, typed
