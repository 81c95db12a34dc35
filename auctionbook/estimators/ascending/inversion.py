"""From the distribution of the second-highest value to that of one value. All are sales."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy import optimize

from auctionbook._types import Floats, Integers
from auctionbook.estimators.shared.screening import value_distribution
from auctionbook.smoothing.distribution import EstimatedDistribution
from auctionbook.smoothing.samples import distinct, has_spread

FEWEST_SALES = 10
RANKS = (1 - np.cos(np.linspace(0, np.pi, 2001))) / 2
_TRUSTED_BEYOND = 3  # prices


def price_cdf(cdf: ArrayLike, n: ArrayLike) -> Floats:
    """Return the chance that the second-highest of n draws is below a point with this cdf."""
    cdf, n = np.asarray(cdf), np.asarray(n)
    return n * cdf ** (n - 1) - (n - 1) * cdf**n


def ranks_reached(n_bidders: Integers) -> tuple[float, float]:
    """Return the ranks of values beyond which only a few of these sales' prices should lie."""
    sizes, counts = np.unique(n_bidders, return_counts=True)
    below, few = price_cdf(RANKS[:, None], sizes) @ counts, min(_TRUSTED_BEYOND, counts.sum() / 4)
    lowest, highest = np.interp([few, counts.sum() - few], below, RANKS).tolist()
    return lowest, highest


@dataclass(frozen=True)
class ValueQuantiles:
    """The quantile function of values, among bidders who meet any reserve."""

    ranks: Floats
    values: Floats
    seen: tuple[float, float]  # the ranks between which prices lie thickly enough
    size: int
    screened: float = 0.0

    def ppf(self, ranks: ArrayLike) -> Floats:
        """Return the values at these ranks."""
        return np.interp(np.asarray(ranks, dtype=float), self.ranks, self.values)

    def distribution(self, sign: float, reserve: float | None) -> EstimatedDistribution:
        """Return the values, or costs, as a distribution."""
        # The count sets how closely the spline follows. A price says less than a value would,
        # and following its noise makes the density spiky.
        count = max(self.size // 2, 20)
        return value_distribution(
            self.ppf((np.arange(count) + 0.5) / count), sign, reserve, self.screened, seen=self.seen
        )


def with_ends(ranks: Floats, values: Floats, floor: float | None) -> tuple[Floats, Floats]:
    """Carry a quantile function on to ranks 0 and 1 in straight lines, or down to a floor."""
    reach = max(np.ptp(ranks) / 10, 1e-9)
    inner = np.interp([ranks[0] + reach, ranks[-1] - reach], ranks, values)
    lowest = values[0] - ranks[0] * (inner[0] - values[0]) / reach
    highest = values[-1] + (1 - ranks[-1]) * (values[-1] - inner[1]) / reach
    lowest = floor if floor is not None else max(lowest, 0) if values[0] >= 0 else lowest
    highest = min(highest, 0) if values[-1] <= 0 else highest  # costs, negated
    return np.concatenate([[0], ranks, [1]]), np.concatenate([[lowest], values, [highest]])


def invert_prices(
    prices: Floats, n_bidders: Integers, reserve: float | None
) -> ValueQuantiles | None:
    """Invert the prices' cdf, mixed over their numbers of bidders; None if they are too few."""
    sizes, counts = np.unique(n_bidders, return_counts=True)

    def mixed(cdf: Floats, screened: float) -> Floats:
        unsold = screened**sizes
        return (price_cdf(cdf[:, None], sizes) - unsold) / (1 - unsold) @ counts / len(prices)

    contested, screened = prices, 0.0
    if reserve is not None:
        contested = prices[prices > reserve + 1e-12 * abs(reserve)]
    if len(contested) < FEWEST_SALES or not has_spread(contested):
        return None
    alone = 1 - len(contested) / len(prices)
    if alone:  # a lone bidder pays the reserve, and how often tells how many it screens out
        screened = optimize.brentq(lambda p: mixed(np.array([p]), p)[0] - alone, 0, 1 - 1e-9)
    shares = (mixed(screened + (1 - screened) * RANKS, screened) - alone) / (1 - alone)
    sample, thin = distinct(contested), _TRUSTED_BEYOND / len(contested)
    lowest, highest = np.interp([thin, 1 - thin], shares, RANKS).tolist()
    ranks, values = with_ends(np.interp(sample.ranks, shares, RANKS), sample.values, reserve)
    return ValueQuantiles(ranks, values, (lowest, highest), len(prices), screened)
