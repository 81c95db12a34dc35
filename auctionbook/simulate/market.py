"""The lots and bidders of a simulation, before any rule is chosen."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from auctionbook._distributions import Law, as_law, draw
from auctionbook._errors import DataError
from auctionbook._options import (
    check_count,
    check_heterogeneity,
    check_number,
    direction,
    generator,
)
from auctionbook._types import Distribution, Floats, Heterogeneity, Integers, Seed
from auctionbook.theory.equilibrium import lone_bid, sale_reserve

_OWN_COLUMNS = {"auction", "bidder", "bid", "price", "value", "n_bidders", "reserve"}


@dataclass(frozen=True)
class Market:
    """The bidders who meet the reserve, as if at sales of one standard lot."""

    law: Law
    sign: float
    reserve: float
    additive: bool
    lots: pd.DataFrame  # by auction: n_bidders and the covariates
    effect: Floats  # by auction
    auction: Integers  # this and the rest are by bidder
    bidder: Integers
    values: Floats

    def rank(self) -> Integers:
        """Return each bidder's place in their auction, 0 for the strongest."""
        ranks = pd.Series(self.values).groupby(self.auction).rank(method="first", ascending=False)
        return ranks.to_numpy().astype(np.intp) - 1

    def second_prices(self) -> Floats:
        """Return, for each bidder, their auction's second-highest value or its reserve."""
        prices = np.full(len(self.lots), np.nan)
        second = self.rank() == 1
        prices[self.auction[second]] = self.values[second]
        alone = np.isnan(prices[self.auction])
        if alone.any():
            prices[self.auction[alone]] = lone_bid(self.reserve, self.law)
        return prices[self.auction]

    def table(self, **amounts: Floats) -> pd.DataFrame:
        """Return a row for each bidder, with amounts on the scale of their own lot."""
        amounts["value"] = self.values
        if np.isfinite(self.reserve):
            amounts["reserve"] = np.full(len(self.values), self.reserve)
        rescale, effect = (
            np.add if self.additive else np.multiply,
            self.effect[self.auction],
        )
        money = {name: rescale(self.sign * amount, effect) for name, amount in amounts.items()}
        rows = pd.DataFrame({"auction": self.auction, "bidder": self.bidder, **money})
        return rows.join(self.lots, on="auction")


def draw_market(
    dist: Distribution,
    n_auctions: int,
    n_bidders: int | Sequence[int],
    reserve: float | None,
    procurement: bool,
    covariates: pd.DataFrame | None,
    coefficients: Mapping[str, float] | None,
    heterogeneity: Heterogeneity,
    rng: Seed,
) -> Market:
    """Check a simulation's options and draw its values."""
    check_heterogeneity(heterogeneity)
    law, sign = as_law(dist, mirror=procurement), direction(procurement)
    floor = sale_reserve(law, reserve, sign)
    sizes = _sizes(n_bidders, check_count("n_auctions", n_auctions))
    lots, index = _lots(sizes, covariates, dict(coefficients if coefficients is not None else {}))

    auction = np.repeat(np.arange(len(sizes)), sizes)
    bidder = np.arange(len(auction)) - (np.cumsum(sizes) - sizes)[auction]
    values = sign * draw(dist, len(auction), generator(rng))
    # Strictly above, because an estimate places screened-out bidders at the reserve.
    bids = values > floor
    additive = heterogeneity == "additive"
    effect = index if additive else np.exp(index)
    return Market(
        law, sign, floor, additive, lots, effect, auction[bids], bidder[bids], values[bids]
    )


def _sizes(n_bidders: Any, n_auctions: int) -> Integers:
    listed = np.ravel(n_bidders)
    if not 0 < len(listed) <= n_auctions:
        raise DataError(f"n_bidders must be a number, or a list of 1 to {n_auctions} numbers.")
    for size in dict.fromkeys(listed.tolist()):
        check_count("n_bidders", size)
    return np.resize(listed.astype(np.intp), n_auctions)


def _lots(
    sizes: Integers, covariates: Any, coefficients: dict[str, float]
) -> tuple[pd.DataFrame, Floats]:
    """Return what describes each auction, and its covariates' index."""
    if covariates is None:
        covariates = pd.DataFrame(index=range(len(sizes)))
    if not isinstance(covariates, pd.DataFrame) or len(covariates) != len(sizes):
        raise DataError(
            f"covariates must be a DataFrame with a row for each of {len(sizes)} auctions."
        )
    if taken := sorted(_OWN_COLUMNS.intersection(covariates.columns)):
        raise DataError(f"The simulator writes the columns {taken}. Rename those covariates.")
    index = np.zeros(len(sizes))
    for name, coefficient in coefficients.items():
        column = covariates.get(name)
        if column is None or column.dtype.kind not in "biuf" or not np.isfinite(column).all():
            raise DataError(
                f"coefficients names {name!r}, so covariates needs a column of that name "
                "that holds finite numbers."
            )
        index += check_number(f"The coefficient of {name}", coefficient) * column.to_numpy(float)
    lots = covariates.reset_index(drop=True)
    lots.insert(0, "n_bidders", sizes)
    return lots, index
