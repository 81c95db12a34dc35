"""Set the real bids beside bids simulated from the fit, one feature of an auction at a time."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from scipy import stats

from auctionbook._types import Floats
from auctionbook.estimators.shared.lot_effects import LotEffects
from auctionbook.estimators.unobserved.posterior import Posterior
from auctionbook.estimators.unobserved.simulation import simulate
from auctionbook.tables.bids import Bids

_SIMULATED_AUCTIONS, _FEWEST_COPIES = 40_000, 4
_CUTS = np.array([0.1, 0.25, 0.5, 0.75, 0.9])[:, None, None]


class Comparison(NamedTuple):
    """Means of some features in the real and simulated auctions, and each gap's p-value."""

    real: Floats
    simulated: Floats
    p_values: Floats


def compare(
    bids: Bids, lots: LotEffects, sign: float, posteriors: list[Posterior]
) -> dict[str, Comparison]:
    """Compare each group of features that enough auctions have."""
    total = sum(len(found.stray) for found in posteriors)
    copies = max(_FEWEST_COPIES, _SIMULATED_AUCTIONS // total)
    rng = np.random.default_rng(0)  # the same bids always get the same verdict
    games: dict[tuple[int, int], list[Floats]] = {}
    step = _rounding(bids.bid[bids.contested_bids])
    for found, (drawn, _) in zip(posteriors, simulate(posteriors, copies, rng), strict=True):
        drawn = np.sort(drawn, axis=0)
        if step:  # ties are no fault of the model, so the simulated bids get them too
            auction = bids.auction[found.batch.rows[0]]
            rounded = step * np.round(lots.restore(sign * drawn, auction) / step)
            drawn = sign * lots.remove(rounded, auction)
        both = np.concatenate([found.batch.bids[:, None], drawn], axis=1)[..., ~found.stray]
        games.setdefault((found.batch.n_bidders, len(drawn)), []).append(both)
    features: dict[str, list[Floats]] = {}
    for parts in games.values():
        if (game := np.concatenate(parts, axis=2)).size:
            for name, rows in _features(game):
                features.setdefault(name, []).append(rows)
    joined = {name: np.concatenate(parts, axis=2) for name, parts in features.items()}
    return {name: _test(rows) for name, rows in joined.items() if rows.shape[2] >= 20}


def _rounding(amounts: Floats) -> float:
    """Return the step to which nearly all the amounts are rounded, or 0."""
    step = float(np.median(np.diff(np.unique(amounts))))
    return step if np.mean(np.abs(amounts / step - np.round(amounts / step)) < 1e-6) > 0.9 else 0.0


def _features(bids: Floats) -> Iterator[tuple[str, Floats]]:
    """Yield features by copy (the first is real) and auction, from bids in increasing order."""
    count, ranks = len(bids), _ranks(bids)
    yield "bid_distribution", np.mean(ranks[:, None] <= _CUTS, axis=0)
    yield "winning_bids", bids[-1:]
    if count < 2:
        return
    scores = 12**0.5 * (ranks - 0.5)
    products = scores.sum(axis=0) ** 2 - np.sum(scores**2, axis=0)
    yield "independence", products[None] / (count * (count - 1))
    lead, extent = bids[-1] - bids[-2], bids[-1] - bids[0]
    yield "winning_gap", (_ranks(lead) <= _CUTS).astype(float)
    level, spread = (12**0.5 * (_ranks(x) - 0.5) for x in (bids.mean(axis=0), extent))
    unusual = 2 * np.abs(level) - 3**0.5
    yield "spread", np.array([spread * level, spread * unusual, *(_ranks(extent) <= _CUTS)])
    if count < 3:
        return
    even = np.linspace(0, 1, count)[:, None, None] + 0 * bids  # for auctions whose bids all tie
    places = np.divide(bids - bids[0], extent, out=even, where=extent > 0)
    share, lean = 1 - places[-2], places.mean(axis=0)
    yield "spacing", (_ranks(share) <= _CUTS).astype(float)
    yield "constant_shape", 12**0.5 * (_ranks(lean) - 0.5) * np.array([level, spread])


def _ranks(amounts: Floats) -> Floats:
    """Return each amount's rank among the simulated ones."""
    simulated = np.sort(amounts[..., 1:, :], axis=None)
    return (np.searchsorted(simulated, amounts) + 0.5) / (len(simulated) + 1)


def _test(features: Floats) -> Comparison:
    """Judge each gap by the simulated features' spread, with Bonferroni's correction.

    The fit has already leaned towards the real bids, so the p-values are cautious.
    """
    real, simulated = features[:, 0].mean(axis=1), features[:, 1:].reshape(len(features), -1)
    error = simulated.std(axis=1) * np.sqrt(1 / features.shape[2] + 1 / simulated.shape[1])
    distance = np.abs(real - simulated.mean(axis=1)) / np.maximum(error, 1e-300)
    p_values = np.minimum(1, 2 * len(features) * stats.norm.sf(distance))
    return Comparison(real, simulated.mean(axis=1), p_values)
