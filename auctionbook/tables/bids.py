"""A table of bids, checked and held as arrays."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from auctionbook._errors import DataError
from auctionbook._options import check_number, direction
from auctionbook._types import Floats, Integers
from auctionbook.tables import columns
from auctionbook.tables.formulas import lot_covariates


@dataclass(frozen=True)
class Bids:
    """Bids by row, and what describes each auction."""

    index: pd.Index
    bid: Floats  # NaN where a bidder made none
    auction: Integers  # each row's position in the arrays below
    n_bidders: Integers
    reserve: Floats | None
    covariates: pd.DataFrame | None  # measured from the average lot

    @cached_property
    def n_bids(self) -> Integers:
        """Return the number of bids in each auction."""
        return np.bincount(self.auction[~np.isnan(self.bid)], minlength=len(self.n_bidders))

    @cached_property
    def contested_bids(self) -> NDArray[np.bool_]:
        """Return which rows hold a bid that was made against potential rivals."""
        return ~np.isnan(self.bid) & (self.n_bidders > 1)[self.auction]

    def resample(self, rng: np.random.Generator) -> "Bids":
        """Redraw whole auctions with replacement, separately for each number of bidders."""
        ordered = self._auctions_in_order
        sizes = self.n_bidders[ordered]
        first, last = (
            np.searchsorted(sizes, sizes),
            np.searchsorted(sizes, sizes, side="right"),
        )
        drawn = ordered[rng.integers(first, last)]

        rows_in = np.bincount(self.auction)
        lengths = rows_in[drawn]
        auction = np.repeat(np.arange(len(drawn)), lengths)
        shift = np.cumsum(rows_in)[drawn] - np.cumsum(lengths)
        rows = self._rows_by_auction[np.arange(len(auction)) + shift[auction]]
        return Bids(
            self.index[rows],
            self.bid[rows],
            auction,
            self.n_bidders[drawn],
            None if self.reserve is None else self.reserve[drawn],
            None if self.covariates is None else self.covariates.iloc[drawn],
        )

    @cached_property
    def _rows_by_auction(self) -> Integers:
        return np.argsort(self.auction, kind="stable")

    @cached_property
    def _auctions_in_order(self) -> Integers:
        # Ordered by content, so that a seed draws the same auctions from a shuffled table.
        extremes = pd.Series(self.bid).groupby(self.auction).agg(["min", "max"])
        return np.lexsort((extremes["min"], extremes["max"], self.n_bidders))


def check_bids(
    table: pd.DataFrame,
    *,
    covariates: str | None = None,
    reserve: float | str | None = None,
    procurement: bool = False,
) -> Bids:
    """Check a user's table of bids, and copy out what an estimator may read."""
    columns.check_table(table)
    ids, bid = (
        columns.column(table, "auction"),
        columns.numbers(columns.column(table, "bid")),
    )
    columns.refuse_missing(ids)
    auction = pd.factorize(ids, sort=ids.dtype != object)[0]  # mixed ids have no order
    if np.isnan(bid).all():
        raise DataError("Column 'bid' is empty in every row. Check how the file was read.")

    n_bidders = _count_bidders(table, auction, screened=reserve is not None)
    contested = n_bidders > 1
    if not contested.any() or np.bincount(auction[~np.isnan(bid)]).max() < 2:
        raise DataError(
            "Every auction has a single bid, which says nothing about how bidders compete. "
            "The table needs the losing bids too, with the same 'auction' id for rivals."
        )
    reserves = None if reserve is None else _reserves(table, auction, reserve)
    if reserves is not None:
        columns.refuse_rows(
            table.index,
            direction(procurement) * (bid - reserves[auction]) < -1e-12 * np.abs(bid),
            f"Column 'bid' is {'above' if procurement else 'below'} the reserve",
            "Check the reserve's units and procurement=, or leave rejected bids blank.",
        )
    design = None
    if covariates is not None:
        design = lot_covariates(table, covariates, auction, contested)
        design = (design - design.mean()).set_axis(np.flatnonzero(contested))
        design = design.reindex(range(len(contested)), fill_value=0.0)
    return Bids(table.index.copy(), bid, auction, n_bidders, reserves, design)


def _per_auction(table: pd.DataFrame, name: str, auction: Integers) -> Floats:
    series = columns.column(table, name)
    values = columns.numbers(series)
    columns.check_constant_within(series, auction)
    return values[columns.first_rows(auction)]


def _count_bidders(table: pd.DataFrame, auction: Integers, *, screened: bool) -> Integers:
    rows = np.bincount(auction)
    if "n_bidders" not in table.columns:
        if screened and np.ptp(rows) > 0 and table["bid"].notna().all():
            raise DataError(
                "With a reserve, rows do not count the bidders whom it screened out. Add a "
                "column 'n_bidders' with the number of potential bidders in each auction."
            )
        return rows
    stated = _per_auction(table, "n_bidders", auction)
    columns.refuse_rows(
        table.index,
        ((stated % 1 != 0) | (stated < rows))[auction],
        "Column 'n_bidders' is not a whole number, or is less than the auction's rows,",
        "It counts potential bidders. Correct it, and look for repeated rows or ids.",
    )
    return stated.astype(np.intp)


def _reserves(table: pd.DataFrame, auction: Integers, reserve: float | str) -> Floats:
    if isinstance(reserve, str):
        return _per_auction(table, reserve, auction)
    if np.ndim(reserve):
        raise DataError("reserve must be one number, or the name of a column of the table.")
    return np.full(auction.max() + 1, check_number("reserve", reserve))
