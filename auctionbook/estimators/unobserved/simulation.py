"""New bids for the auctions of a fit."""

from collections.abc import Iterator

import numpy as np

from auctionbook._types import Floats
from auctionbook.estimators.unobserved.posterior import Posterior

_REDRAWS = 3


def simulate(
    posteriors: list[Posterior], copies: int, rng: np.random.Generator
) -> Iterator[tuple[Floats, Floats]]:
    """Yield each batch's bids and values, by bidder, copy and auction, for new lots.

    The far tails of the hidden part are guesses, and a few huge lots would swing a mean. So a lot
    is redrawn if it is more extreme than any that the real auctions could have had. If no real bid
    crosses zero, a simulated one that does is replaced by the smallest real one.
    """
    seen = np.hstack([found.lots[..., ~found.stray].reshape(2, -1) for found in posteriors])
    least, most = seen.min(axis=1)[:, None, None], seen.max(axis=1)[:, None, None]
    real = np.concatenate([found.batch.bids.ravel() for found in posteriors])
    smallest, one_sign = real[np.abs(real).argmin()], real.min() * real.max() > 0
    for found in posteriors:
        count, auctions = found.batch.bids.shape
        lots = found.model.lots_at(rng.random((2, copies, auctions)))
        for _ in range(_REDRAWS):
            extreme = np.any((lots < least) | (lots > most), axis=0)
            lots = np.where(extreme, found.model.lots_at(rng.random(lots.shape)), lots)
        bids, values = found.model.play(lots, rng.random((count, copies, auctions)))
        if one_sign:
            bids = np.where(bids * smallest > 0, bids, smallest)
        yield bids, np.maximum(values, bids)
