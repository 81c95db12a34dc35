"""Reasons to doubt a fit of symmetric bidders."""

from collections.abc import Iterator

import numpy as np

from auctionbook.estimators.first_price.estimate import Estimate
from auctionbook.estimators.shared.doubts import FEW_BIDS, doubts_about_rivals, falling_values
from auctionbook.estimators.shared.pseudo_values import Flag
from auctionbook.estimators.shared.restrictions import pool_rivals
from auctionbook.tables.bids import Bids


def doubts(bids: Bids, found: Estimate) -> Iterator[str]:
    """Yield a message for each reason to doubt the estimate."""
    if rejected := [n for n, game in found.games.items() if game.non_monotone]:
        yield falling_values(f"n_bidders = {rejected}")
    rivals = pool_rivals(game.rivals for game in found.games.values())
    yield from doubts_about_rivals(bids, found.rows, rivals)
    if left_out := np.unique(
        bids.n_bidders[bids.auction[found.rows.flags == Flag.too_few]]
    ).tolist():
        yield (
            f"Too few auctions or different bids have n_bidders = {left_out}, so "
            f"{np.sum(found.rows.flags == Flag.too_few):,} bids have no value; .summary() counts "
            "them. Each number of bidders needs its own data."
        )
    if small := [n for n, game in found.games.items() if len(game.bids) < FEW_BIDS]:
        yield (
            f"Fewer than {FEW_BIDS} bids have n_bidders = {small}, so their values are very "
            "imprecise. Rely on the other numbers of bidders, or supply more auctions."
        )
    if bids.reserve is None and (short := np.sum(bids.n_bids < bids.n_bidders)):
        yield (
            f"{short:,} auctions have fewer bids than bidders. The estimate takes the others "
            "to be missing at random. If a reserve price kept them out, pass reserve=."
        )
    if (
        bids.reserve is not None
        and np.ptp(bids.n_bidders)
        and np.all(bids.n_bids == bids.n_bidders)
    ):
        yield (
            "Every bidder made a bid, so the reserve seems to screen out nobody. If it does "
            "bind, 'n_bidders' must count potential bidders, not bids. If not, omit reserve=."
        )
