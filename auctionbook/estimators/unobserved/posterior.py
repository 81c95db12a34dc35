"""What an auction's bids say about its lot, and so about the value behind each of them."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from auctionbook._types import Floats
from auctionbook.estimators.unobserved.likelihood import Integral
from auctionbook.estimators.unobserved.model import Model
from auctionbook.estimators.unobserved.sample import Batch

DRAWS = 16


@dataclass(frozen=True)
class Posterior:
    """The findings for one batch. Auctions run along the last axis."""

    batch: Batch
    model: Model
    stray: NDArray[np.bool_]  # more likely misrecorded than drawn from the model
    expected_markdowns: Floats  # by bid
    markdowns: Floats  # by bid and draw, the draws being equally likely
    lots: Floats  # Y1 and Y2, by draw


def infer(model: Model, batch: Batch) -> Posterior:
    """Average the first-order condition over the lots that could have drawn the bids."""
    integral, (count, auctions) = Integral(model, batch), batch.bids.shape
    chance = integral.chance.reshape(-1, auctions)
    lots = model.in_money(integral.level, integral.width).reshape(2, -1, auctions)
    markdowns = lots[1] * model.own_bids(integral.positions.reshape(count, -1, auctions))[1]

    # A stray auction says nothing of its lot, so its bids get a typical lot's markdowns.
    stray = integral.sound < 0.5
    typical = model.lots_at(np.full((2, 1, auctions), 0.5))
    bids, values = model.play(typical, np.arange(1, count + 1)[:, None, None] / (count + 1))
    lots, markdowns = np.where(stray, typical, lots), np.where(stray, values - bids, markdowns)

    ranks = (np.arange(DRAWS)[:, None] + (0.5 + batch.number * 3**0.5) % 1) / DRAWS
    node = np.sum(chance.cumsum(axis=0)[:-1, None] < ranks, axis=0)
    drawn = (np.take_along_axis(each, node[None], axis=1) for each in (markdowns, lots))
    return Posterior(batch, model, stray, np.sum(chance * markdowns, axis=1), *drawn)
