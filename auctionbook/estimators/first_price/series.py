"""The slope of the bid quantiles, smoothed by a model of the values behind them.

The log slope of the value quantiles is a constant, a power of each tail, and a cosine series.
Any coefficients give increasing values, so every curve that we try is an equilibrium.
"""

from typing import NamedTuple

import numpy as np
from scipy import special

from auctionbook._types import Floats
from auctionbook.estimators.first_price.game import Game
from auctionbook.smoothing.quantiles import Blocks, dispersion

_WAVES = np.arange(1, 26)
_BID_SHARE = 2 / 3  # of the cosines' axis: the valley between humps is wide in bids, not in ranks
# Each coefficient has a normal prior about 0, with these standard deviations.
_LEVEL, _START, _TAIL = 100.0, 5.0, 0.5
_SMOOTHEST, _ROUGHNESSES = 0.05, 5  # each roughness is three times the last
_DECAY = 1.25  # the j-th cosine has a roughness over j to this power
# A long tail either goes on, or stops short. Then its powers are of 1 - u plus these amounts.
_SHORT_BY = np.array([0.005, 0.03])
_TAIL_CHANCES = np.array([0.8, 0.2])
_ABSENT = 1e-3

_OPENING_STEPS = 2  # on log gaps, which are safe far from the answer
_PATIENCE, _MOST_STEPS, _LONGEST_STEP = 35, 60, 2.0
_TOLERANCE = 2e-3


class SeriesFit(NamedTuple):
    """The fitted log slope at each block, and how it responds to each block's raw one."""

    log_slope: Floats
    influence: Floats


def fit_series(blocks: Blocks, game: Game, *, undersmooth: bool = False) -> SeriesFit:
    """Fit the blocks' mean gaps as gamma variables, by penalised Fisher scoring.

    Undersmoothing triples the roughness that the data chose.
    """
    basis, averaging = _basis(blocks, game), game.averaging(blocks.ranks, blocks.edge_ranks)
    precisions = _prior_precisions(_ROUGHNESSES + undersmooth)
    weight = blocks.size / dispersion(blocks)
    unit = np.average(np.log(blocks.slope), weights=weight)
    observed = np.log(blocks.slope) - unit

    coefficients, last_move, rate = np.zeros(basis.shape[1]), np.zeros(len(weight)), 1.0
    for step in range(_MOST_STEPS):
        value_slope = np.exp(basis @ coefficients)
        slope = averaging @ value_slope
        jacobian = averaging @ (value_slope[:, None] * basis) / slope[:, None]
        miss = observed - np.log(slope)
        target = jacobian @ coefficients + (miss if step < _OPENING_STEPS else np.expm1(miss))
        solver = _ridge_average(jacobian, target, weight, precisions)
        change = solver @ target - coefficients
        move = jacobian @ change
        if step > _PATIENCE:  # bids far from any equilibrium can send the steps round a cycle
            rate *= 0.8
        elif step > _OPENING_STEPS:  # slow down after overshooting, which can go on for ever
            rate = rate / 2 if move @ last_move < 0 else min(1, 1.5 * rate)
        coefficients += change * min(rate, _LONGEST_STEP / np.abs(basis @ change).max(initial=1))
        if step >= _OPENING_STEPS and np.abs(move).max() < _TOLERANCE:
            break
        last_move = move
    return SeriesFit(unit + np.log(averaging @ np.exp(basis @ coefficients)), jacobian @ solver)


def _basis(blocks: Blocks, game: Game) -> Floats:
    """Return a row for all that lies below the blocks, and then one for each block."""
    bids = (blocks.middles - blocks.edges[0]) / np.ptp(blocks.edges)
    axis = _BID_SHARE * bids + (1 - _BID_SHARE) * blocks.position
    waves = np.cos(np.pi * np.outer((axis - axis[0]) / np.ptp(axis), _WAVES))
    above = 1 - blocks.ranks
    tails = np.log([game.among_all(blocks.ranks), above, *(above + _SHORT_BY[:, None])]).T
    shape = np.column_stack([np.ones(len(axis)), tails, waves])
    # A free start allows a markdown at the lowest bid, which real bids have even at a reserve.
    return np.column_stack([np.arange(len(axis) + 1) == 0, np.vstack([shape[0], shape])])


def _prior_precisions(count: int) -> Floats:
    """Return one over the prior variances, by kind of tail, roughness and coefficient."""
    tails = [[_TAIL, _ABSENT, _ABSENT], [_ABSENT, _TAIL, _TAIL]]
    waves = np.outer(_SMOOTHEST * 3.0 ** np.arange(count), _WAVES**-_DECAY)
    spreads = [[[_START, _LEVEL, _TAIL, *upper, *row] for row in waves] for upper in tails]
    return np.array(spreads) ** -2


def _ridge_average(design: Floats, target: Floats, weight: Floats, precisions: Floats) -> Floats:
    """Return the matrix of ridge regressions, averaged by each prior's posterior probability.

    Given a spare roughness, each prior's share goes to the next rougher one.
    """
    weighted = design.T * weight
    information = weighted @ design + precisions[..., None, :] * np.eye(design.shape[1])
    covariance, score = np.linalg.inv(information), weighted @ target
    flexibility = np.linalg.slogdet(information).logabsdet - np.log(precisions).sum(axis=-1)
    evidence = (covariance @ score @ score - flexibility) / 2
    shares = special.softmax(evidence[:, :_ROUGHNESSES] + np.log(_TAIL_CHANCES)[:, None])
    return np.tensordot(shares, covariance[:, -_ROUGHNESSES:], axes=2) @ weighted
