"""A table of bids, checked and held as arrays."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from auctionbook._errors import DataError
from auctionbook._options import check_amount, direction
from auctionbook._types import Floats, Integers
from auctionbook.tables import columns
from auctionbook.tables.formulas import lot_covariates
from auctionbook.tables.limits import LOT_EFFECTS, Limit
from auctionbook.tables.reserves import snap


@dataclass(frozen=True)
class Bids:
    """Bids by row, and what describes each auction."""

    index: pd.Index
    bid: Floats  # NaN where a bidder made none
    group: Integers
    auction: Integers  # each row's position in the arrays below
    n_bidders: Integers
    reserve: Floats | None
    covariates: pd.DataFrame | None  # measured from the average lot
    lineup: Integers  # equal where the potential bidders are alike

    @cached_property
    def n_bids(self) -> Integers:
        """Return the number of bids in each auction."""
        return _count_bids(self.bid, self.auction, len(self.n_bidders))

    @cached_property
    def contested_bids(self) -> NDArray[np.bool_]:
        """Return which rows hold a bid that was made against potential rivals."""
        made, contested = ~np.isnan(self.bid), self.n_bidders > 1
        return made if contested.all() else made & contested[self.auction]

    def resample(self, rng: np.random.Generator) -> "Bids":
        """Redraw whole auctions with replacement, separately for each line-up."""
        return self.take(self.draw_auctions(rng))

    def draw_auctions(self, rng: np.random.Generator) -> Integers:
        """Return the positions of the auctions in one resample."""
        return self._auctions_in_order[rng.integers(*self._lineup_ranges)]

    def take(self, drawn: Integers) -> "Bids":
        """Return these auctions, with a new position for each repeat."""
        rows, auction = self.rows_of(drawn)
        return Bids(
            self.index[rows],
            self.bid[rows],
            self.group[rows],
            auction,
            self.n_bidders[drawn],
            None if self.reserve is None else self.reserve[drawn],
            None if self.covariates is None else self.covariates.iloc[drawn],
            self.lineup[drawn],
        )

    def rows_of(self, drawn: Integers) -> tuple[Integers, Integers]:
        """Return the rows of these auctions in turn, and each row's place in `drawn`."""
        rows_in = np.bincount(self.auction)
        lengths = rows_in[drawn]
        auction = np.repeat(np.arange(len(drawn)), lengths)
        shift = np.cumsum(rows_in)[drawn] - np.cumsum(lengths)
        return self._rows_by_auction[np.arange(len(auction)) + shift[auction]], auction

    def halves(self) -> NDArray[np.bool_]:
        """Return which auctions are in each of two halves (rows), by a fixed shuffle."""
        first = np.empty(len(self.lineup), dtype=bool)
        first[self._auctions_in_order] = np.random.default_rng(0).random(len(first)) < 0.5
        return np.array([first, ~first])

    @cached_property
    def _rows_by_auction(self) -> Integers:
        return np.argsort(self.auction, kind="stable")

    @cached_property
    def _lineup_ranges(self) -> tuple[Integers, Integers]:
        """Return where each auction's line-up starts and stops, among the auctions in order."""
        lineups = self.lineup[self._auctions_in_order]
        return np.searchsorted(lineups, lineups), np.searchsorted(lineups, lineups, "right")

    @cached_property
    def _auctions_in_order(self) -> Integers:
        # Ordered by content, so that a seed draws the same auctions from a shuffled table.
        extremes = pd.Series(self.bid).groupby(self.auction).agg(["min", "max"])
        return np.lexsort((extremes["min"], extremes["max"], self.lineup))


def check_bids(
    table: pd.DataFrame,
    *,
    covariates: str | None = None,
    reserve: float | str | None = None,
    procurement: bool = False,
    winners_only: bool = False,
    limit: Limit = LOT_EFFECTS,
) -> Bids:
    """Check a user's table of bids, and copy out what an estimator may read."""
    bid, auction = bids_and_auctions(table)
    n_bidders = _count_bidders(table, auction, screened=reserve is not None)
    contested = n_bidders > 1
    if winners_only:
        check_one_winner(table.index, bid, auction)
        if not np.isnan(bid).any():
            raise DataError(
                "Every auction has a single bidder. The table needs a row for everyone present, "
                "with 'bid' blank for the losers."
            )
    elif _count_bids(bid, auction, len(n_bidders)).max() < 2:
        raise DataError(
            "Every auction has a single bid, which says nothing about how bidders compete. "
            "The table needs the losing bids too, with the same 'auction' id for rivals. "
            "If only winning bids are seen, use fit_dutch."
        )
    reserves = check_reserves(table, bid, auction, reserve, procurement)
    design = centred_covariates(table, covariates, auction, contested, limit)
    group = np.zeros(len(auction), np.intp)
    return Bids(table.index.copy(), bid, group, auction, n_bidders, reserves, design, n_bidders)


def bids_and_auctions(table: pd.DataFrame) -> tuple[Floats, Integers]:
    """Return each row's bid, and the position of its auction among the sorted ids."""
    columns.check_table(table)
    ids, bid = columns.labels(table, "auction"), columns.numbers(columns.column(table, "bid"))
    if np.isnan(bid).all():
        raise DataError("Column 'bid' is empty in every row. Check how the file was read.")
    return bid, columns.codes(ids)[0]


def check_reserves(
    table: pd.DataFrame,
    bid: Floats,
    auction: Integers,
    reserve: float | str | None,
    procurement: bool,
) -> Floats | None:
    """Return each auction's reserve, refusing bids that do not meet it.

    Bids that miss it only because they are stored as narrow floats are set to it, in place.
    """
    if reserve is None:
        return None
    reserves = _reserves(table, auction, reserve)
    given = table[reserve] if isinstance(reserve, str) else reserve
    bid[:] = snap(bid, table["bid"], by_row := reserves[auction], given)
    columns.refuse_rows(
        table.index,
        direction(procurement) * (bid - by_row) < -1e-12 * np.abs(bid),
        f"Column 'bid' is {'above' if procurement else 'below'} the reserve",
        "Check the reserve's units and procurement=, or leave rejected bids blank.",
    )
    return reserves


def centred_covariates(
    table: pd.DataFrame,
    formula: str | None,
    auction: Integers,
    wanted: NDArray[np.bool_],
    limit: Limit = LOT_EFFECTS,
) -> pd.DataFrame | None:
    """Return each auction's covariates less the mean of the wanted ones; 0 for the rest."""
    if formula is None:
        return None
    design = lot_covariates(table, formula, auction, wanted, limit)
    design = (design - design.mean()).set_axis(np.flatnonzero(wanted))
    return design.reindex(range(len(wanted)), fill_value=0.0)


def check_one_winner(index: pd.Index, bid: Floats, auction: Integers) -> None:
    """Refuse an auction that does not show exactly one bid."""
    made = ~np.isnan(bid)
    winners = np.bincount(auction, made)[auction]
    columns.refuse_rows(
        index,
        made & (winners > 1),
        "Column 'bid' has two or more winning bids in one auction",
        "A Dutch auction shows one: leave the losers' bids blank. If you see all bids, use "
        "fit_asymmetric, or fit_unknown_n without winners_only.",
    )
    columns.refuse_rows(
        index,
        winners == 0,
        "An auction has no winning bid",
        "Fill in the winner's bid. Bidders who did not come should have no row.",
    )


def per_auction(table: pd.DataFrame, name: str, auction: Integers) -> Floats:
    """Return a numeric column that describes auctions, with one entry for each."""
    series = columns.column(table, name)
    values = columns.numbers(series)
    columns.check_constant_within(series, auction)
    return values[columns.first_rows(auction)]


def _count_bids(bid: Floats, auction: Integers, auctions: int) -> Integers:
    blank = np.isnan(bid)
    return np.bincount(auction[~blank] if blank.any() else auction, minlength=auctions)


def _count_bidders(table: pd.DataFrame, auction: Integers, *, screened: bool) -> Integers:
    rows = np.bincount(auction)
    if "n_bidders" not in table.columns:
        if screened and np.ptp(rows) > 0 and columns.column(table, "bid").notna().all():
            raise DataError(
                "With a reserve, rows do not count the bidders whom it screened out. Add a "
                "column 'n_bidders' with the number of potential bidders in each auction."
            )
        return rows
    stated = per_auction(table, "n_bidders", auction)
    columns.refuse_rows(
        table.index,
        ((stated % 1 != 0) | (stated < rows))[auction],
        "Column 'n_bidders' is not a whole number, or is less than the auction's rows,",
        "It counts potential bidders. Correct it, and look for repeated rows or ids.",
    )
    return stated.astype(np.intp)


def _reserves(table: pd.DataFrame, auction: Integers, reserve: float | str) -> Floats:
    if isinstance(reserve, str):
        return per_auction(table, reserve, auction)
    if np.ndim(reserve):
        raise DataError("reserve must be one number, or the name of a column of the table.")
    return np.full(auction.max() + 1, check_amount("reserve", reserve))
