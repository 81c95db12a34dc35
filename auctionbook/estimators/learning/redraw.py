"""Which auctions go into one bootstrap draw."""

import numpy as np

from auctionbook._types import Integers
from auctionbook.tables.bids import Bids

_FEWEST_ROUNDS = 20  # with fewer, their spread would itself be too uncertain


def draw_rounds(bids: Bids, period: Integers, rng: np.random.Generator) -> Integers:
    """Redraw whole rounds, each one period of one run, or auctions if the rounds are few.

    A subject may bid on one value in several markets of a round, so they are not independent.
    """
    # Line-ups are numbered by run and then by size, so a run starts where the size stops rising.
    sizes = bids.n_bidders[np.unique(bids.lineup, return_index=True)[1]]
    run = np.cumsum(np.diff(sizes, prepend=0) <= 0)[bids.lineup]
    rounds, held_in = np.unique(run * (period.max() + 1) + period, return_inverse=True)
    if len(rounds) < _FEWEST_ROUNDS:
        return bids.draw_auctions(rng)
    repeats = np.bincount(rng.integers(len(rounds), size=len(rounds)), minlength=len(rounds))
    return np.repeat(np.arange(len(period)), repeats[held_in])
