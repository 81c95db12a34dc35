"""The number of bids that meet a reserve, in auctions that draw at least one."""

import numpy as np
from scipy import special

from auctionbook._types import Floats, Integers


def count_probabilities(n_values: Integers, screened: float) -> Floats:
    """Return the zero-truncated binomial: rows for 1, 2, ... bids, and a column for each n."""
    made = np.arange(1, n_values[-1] + 1)[:, None]
    unseen = np.maximum(n_values - made, 0)
    chance = special.comb(n_values, made) * (1 - screened) ** made * screened**unseen
    return chance / chance.sum(axis=0)


def screened_share(mean_count: Floats | float, shares: Floats, n_values: Integers) -> Floats:
    """Return the F(r) at which the binomials, mixed in these shares, have this mean.

    Given the shares, this is maximum likelihood. Their last axis runs over `n_values`.
    """
    low, high = np.zeros(np.shape(mean_count)), np.ones(np.shape(mean_count))
    for _ in range(40):  # bisection, for many lots at once; the mean falls as p rises
        p = (low + high) / 2
        means = n_values * (1 - p[..., None]) / (1 - p[..., None] ** n_values)
        too_many = np.sum(shares * means, axis=-1) > mean_count
        low, high = np.where(too_many, p, low), np.where(too_many, high, p)
    return low
