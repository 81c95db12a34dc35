"""Every stage of the estimator, on checked bids. The bootstrap repeats all of it."""

from collections.abc import Iterable
from dataclasses import dataclass
from enum import IntEnum

import numpy as np

from auctionbook._errors import DataError
from auctionbook._types import Floats, Heterogeneity, Integers
from auctionbook.estimators.first_price import inversion
from auctionbook.estimators.lot_effects import LotEffects, fit_lot_effects
from auctionbook.smoothing.samples import has_spread
from auctionbook.tables.bids import Bids


class Flag(IntEnum):
    """Why a row has no value, or a doubtful one."""

    none = 0
    single_bid = 1
    blank_bid = 2
    too_few = 3
    trimmed = 4
    outlier = 5
    negative_cost = 6


@dataclass(frozen=True)
class Options:
    """The user's choices; `sign` is -1 for a procurement."""

    sign: float
    crra: float
    heterogeneity: Heterogeneity
    method: str
    bandwidth: float | None
    kernel: str
    trim: bool
    # The last two are for bootstrap draws.
    undersmooth: bool = False
    average_reserve: float | None = None


@dataclass(frozen=True)
class GameEstimate:
    """The auctions with one number of bidders, as sales of the average lot."""

    bids: Floats
    values: Floats
    flags: Integers
    screened_share: float
    non_monotone: bool
    rival_correlation: float  # of ranks, among the bids in one auction
    rival_pairs: int


@dataclass(frozen=True)
class Estimate:
    """Values and flags by row, and the games behind them."""

    values: Floats
    flags: Integers
    games: dict[int, GameEstimate]
    lots: LotEffects


def estimate(bids: Bids, options: Options) -> Estimate:
    """Homogenise the bids, invert them game by game, and return to the lots' own scale."""
    lots = fit_lot_effects(bids, bids.n_bidders, options.heterogeneity, options.average_reserve)
    sale_bids = options.sign * lots.remove(bids.bid, bids.auction)
    n_by_row, blank = bids.n_bidders[bids.auction], np.isnan(bids.bid)
    flags = np.select([blank, n_by_row == 1], [Flag.blank_bid, Flag.single_bid], Flag.too_few)
    sale_values = np.full(len(sale_bids), np.nan)

    games, screened = {}, bids.reserve is not None
    for n in np.unique(bids.n_bidders[bids.n_bidders > 1]).tolist():
        rows = np.flatnonzero((n_by_row == n) & ~blank)
        game = _estimate_game(sale_bids[rows], bids.auction[rows], n, screened, options)
        if game is not None:
            games[n], sale_values[rows] = game, game.values
            flags[rows] = game.flags
    if not games:
        raise DataError(_why_nothing_is_estimated(bids, options))

    values = lots.restore(options.sign * sale_values, bids.auction)
    # Rescaling must not leave a value a rounding error on the wrong side of its bid.
    values = options.sign * np.maximum(options.sign * values, options.sign * bids.bid)
    if options.sign < 0:
        flags[(values < 0) & (bids.bid >= 0)] = Flag.negative_cost
    return Estimate(values, flags, games, lots)


def _estimate_game(
    sale_bids: Floats, auction: Integers, n: int, screened: bool, options: Options
) -> GameEstimate | None:
    """Return the estimate for auctions with n bidders, or None if they cannot give one."""
    n_bids = np.bincount(auction)
    n_bids = n_bids[n_bids > 0]
    if len(n_bids) < 2 or n_bids.max() < 2 or not has_spread(sale_bids):
        return None
    share = inversion.screened_share(n_bids.mean(), n) if screened else 0.0
    game = inversion.Game(n, options.crra, share)
    if options.method == "paper":
        found = inversion.invert_by_kernel(
            sale_bids, game, options.bandwidth, options.kernel, options.trim
        )
    else:
        found = inversion.invert_by_quantiles(
            sale_bids, game, options.bandwidth, options.undersmooth
        )
    if not has_spread(found.values[~np.isnan(found.values)]):
        return None
    scores = (found.ranks - 0.5) / found.ranks.std()
    pairs = int(n_bids @ (n_bids - 1)) // 2
    # An auction's squared total, less its squares, is twice the sum over its pairs.
    correlation = (np.sum(np.bincount(auction, scores) ** 2) - scores @ scores) / (2 * pairs)
    flags = np.select([np.isnan(found.values), found.outlier], [Flag.trimmed, Flag.outlier])
    return GameEstimate(
        sale_bids, found.values, flags, share, found.non_monotone, correlation, pairs
    )


def rival_correlation(games: Iterable[GameEstimate]) -> tuple[float, float]:
    """Return the mean correlation of rivals' ranks, and its standard error if independent."""
    correlations, pairs = np.array([(g.rival_correlation, g.rival_pairs) for g in games]).T
    return float(np.average(correlations, weights=pairs)), float(pairs.sum() ** -0.5)


def _why_nothing_is_estimated(bids: Bids, options: Options) -> str:
    if not has_spread(bids.bid[bids.contested_bids]):
        return (
            "All bids are equal, so they have no distribution to learn from. "
            "Check that column 'bid' holds the amounts bid."
        )
    return (
        "No number of bidders has enough data: each needs at least two auctions, and bids "
        "that differ once covariates are removed. Supply more auctions"
        + (", or do not trim." if options.trim else ".")
    )
