"""The model's two restrictions: values rise with bids, and rivals are independent."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
from scipy import optimize

from auctionbook._types import Floats, Integers
from auctionbook.smoothing.samples import Distinct

_STANDARD_ERRORS = 3
# Of values against bids. A flat stretch would put an atom in the distribution of values.
_LEAST_SLOPE = 0.1


def increasing_values(bids: Distinct, markdown: Floats, error: Floats) -> tuple[Floats, bool]:
    """Return values that rise with the distinct bids, and whether the raw ones clearly fall.

    `error` is the standard error of the markdown's logarithm.
    """
    rise = _LEAST_SLOPE * (bids.values - bids.values[0])
    rest = optimize.isotonic_regression(bids.values + markdown - rise, weights=bids.counts).x
    # No increasing curve fits inside the band if its floor ever tops a later ceiling.
    allowance = np.exp(np.minimum(_STANDARD_ERRORS * error, 50))
    floor, ceiling = bids.values + markdown / allowance, bids.values + markdown * allowance
    return rise + rest, bool(np.any(np.maximum.accumulate(floor) > ceiling))


class Rivals(NamedTuple):
    """The correlation between the ranks of bids in one auction, and the pairs behind it."""

    correlation: float
    pairs: int


def correlate_rivals(ranks: Floats, auction: Integers) -> Rivals:
    """Correlate the ranks over all pairs of bids that share an auction."""
    scores, n_bids = (ranks - 0.5) / ranks.std(), np.bincount(auction)
    pairs = int(n_bids @ (n_bids - 1)) // 2
    # An auction's squared total, less its squares, is twice the sum over its pairs.
    products = (np.sum(np.bincount(auction, scores) ** 2) - scores @ scores) / 2
    return Rivals(float(products / pairs), pairs)


def pool_rivals(games: Iterable[Rivals]) -> Rivals:
    """Average over games, by their numbers of pairs."""
    correlations, pairs = np.array(list(games)).T
    return Rivals(float(np.average(correlations, weights=pairs)), int(pairs.sum()))
