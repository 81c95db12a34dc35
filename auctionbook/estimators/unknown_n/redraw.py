"""One bootstrap draw.

An estimate from half of the auctions varies about the whole sample's as that one varies about
the truth, since 1 / (T/2) - 1 / T = 1 / T. Drawing with replacement promises the same. But the
likelihood and the choice of smoothing take a repeated auction for fresh evidence, and so chase
noise in a resample that they would ignore in a sample.
"""

from dataclasses import replace

import numpy as np

from auctionbook.estimators.unknown_n.estimate import Estimate, estimate
from auctionbook.estimators.unknown_n.likelihood import Likelihood
from auctionbook.tables.proxies import ProxiedBids


def redraw(original: Estimate, rng: np.random.Generator) -> Estimate:
    """Estimate again on a random half or, for the paper's method, on an ordinary resample."""
    if not isinstance(original.method, Likelihood):
        return estimate(original.sample.resample(rng), original.settings)
    # Chosen afresh, the binomial's weight would swing between two fits that lie far apart.
    settings = replace(original.settings, trust=original.method.trust)
    return estimate(_random_half(original.sample, rng), settings)


def _random_half(sample: ProxiedBids, rng: np.random.Generator) -> ProxiedBids:
    # Ordered by content, so that a seed draws the same auctions from a shuffled table.
    means = sample.auction_means(sample.bids.bid).astype(np.float32)  # blind to the order of a sum
    order = np.lexsort((sample.cell, means))
    return sample.take(rng.permutation(order)[: (len(order) + 1) // 2])
