"""The test that values are the same for every number of bidders."""

import numpy as np
from scipy import optimize, special

from auctionbook._types import Floats, Integers
from auctionbook.estimators.ascending.inversion import price_cdf

FEWEST_TESTED = 20


def equal_across_sizes(
    prices: Floats, n_bidders: Integers, reserve: float | None
) -> tuple[float, int]:
    """Return a likelihood ratio and its degrees of freedom, from counts between the quartiles."""
    sizes, code, totals = np.unique(n_bidders, return_inverse=True, return_counts=True)
    cuts = np.quantile(prices, [0.25, 0.5, 0.75], method="lower")
    cuts = np.unique(
        cuts if reserve is None else np.append(reserve + 1e-12 * abs(reserve), cuts[cuts > reserve])
    )
    cuts = cuts[cuts < prices.max()]
    table = np.zeros((len(sizes), len(cuts) + 1))
    np.add.at(table, (code, np.searchsorted(cuts, prices)), 1)
    table, sizes = table[totals >= FEWEST_TESTED], sizes[totals >= FEWEST_TESTED, None]
    if len(sizes) < 2 or not len(cuts):
        return np.nan, 0

    def deviance(logits: Floats) -> float:
        cdf = np.cumsum(special.softmax(np.append(logits, 0)))
        unsold = 0 if reserve is None else cdf[0] ** sizes
        shares = np.diff((price_cdf(cdf, sizes) - unsold) / (1 - unsold), prepend=0)
        expected = table.sum(axis=1, keepdims=True) * np.maximum(shares, 1e-300)
        return float(2 * special.kl_div(table, expected).sum())

    found = optimize.minimize(deviance, np.zeros(len(cuts)), method="Powell")
    return float(found.fun), (len(sizes) - 1) * len(cuts)
