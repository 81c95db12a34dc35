"""Each group's values, from prices and the winners' groups, by maximum likelihood.

The winner's value lies above the price, and the price is the highest of the losers' values.
Prices are counted in bins, and each group gets a probability for each bin.
"""

import numpy as np
from scipy import optimize, special

from auctionbook._errors import ConvergenceError, DataError
from auctionbook._types import Floats, Integers
from auctionbook.estimators.ascending.inversion import FEWEST_SALES, ValueQuantiles, with_ends

_PSEUDO_COUNT = 0.05  # keeps every probability positive


def invert_group_prices(prices: Floats, counts: Integers, winner: Integers) -> list[ValueQuantiles]:
    """Return each group's quantile function, pooled over line-ups."""
    n_groups = counts.shape[1]
    losers = counts - np.eye(n_groups, dtype=np.intp)[winner]
    if min(np.bincount(winner).min(), np.count_nonzero(losers, axis=0).min()) < FEWEST_SALES:
        raise DataError(
            f"Each group must win {FEWEST_SALES} sales, and lose as many. Merge groups."
        )
    n_bins = int(np.clip(len(prices) ** 0.4, 5, 100))
    # The outer bins are narrow in probability, because they are wide in money.
    edges = np.unique(np.quantile(prices, (1 - np.cos(np.linspace(0, np.pi, n_bins + 1))) / 2))
    if len(edges) < 5:
        raise DataError("There are too few different prices to estimate groups. Supply more sales.")
    bin_ = np.searchsorted(edges[1:-1], prices)
    kinds, times = np.unique(np.column_stack([bin_, winner, losers]), axis=0, return_counts=True)
    bin_, winner, losers = kinds[:, 0], kinds[:, 1], kinds[:, 2:]

    def loss(logits: Floats) -> tuple[float, Floats]:
        mass = special.softmax(
            logits.reshape(-1, n_groups), axis=0
        )  # the last lies above all prices
        cdf = np.vstack([np.full(n_groups, 1e-300), np.cumsum(mass, axis=0)])
        low, high = cdf[bin_], cdf[bin_ + 1]
        above = 1 - (low + high)[np.arange(len(winner)), winner] / 2
        all_below = np.sum(losers * np.log(high), axis=1)
        ratio = np.exp(np.sum(losers * np.log(low), axis=1) - all_below)
        total = times @ (np.log(above) + all_below + np.log1p(-ratio))
        by_cdf = np.zeros_like(cdf)
        np.add.at(by_cdf, bin_ + 1, (times / (1 - ratio))[:, None] * losers / high)
        np.add.at(
            by_cdf, bin_, -(times * ratio / (1 - ratio))[:, None] * losers / np.maximum(low, 1e-200)
        )
        for edge in (bin_, bin_ + 1):
            np.add.at(by_cdf, (edge, winner), -times / (2 * above))
        by_mass = np.cumsum(by_cdf[:0:-1], axis=0)[::-1] + _PSEUDO_COUNT / mass
        gradient = mass * (by_mass - np.sum(mass * by_mass, axis=0))
        return -float(total + _PSEUDO_COUNT * np.log(mass).sum()), -gradient.ravel()

    shares = np.append(np.bincount(bin_, times, len(edges) - 1), 0) + 1
    start, scale = np.repeat(np.log(shares), n_groups), np.repeat(shares**-0.5, n_groups)

    def scaled(x: Floats) -> tuple[float, Floats]:
        value, gradient = loss(start + np.clip(scale * x, -15, 15))
        return value, gradient * scale

    limits = {"maxiter": 5000, "maxcor": 30, "gtol": 1e-3, "ftol": 1e-12}
    found = optimize.minimize(
        scaled, np.zeros_like(start), jac=True, method="L-BFGS-B", options=limits
    )
    if not found.success:
        raise ConvergenceError("The groups' likelihood has no clear maximum. Merge groups.")
    mass = special.softmax(
        (start + np.clip(scale * found.x, -15, 15)).reshape(-1, n_groups), axis=0
    )
    cdfs = np.cumsum(mass, axis=0)[:-2].T
    return [
        ValueQuantiles(*with_ends(cdf, edges[1:-1], None), (cdf[0], cdf[-1]), len(prices))
        for cdf in cdfs
    ]
