"""Figures for all the auctions with some numbers of bidders. Stray auctions count in none."""

import numpy as np

from auctionbook.estimators.shared.pseudo_values import Flag, PseudoValues
from auctionbook.estimators.unobserved import curves
from auctionbook.estimators.unobserved.estimate import Estimate
from auctionbook.tables.bids import Bids

_RANKS = (np.arange(4000) + 0.5) / 4000


def median_margin(bids: Bids, found: Estimate, sign: float, sizes: list[int]) -> float:
    """Return the median over bids, and over the lots that could have drawn them."""
    margins = []
    for posterior in found.posteriors:
        if posterior.batch.n_bidders in sizes:
            rows = posterior.batch.rows[:, None, ~posterior.stray]
            bid, gain = bids.bid[rows], np.abs(found.rows.values - bids.bid)[rows]
            if found.plain is None:
                lots = found.rows.lots
                stretch = 1 if lots.additive else lots.effect[bids.auction[rows]]
                gain = stretch * posterior.markdowns[..., ~posterior.stray]
            base = bid + gain * (sign > 0)
            margins.append((gain / np.where(base > 0, base, np.nan)).ravel())
    known = np.concatenate([[], *margins])
    known = known[~np.isnan(known)]
    return float(np.median(known)) if len(known) else np.nan


def winners_share(bids: Bids, rows: PseudoValues, sign: float, sizes: list[int]) -> float:
    """Return the winners' total gain over their total value or, in a procurement, total bid."""
    used = np.isin(bids.n_bidders, sizes)[bids.auction] & ~np.isnan(rows.values)
    used &= ~np.isin(bids.auction, bids.auction[rows.flags == Flag.outlier])
    order = np.flatnonzero(used)[np.lexsort((sign * bids.bid[used], bids.auction[used]))]
    winners = order[np.diff(bids.auction[order], append=-1) != 0]
    bid, value = bids.bid[winners].sum(), rows.values[winners].sum()
    base = value if sign > 0 else bid
    return float(abs(value - bid) / base) if base > 0 else np.nan


def common_share(found: Estimate, sizes: list[int]) -> float:
    """Return the variance of a lot's mean value, over that of all values."""
    between = within = 0.0
    for n in sizes:
        game = [posterior for posterior in found.posteriors if posterior.batch.n_bidders == n]
        level, width = np.concatenate([each.lots[..., ~each.stray] for each in game], axis=2)
        model = game[0].model
        own = np.add(*model.own_bids(curves.quantiles(model.own.log_density, _RANKS)))
        if level.shape[1] > 1:
            between += n * level.size * np.var(level + width * own.mean())
            within += n * np.sum(width**2) * own.var()
    if not within:
        return np.nan
    return 0.0 if found.factors == "none" else between / (between + within)
