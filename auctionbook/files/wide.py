"""From a row for each auction, with a column for each bid, to a row for each bid."""

import re
from dataclasses import replace

import numpy as np
import pyarrow as pa

from auctionbook._errors import DataError
from auctionbook._types import Integers
from auctionbook.files.convert import NO_NUMBER
from auctionbook.files.grid import Cells, Column, among, filled, plain, texts
from auctionbook.files.names import fold, key, locate, meaning
from auctionbook.files.options import Options
from auctionbook.files.wording import count, listing, name_rows, quote

_AMOUNT = r"(?:bidamount|bid|offer|amount|b)"
_NUMBERED = rf"{_AMOUNT}(?:no)?(\d+)(?:amount)?|(\d+)(?:st|nd|rd|th){_AMOUNT}|bidder(\d+){_AMOUNT}"
_BIDDER = r"(?:bidder|firm|company)(?:name|id|no)?(\d+)(?:name|id)?"
_RANK = r"low|lowest|high|highest|best|top|winning|winner|first|second|third|fourth|fifth|1st"
_UNNUMBERED = rf"(?:{_RANK}){{0,2}}(?:bidamount|bid|offer|amount|price)|{_RANK}"


def bid_columns(headers: list[str], options: Options) -> tuple[list[int], list[int]]:
    """Return the positions of the bids, and of their bidders if each has one beside it."""
    numbers = [_number(_NUMBERED, header) for header in headers]
    bidders = {n: i for i, header in enumerate(headers) if (n := _number(_BIDDER, header))}
    if isinstance(options.wide, list):
        bids = list(dict.fromkeys(locate(header, headers, "wide") for header in options.wide))
    else:
        lettered = [i for i, h in enumerate(headers) if re.fullmatch("bid[ _.-][a-z]", fold(h))]
        bids = [i for i, number in enumerate(numbers) if number] or lettered or [*bidders.values()]
        _refuse_broken_series(headers, bids)
    if not bids:
        raise DataError(
            'wide=True looks for headers such as "Bid 1" and "Bid 2", but the headers are '
            f'{listing(headers)}. List those that hold bids, as in wide=["First", "Second"].'
        )
    paired = [bidders.get(numbers[i], -1) for i in bids]
    return bids, [] if -1 in paired else paired


def _refuse_broken_series(headers: list[str], bids: list[int]) -> None:
    """Do not lose the winning bid because it is headed "Low Bid", and not "Bid 1"."""
    if not bids:
        return
    places = {_place(headers[i]): i for i in bids}
    start = min(places)
    free = [i for i, header in enumerate(headers) if i not in bids]
    likely = [i for i in free if re.fullmatch(_UNNUMBERED, key(headers[i]))]
    if start > 1:
        fault = f"they start at {quote(headers[places[start]])}"
        before = [i for i in free if i < min(bids) and not meaning(headers[i])]
        before = [i for i in before if not re.search("bidder|name", key(headers[i]))]
        likely = [i for i in likely if i < min(bids)] or likely or before[-1:]
    else:
        likely = [i for i in likely if min(bids) < i < max(bids)]
        if len(places) > max(places) - start or not likely:
            return
        fault = "their numbers have a gap"
    listed = ", ".join(quote(headers[i]) for i in sorted(bids + likely))
    guess = (
        f"The series may lack {listing(headers[i] for i in likely)}. If so,"
        if likely
        else "If no bid is missing,"
    )
    raise DataError(
        f"wide=True finds the bids {listing(headers[i] for i in bids)}, but {fault}. {guess} "
        f"pass wide=[{listed}]. Otherwise list the headers that do hold the bids."
    )


def _place(header: str) -> int:
    """Return 2 for "Bid 2", "Bidder 2" and "Bid B"."""
    number = _number(_NUMBERED, header) or _number(_BIDDER, header)
    return int(number) if number else ord(fold(header)[-1]) - ord("a") + 1


def lengthen(
    others: dict[str, Column],
    bids: list[Column],
    bidders: list[Column],
    rows: Integers,
    options: Options,
    notes: list[str],
) -> tuple[dict[str, Column], Integers]:
    """Stack the bids. An empty cell is no bid, unless its bidder is named."""
    headers = [column.header for column in bids]
    named = not all(re.fullmatch(f"{_NUMBERED}|{_UNNUMBERED}", key(h)) for h in headers)
    for name in ("bid", "bidder") if bidders or named else ("bid",):
        if name in others:
            raise DataError(
                f"With wide=, the column {quote(name)} is made from {listing(headers)}, so "
                f"{quote(others[name].header)} needs another name. Give it one with columns=."
            )
    if "auction" in others:
        _refuse_repeats(others["auction"], rows)
    nothing = [*NO_NUMBER, *options.missing]
    made = np.column_stack([filled(c.cells.text) & ~among(c.cells.text, nothing) for c in bids])
    if bidders:
        made |= np.column_stack([filled(column.cells.text) for column in bidders])
    unsold = made.sum(axis=1) == 0
    notes.append(f"Each row is an auction, with its bids in {listing(headers)}.")
    if not made.all():
        notes.append(f"Passed over {count(int((~made).sum()), 'cell')} without a bid.")
    if unsold.any():
        notes.append(
            f"Kept a row with an empty bid for {count(unsold.sum(), 'auction')} with none."
        )
    made[unsold, 0] = True
    row, slot = np.nonzero(made)

    def stack(columns: list[Column]) -> Cells:
        text = pa.concat_arrays([column.cells.text for column in columns])
        flags = np.concatenate([column.cells.flags for column in columns])
        return Cells(text, flags).take(slot * len(rows) + row)

    long = {name: replace(c, cells=c.cells.take(row)) for name, c in others.items()}
    if "auction" not in long:
        notes.append("No column names the auctions, so they are numbered from 1.")
        long = {
            "auction": Column("", plain(pa.array(row + 1).cast(pa.large_string())), "id")
        } | long
    if bidders:
        long["bidder"] = Column(", ".join(c.header for c in bidders), stack(bidders), "id")
    elif named:
        who = texts([*headers, ""]).take(np.where(unsold[row], len(headers), slot))
        long["bidder"] = Column("", plain(who), "id")
    long["bid"] = Column(", ".join(headers), stack(bids), "number")
    return long, rows[row]


def _refuse_repeats(ids: Column, rows: Integers) -> None:
    repeats = ids.cells.text.to_pandas().duplicated().to_numpy()
    if repeats.any():
        raise DataError(
            f"With wide=, each row is an auction, but column {quote(ids.header)} repeats an id in "
            f"{name_rows(rows[repeats])}. Give each auction its own id and a single row."
        )


def _number(pattern: str, header: str) -> str:
    found = re.fullmatch(pattern, key(header))
    return "".join(filter(None, found.groups())) if found else ""
