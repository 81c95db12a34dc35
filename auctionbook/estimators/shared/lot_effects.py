"""Put different lots on one scale, by regressing bids on covariates."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from auctionbook._types import Floats, Heterogeneity, Integers
from auctionbook.tables import columns
from auctionbook.tables.bids import Bids

_NEGLIGIBLE = 0.05


@dataclass(frozen=True)
class LotEffects:
    """How each auction's lot differs from the average one."""

    coefficients: "pd.Series[float]"  # NaN where the data cannot tell one from the rest
    effect: Floats  # a factor, or an amount when additive
    additive: bool
    reserve: float | None = None  # that of the average lot
    reserves_differ: bool = False  # by more than the lots do, so that games differ
    by_reserve: bool = False  # the effects are read from the reserves, not the regression

    @property
    def _alike(self) -> bool:
        return self.coefficients.empty and not self.by_reserve

    def remove(self, amounts: Floats, auction: Integers) -> Floats:
        """Return what the amounts would be for the average lot."""
        if self._alike:
            return amounts
        return amounts - self.effect[auction] if self.additive else amounts / self.effect[auction]

    def restore(self, amounts: Floats, auction: Integers) -> Floats:
        """Return amounts for the average lot to their own lots' scale."""
        if self._alike:
            return amounts
        return amounts + self.effect[auction] if self.additive else amounts * self.effect[auction]


def fit_lot_effects(
    bids: Bids, game: Integers, heterogeneity: Heterogeneity, average_reserve: float | None
) -> LotEffects:
    """Regress bids, or their logs, on the covariates and a dummy for each auction's game."""
    additive = heterogeneity == "additive"
    coefficients, index = pd.Series(dtype=float), np.zeros(len(game))
    if bids.covariates is not None:
        used = bids.contested_bids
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
    effect = index if additive else np.exp(index)
    lots = LotEffects(coefficients.rename("coefficient"), effect, additive)
    return (
        lots if bids.reserve is None else _with_reserve(lots, bids, bids.reserve, average_reserve)
    )


def _with_reserve(
    lots: LotEffects, bids: Bids, reserve: Floats, typical: float | None
) -> LotEffects:
    """Find the average lot's reserve, unless it is given, and whether every lot has the same."""
    used = bids.contested_bids
    auction = bids.auction[used]
    reserves = lots.remove(reserve[auction], auction)
    typical = float(np.median(reserves)) if typical is None else typical
    # Noise in the coefficients alone spreads the reserves by about this share of the bids.
    noise = np.sqrt(len(lots.coefficients) / len(auction))
    spread = lots.remove(bids.bid[used], auction).std()
    if reserves.std() > (_NEGLIGIBLE + 3 * noise) * spread:
        return replace(lots, reserve=typical, reserves_differ=True)
    if bids.covariates is None or not (lots.additive or np.all(reserve > 0)):
        return replace(lots, reserve=typical)
    # The reserve then measures each lot's effect exactly. The regression's noise would
    # blur the pile of bids just above it.
    effect = reserve - typical if lots.additive else reserve / typical
    return replace(lots, effect=effect, reserve=typical, by_reserve=True)


def _within_games(
    outcome: Floats, auction: Integers, design: Floats, game: Integers
) -> tuple[Floats, Floats]:
    """Return least-squares slopes, and whether each is identified.

    An auction's bids share their covariates, so their count and sum are all that the
    regression needs. Removing each game's mean stands in for its dummy.
    """
    count = np.bincount(auction, minlength=len(game))
    total = np.bincount(auction, outcome - outcome.mean(), minlength=len(game))
    centred, size = _centre(design, count, game)
    strength, directions = np.linalg.eigh(centred.T @ (centred * count[:, None]))
    seen = strength > 1e-12
    slopes = directions[:, seen] @ (directions[:, seen].T @ (centred.T @ total) / strength[seen])
    return slopes / size, np.sum(directions[:, ~seen] ** 2, axis=1) < 1e-6


def _centre(design: Floats, count: Integers, game: Integers) -> tuple[Floats, Floats]:
    """Return the columns less each game's mean over bids and scaled alike, and their scales."""
    weighted = design * count[:, None]
    size = np.sqrt(np.sum(weighted * design, axis=0))
    size[size == 0] = 1
    sums = pd.DataFrame(weighted).groupby(game).transform("sum").to_numpy()
    return (design - sums / np.maximum(np.bincount(game, count), 1)[game, None]) / size, size


def _residual_totals(bids: Bids, game: Integers, lots: LotEffects) -> tuple[Floats, Integers]:
    """Return the sum of each auction's residuals, and their number."""
    auction = bids.auction[bids.contested_bids]
    rest = pd.Series(lots.remove(bids.bid[bids.contested_bids], auction))
    rest = rest if lots.additive else rest.transform(np.log)
    residual = rest - rest.groupby(game[auction]).transform("mean")
    total = np.bincount(auction, residual, len(game)).astype(float)
    return total, np.bincount(auction, minlength=len(game))


def pull_on_coefficients(bids: Bids, game: Integers, lots: LotEffects, design: Floats) -> Floats:
    """Return how far each auction (row) would move each coefficient, if it counted twice."""
    total, count = _residual_totals(bids, game, lots)
    centred, size = _centre(design, count, game)
    return centred * total[:, None] @ np.linalg.inv(centred.T @ (centred * count[:, None])) / size


def errors_in_effects(
    bids: Bids, game: Integers, lots: LotEffects, design: Floats
) -> tuple[Floats, Floats]:
    """Return E such that the effects, or their logs, err by E z for a standard normal z.

    The second matrix is E less each game's mean: the part that blurs a game's bids. Rivals' bids
    may be correlated, so the variance is measured on auctions' totals.
    """
    total, count = _residual_totals(bids, game, lots)
    centred, size = _centre(design, count, game)
    strength, directions = np.linalg.eigh(centred.T @ (centred * count[:, None]))
    seen, used = strength > 1e-12, count > 0
    spare = used.sum() - seen.sum() - len(np.unique(game[used]))
    variance = np.sum(total[used] ** 2 / count[used]) / spare if spare > 0 else 0.0
    root = directions[:, seen] * np.sqrt(variance / strength[seen])
    return design / size @ root, centred @ root
