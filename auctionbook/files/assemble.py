"""The stages of a reading, in order."""

import os
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace

import pandas as pd

from auctionbook._errors import DataError
from auctionbook._types import Integers
from auctionbook.files import formats, lots, names, ragged, strays
from auctionbook.files.convert import convert
from auctionbook.files.grid import Column
from auctionbook.files.layout import Body, find_body
from auctionbook.files.options import check_options
from auctionbook.files.synonyms import IDS, NUMBERS
from auctionbook.files.wide import bid_columns, lengthen
from auctionbook.files.wording import letter, quote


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
    skip_rows: Iterable[int | str] = (),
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
    given = names.requested(body.headers, options)
    if both := [body.headers[i] for i in bids + bidders if i in given]:
        raise DataError(f"columns= renames {quote(both[0])}, which wide= uses too. Omit it there.")
    given |= dict.fromkeys(bids + bidders, "")
    kind = names.choose_kind(body.headers, given, options)
    as_text = {_find_text(header, body.headers, given) for header in options.text}
    # A column that is to stay text is not ours, whatever its header: "Reserve" may be yes or no.
    kept = {i: body.headers[i] for i in as_text if names.is_optional_number(body.headers[i], kind)}
    named = names.assign(body.headers, kept | given, kind, options, notes)
    named = {i: name for i, name in named.items() if i in given or i not in kept}

    parts = [i for i, name in named.items() if name == "auction" and kind != "roster"]
    found, typed = _name_columns(body, named | dict.fromkeys(parts[1:], ""), as_text, kind, notes)
    rows = body.rows
    stacked = [Column(body.headers[i], body.columns[i], "number") for i in bids + bidders]
    ids = [Column(body.headers[i], body.columns[i], "id") for i in parts]
    id_places = {i for i, name in named.items() if name in IDS} | set(bidders)
    ragged.refuse_swallowed(body, id_places, as_text)
    strays.refuse_stray_rows(
        found | {f"\0{c.header}": c for c in stacked + ids[1:]}, kind, rows, ids[1:]
    )
    required = {name: i for i, name in named.items() if name in names.REQUIRED[kind]}
    ragged.check_rows(body, required, as_text, notes)
    if len(ids) > 1:
        found["auction"] = lots.join(ids, rows, options, notes)
        typed["auction"] = " + ".join(body.typed[i] for i in parts)
    elif ids and "auction" not in given.values():
        others = names.candidates("auction", body.headers, named)
        rivals = [Column(body.headers[i], body.columns[i], "id") for i in others]
        row_is_bid = kind == "bids" and not bids
        lots.refuse_merged_lots(ids[0], rivals, body.headers, rows, row_is_bid=row_is_bid)
    if bids:
        strays.refuse_summary_slots(stacked[len(bids) :], rows)
        found, rows = lengthen(
            found, stacked[: len(bids)], stacked[len(bids) :], rows, options, notes
        )
    table = convert(found, rows, body.delimiter, options, notes)
    if kind != "roster":
        strays.refuse_sums(found, table, rows)
    headers = {name: typed.get(name, column.header) for name, column in found.items()}
    return Reading(table, kind, rows, headers, notes)


def _find_text(wanted: str, headers: list[str], given: dict[int, str]) -> int:
    """Find a column by the name that columns= gives it, or by its header."""
    positions = {name: position for position, name in given.items() if name}
    return positions[wanted] if wanted in positions else names.locate(wanted, headers, "text")


def _name_columns(
    body: Body, named: dict[int, str], as_text: set[int], kind: str, notes: list[str]
) -> tuple[dict[str, Column], dict[str, str]]:
    """Return the columns under their final names, and the header that each had."""
    found, typed = {}, {}
    for position, header in enumerate(body.headers):
        name = named.get(position, header)
        if not name:  # one of the bids of a wide table, or a further part of the auction's id
            continue
        if position not in named and name in named.values():
            name = f"{header} (column {letter(body.places[position])})"
            notes.append(f"The file's own column {quote(header)} is called {quote(name)}.")
        column = Column(header, body.columns[position], "any")
        if position in named and name in IDS:
            column = replace(column, role="id")
        elif position in named and name in NUMBERS:
            if position in as_text:
                raise DataError(f"Column {quote(header)} must hold numbers. Remove it from text=.")
            column = replace(column, role="number")
        elif position in as_text or kind == "roster":
            column = replace(column, role="text")
        found[name], typed[name] = column, body.typed[position]
    return found, typed
