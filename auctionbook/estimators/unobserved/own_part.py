"""From a series for a bidder's own part, through the equilibrium, to the density of her bid.

The log slope of the own part's quantiles is a constant, a power of each tail, and a cosine
series. Any coefficients give increasing values, so every density that we try is an equilibrium.
"""

from functools import lru_cache

import numpy as np
from scipy import special

from auctionbook._types import Floats
from auctionbook.estimators.unobserved import curves
from auctionbook.estimators.unobserved.sample import Scale

WAVES = np.arange(1, 15)
_LOGITS = np.linspace(-12, 9, 253)
_RANKS = np.interp(special.expit(_LOGITS), special.expit(_LOGITS[[0, -1]]), [0, 1])
_MIDDLES = special.expit((_LOGITS[1:] + _LOGITS[:-1]) / 2)
# Bids say little about the last few thousandths, so there each power gives way to an
# exponential tail. A free power could hide any amount of value beyond the data.
_TO_ENDS = np.hypot([_MIDDLES, 1 - _MIDDLES], 0.005)
_STEPS = np.diff(_LOGITS) * _TO_ENDS.prod(axis=0)
_LONGEST_STEPS = 0.5 * np.diff(_LOGITS) / _MIDDLES**10
BASIS = np.vstack(
    [np.ones_like(_MIDDLES), 1 + np.log(_TO_ENDS), np.cos(np.pi * np.outer(WAVES, _MIDDLES))]
)
_BOUNDARIES = np.concatenate([[0], (curves.GRID[1:] + curves.GRID[:-1]) / 2, [1]])


def bid_density(rivals: float, scale: Scale, standardise: bool, coefficients: Floats) -> Floats:
    """Return, for each row of coefficients, the log density of a bid, its centre and log width."""
    steps = np.exp(coefficients @ BASIS) * _STEPS
    if scale.logs:  # where an exponential tail is a power law, which must keep a finite mean
        steps /= np.sqrt(1 + (steps / _LONGEST_STEPS) ** 2)
    points = np.cumsum(np.pad(steps, ((0, 0), (1, 0))), axis=1)
    values = scale.undo(points - points[:, [np.searchsorted(_RANKS, 0.5)]])
    bids = scale.apply(values @ _bidding(rivals))
    width = bids[:, -1] - bids[:, 0]
    positions = (bids - bids[:, :1]) / width[:, None]
    # Each point of the grid gets the mean density about it, which moves smoothly with the series.
    logits = np.array([np.interp(_BOUNDARIES, row, _LOGITS) for row in positions])
    log_density = curves.normalised(np.log(np.diff(special.expit(logits)) / np.diff(_BOUNDARIES)))
    centre, deviation = curves.mean_and_deviation(log_density)
    return np.column_stack([log_density, centre, np.log(1 / deviation if standardise else width)])


@lru_cache(maxsize=128)
def _bidding(rivals: float) -> Floats:
    """Return the weights that average values (rows) into bids (columns).

    The bid at rank u is the mean of the values below, with the weights d(s/u)^k. These are exact
    for values that are linear between the ranks.
    """
    below = np.minimum(_RANKS[:, None] / _RANKS[1:], 1)
    area = np.diff(below ** (rivals + 1), axis=0) * _RANKS[1:] / (rivals + 1)
    passed_over = area / np.diff(_RANKS)[:, None] + (_RANKS[:-1, None] >= _RANKS[1:])
    weights = np.diff(passed_over, axis=0, prepend=0, append=1)
    return np.column_stack([np.arange(len(_RANKS)) == 0, weights])
