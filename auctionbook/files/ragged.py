"""Rows of a text file whose cells may have slipped into the wrong columns, or rows."""

import numpy as np
import pyarrow.compute as pc

from auctionbook._errors import DataError
from auctionbook._types import Integers
from auctionbook.files.grid import Mask, filled, first, mask, matches
from auctionbook.files.layout import Body
from auctionbook.files.wording import name_rows, quote, skip_option


def check_rows(body: Body, required: dict[str, int], as_text: set[int], notes: list[str]) -> None:
    """Refuse rows that are too long, or that stop before a required column."""
    if body.lengths is None or body.delimiter is None:
        return
    last = max(i for i, place in enumerate(body.places) if place < body.width)
    amount = required.get("bid", required.get("price"))
    spilt = np.zeros(len(body.rows), bool)
    if body.delimiter == "," and amount is not None and amount < last and last not in as_text:
        spilt = _spilt(body, amount, last)
    _refuse_long(body, body.lengths, last, spilt)
    cut = body.lengths <= max((body.places[i] for i in required.values()), default=-1)
    if cut.any():
        raise DataError(
            f"There are too few cells in {name_rows(body.rows[cut])}, starting with "
            f"{quote(first(body.columns[0].text, cut))}. Give each row {body.width}, empty ones "
            f"included, or leave out totals and notes with {skip_option(body.rows[cut])}."
        )
    if (short := body.lengths <= body.places[last]).any():
        notes.append(f"Cells lacking at the end of {name_rows(body.rows[short])} count as empty.")


def _spilt(body: Body, amount: int, last: int) -> Mask:
    """Find a 1,250 whose second half pushed the row into a spare column, without a header."""
    used = filled(body.columns[last].text)
    if body.typed[last] or used.all():
        return np.zeros_like(used)
    halves = body.columns[amount].text, body.columns[amount + 1].text
    return used & matches(halves[0], r"\D*\d{1,3}") & matches(halves[1], r"\d{2,3}(\.\d+)?")


def _refuse_long(body: Body, lengths: Integers, last: int, spilt: Mask) -> None:
    long = spilt.copy()
    for cells in body.columns[last + 1 :]:
        long |= filled(cells.text)
    # An extra cell may be empty because the last column was: 7,1,250, for a bid of 1,250.
    spare = lengths > max(body.width, int(np.bincount(lengths).argmax()))
    ends_filled = filled(body.columns[last].text)
    if (~ends_filled & ~spare).any():
        long |= spare & ends_filled
    if long.any():
        raise DataError(
            f"There are more cells than headers in {name_rows(body.rows[long])}. "
            'Put quotes around any cell that holds the delimiter, as in "1,250", or add the '
            f"missing header, or leave out what is not data with {skip_option(body.rows[long])}."
        )


def refuse_swallowed(body: Body, ids: set[int], as_text: set[int]) -> None:
    """Two stray quotes turn the rows between them into one cell, with a row's delimiters a line."""
    if body.delimiter is None:
        return
    for position, (header, cells) in enumerate(zip(body.headers, body.columns, strict=True)):
        if position in as_text:
            continue
        swallowed = _swallowed(body, position, body.delimiter, is_id=position in ids)
        if swallowed.any():
            raise DataError(
                f"Column {quote(header)} has what looks like several rows in one cell, in "
                f"{name_rows(body.rows[swallowed])}: {quote(first(cells.text, swallowed))}. Remove "
                'the stray quote (") that opens it, and if that is a ditto mark, write out what '
                f"it stands for. If it is one cell, pass text=[{quote(header)}]."
            )


def _swallowed(body: Body, position: int, delimiter: str, *, is_id: bool) -> Mask:
    text, place = body.columns[position].text, body.places[position]
    broken = mask(pc.match_substring(text, "\n"))
    # Between ditto marks in an outer column, a line break ends the cell, and has been trimmed.
    outer = np.zeros_like(broken)
    if place == 0 and body.width > 1:
        outer = mask(pc.starts_with(text, delimiter))
    elif place == body.width - 1 and body.width > 2:
        outer = mask(pc.ends_with(text, delimiter))
    if not (broken | outer).any():
        return broken
    lines, marks, in_prose = (
        pc.count_substring(text, sign).to_numpy() for sign in ("\n", delimiter, delimiter + " ")
    )
    whole_rows = (broken | outer) & (marks == (lines + outer) * (body.width - 1))
    return (whole_rows & ((marks > in_prose) | (place == 0) & outer)) | (
        broken & (marks > 0) & is_id
    )
