"""Who faced whom: each bidder's group, and each auction's line-up."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd
from scipy import sparse

from auctionbook._errors import DataError
from auctionbook._options import count_column
from auctionbook._types import Integers
from auctionbook.tables import columns
from auctionbook.tables.bids import Bids, per_auction


@dataclass(frozen=True)
class Lineups:
    """The distinct line-ups. Counts are sparse, since every firm may be its own group."""

    labels: list[Any]
    counts: sparse.csr_array  # by line-up and group

    def members(self, code: int) -> dict[int, int]:
        """Return the number of bidders from each group that is in a line-up."""
        cells = slice(*self.counts.indptr[code : code + 2])
        return dict(
            zip(self.counts.indices[cells].tolist(), self.counts.data[cells].tolist(), strict=True)
        )

    def describe(self, code: int) -> str:
        """Return a line-up in words, such as "1 × strong, 2 × weak"."""
        return ", ".join(
            f"{n} × {_in_words(self.labels[group])}" for group, n in self.members(code).items()
        )


def _in_words(label: Any) -> str:
    return label if isinstance(label, str) else f"group {label}"


def with_n_bidders(table: pd.DataFrame, by: str | None) -> pd.DataFrame:
    """Add up the groups' counts of potential bidders, if the table has those but no total."""
    columns.check_table(table)
    if not isinstance(by, str) or "n_bidders" in table.columns:
        return table
    names = [count_column(label) for label in columns.column(table, by).unique()]
    if not set(names) <= set(table.columns):
        return table
    return table.assign(n_bidders=sum(columns.numbers(columns.column(table, n)) for n in names))


def count_rows(auction: Integers, group: Integers, n_groups: int) -> sparse.csr_array:
    """Return the number of rows by auction and group."""
    shape = auction.max() + 1, n_groups
    return sparse.csr_array((np.ones_like(auction), (auction, group)), shape=shape)


def find_lineups(counts: sparse.csr_array, labels: list[Any]) -> tuple[Lineups, Integers]:
    """Return the distinct rows of counts by auction and group, and each auction's code."""
    # Equal line-ups get equal sums of random keys; others collide once in 2^64 pairs.
    keys = np.random.default_rng(0).integers(2**64, size=len(labels), dtype=np.uint64)
    _, first, code = np.unique(
        counts.astype(np.uint64) @ keys, return_index=True, return_inverse=True
    )
    return Lineups(labels, counts[first].sorted_indices()), code


def check_groups(
    table: pd.DataFrame, bids: Bids, by: str | None, *, winners_only: bool
) -> tuple[Bids, Lineups]:
    """Add each row's group and each auction's line-up of potential bidders."""
    group, labels = np.zeros_like(bids.auction), ["all"]
    if by is not None:
        if not isinstance(by, str):
            raise DataError("by must be the name of a column, such as 'group' or 'bidder'.")
        group, uniques = columns.codes(columns.labels(table, by))
        labels = uniques.tolist()
    rows = count_rows(bids.auction, group, len(labels))
    lineups, code = find_lineups(_potential(table, bids, rows, labels, winners_only), labels)
    n_bidders = lineups.counts.sum(axis=1)[code]
    stated = bids.n_bidders if "n_bidders" in table.columns else n_bidders
    columns.refuse_rows(
        bids.index,
        (n_bidders != stated)[bids.auction],
        "The potential bidders cannot be matched with column 'n_bidders'",
        "Give every bidder a row or, if a reserve kept some out, pass reserve=."
        if bids.reserve is None
        else f"Count each group's in a column of its own, such as {count_column(labels[0])!r}.",
    )
    return replace(bids, lineup=code, group=group), lineups


def _potential(
    table: pd.DataFrame, bids: Bids, rows: sparse.csr_array, labels: list[Any], winners_only: bool
) -> sparse.csr_array:
    """Return the number of potential bidders, by auction and group."""
    if bids.reserve is None:
        return rows
    if len(labels) == 1 and "n_bidders" in table.columns:
        return sparse.csr_array(bids.n_bidders[:, None])
    names = [count_column(label) for label in labels]
    if any(name in table.columns for name in names):
        stated = np.column_stack([per_auction(table, name, bids.auction) for name in names])
        columns.refuse_rows(
            bids.index,
            np.any((stated % 1 != 0) | (stated < rows.toarray()), axis=1)[bids.auction],
            f"One of the columns {names[:5]} is not a whole number, or is less than its rows,",
            "They count each group's potential bidders. Correct them.",
        )
        return sparse.csr_array(stated.astype(np.intp))
    # A Dutch table lists only those who came, so its rows never count the potential bidders.
    size = bids.n_bidders * ("n_bidders" in table.columns or not winners_only)
    if np.array_equal(rows.sum(axis=1), size):
        return rows
    # If auctions of one size share a line-up, each group will sometimes come in full.
    sizes, code = np.unique(size, return_inverse=True)
    return sparse.csr_array(
        sparse.vstack([rows[code == i].max(axis=0).reshape(1, -1) for i in range(len(sizes))])
    )[code]
