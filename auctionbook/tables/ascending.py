"""A table of ascending auctions, checked and held as arrays."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from auctionbook._errors import DataError
from auctionbook._options import check_amount, count_column, direction
from auctionbook._types import Integers
from auctionbook.tables import columns
from auctionbook.tables.bids import Bids
from auctionbook.tables.lineups import with_n_bidders
from auctionbook.tables.reserves import snap
from auctionbook.tables.sales import Sales, check_sales


@dataclass(frozen=True)
class Ascending:
    """Prices, who competed and who won. Symmetric bidders are one group."""

    index: pd.Index
    sales: Sales
    counts: Integers  # by sale and group
    winner: Integers
    labels: list[Any] | None
    reserve: float | None
    covariates: pd.DataFrame | None = None  # measured from the average lot

    def resample(self, rng: np.random.Generator) -> "Ascending":
        """Redraw sales with replacement, separately for each number of bidders."""
        rows = self.sales.draw(rng)
        return replace(
            self,
            index=self.index[rows],
            sales=self.sales.take(rows),
            counts=self.counts[rows],
            winner=self.winner[rows],
            covariates=None if self.covariates is None else self.covariates.iloc[rows],
        )

    def as_bids(self) -> Bids:
        """Return the prices as one bid for each auction, to be regressed on the covariates."""
        sales, auction = self.sales, np.arange(len(self.winner))
        return Bids(
            self.index,
            sales.price,
            self.winner,
            auction,
            sales.n_bidders,
            None,
            self.covariates,
            sales.game,
        )


def check_ascending(
    table: pd.DataFrame,
    by: str | None,
    reserve: float | None,
    covariates: str | None,
    procurement: bool,
) -> Ascending:
    """Check a user's table. The caller evaluates the covariates."""
    table = with_n_bidders(table, by)
    sales = check_sales(table)
    if reserve is not None:
        if by is not None or covariates is not None:
            raise DataError(
                "A reserve cannot go with by= or covariates=. Fit like lots and bidders apart."
            )
        given, reserve = reserve, check_amount("reserve", reserve)
        sales = replace(sales, price=snap(sales.price, table["price"], reserve, given))
        columns.refuse_rows(
            table.index,
            direction(procurement) * (sales.price - reserve) < -1e-12 * abs(reserve),
            f"Column 'price' is {'above' if procurement else 'below'} the reserve",
            "Check the reserve's units, and procurement=.",
        )
    counts, winner, labels = sales.n_bidders[:, None], np.zeros_like(sales.game), None
    if by is not None:
        winner, uniques = columns.codes(columns.labels(table, by))
        labels = uniques.tolist()
        stated = np.column_stack(
            [columns.numbers(columns.column(table, count_column(g))) for g in labels]
        )
        wrong = ~np.all((stated >= 0) & (stated % 1 == 0), axis=1) | (
            stated.sum(axis=1) != sales.n_bidders
        )
        columns.refuse_rows(
            table.index,
            wrong | (stated[np.arange(len(winner)), winner] < 1),
            f"The counts {[count_column(g) for g in labels][:5]} do not fit n_bidders "
            "and the winner",
            "They count each group's bidders. Every group must win at least once.",
        )
        counts = stated.astype(np.intp)
    return Ascending(table.index.copy(), sales, counts, winner, labels, reserve)
