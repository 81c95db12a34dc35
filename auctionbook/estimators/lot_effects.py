"""Put different lots on one scale, by regressing bids on covariates."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from auctionbook._types import Floats, Heterogeneity, Integers
from auctionbook.tables import columns
from auctionbook.tables.bids import Bids


@dataclass(frozen=True)
class LotEffects:
    """How each auction's lot differs from the average one."""

    coefficients: "pd.Series[float]"  # NaN where the data cannot tell one from the rest
    effect: Floats  # a factor, or an amount when additive
    additive: bool

    def remove(self, amounts: Floats, auction: Integers) -> Floats:
        """Return what the amounts would be for the average lot."""
        return amounts - self.effect[auction] if self.additive else amounts / self.effect[auction]

    def restore(self, amounts: Floats, auction: Integers) -> Floats:
        """Return amounts for the average lot to their own lots' scale."""
        return amounts + self.effect[auction] if self.additive else amounts * self.effect[auction]


def fit_lot_effects(bids: Bids, game: Integers, heterogeneity: Heterogeneity) -> LotEffects:
    """Regress bids, or their logs, on the covariates and a dummy for each auction's game."""
    additive = heterogeneity == "additive"
    coefficients, index = pd.Series(dtype=float), np.zeros(len(game))
    if bids.covariates is not None:
        used = ~np.isnan(bids.bid) & (bids.n_bidders > 1)[bids.auction]
        if not additive:
            columns.refuse_rows(
                bids.index,
                used & (bids.bid <= 0),
                "Column 'bid' is zero or negative",
                "Covariates that multiply values need positive bids. Correct these, or "
                "pass heterogeneity='additive'.",
            )
        outcome = bids.bid[used] if additive else np.log(bids.bid[used])
        design = bids.covariates.to_numpy()
        slopes, identified = _within_games(outcome, bids.auction[used], design, game)
        coefficients = pd.Series(np.where(identified, slopes, np.nan), bids.covariates.columns)
        index = design @ slopes
    return LotEffects(
        coefficients.rename("coefficient"), index if additive else np.exp(index), additive
    )


def _within_games(
    outcome: Floats, auction: Integers, design: Floats, game: Integers
) -> tuple[Floats, Floats]:
    """Return least-squares slopes, and whether each is identified.

    An auction's bids share their covariates, so their count and sum are all that the
    regression needs. Removing each game's mean stands in for its dummy.
    """
    count = np.bincount(auction, minlength=len(game))
    total = np.bincount(auction, outcome - outcome.mean(), minlength=len(game))
    weighted = design * count[:, None]
    size = np.sqrt(np.sum(weighted * design, axis=0))
    size[size == 0] = 1
    sums = pd.DataFrame(weighted).groupby(game).transform("sum").to_numpy()
    centred = (design - sums / np.maximum(np.bincount(game, count), 1)[game, None]) / size

    strength, directions = np.linalg.eigh(centred.T @ (centred * count[:, None]))
    seen = strength > 1e-12
    slopes = directions[:, seen] @ (directions[:, seen].T @ (centred.T @ total) / strength[seen])
    return slopes / size, np.sum(directions[:, ~seen] ** 2, axis=1) < 1e-6
