"""What we believe of each coefficient before seeing the likelihood, and where the search starts.

Priors for locations and scales are wide, and centred on rough estimates.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from auctionbook._types import Floats
from auctionbook.estimators.unobserved import curves, own_part
from auctionbook.estimators.unobserved.model import REACH, Warp

SCORE = REACH * (2 * curves.GRID - 1)  # a factor's distance from its location, in scales
# How far each tail's power and the first cosines may change, for a unit of log n.
DRIFT = np.array([0.2, 0.2, 0.2, 0.12, 0.08, 0.06])


class Block(NamedTuple):
    """The normal prior of some coefficients."""

    mean: Floats
    deviation: Floats
    roughest: Floats  # for a series, the largest multiplier that the data may choose; else 0


def _waves(count: int, degree: int) -> Floats:
    """Return cosines in a factor's position, less the polynomial that other coefficients fit."""
    waves = np.cos(np.pi * np.outer(curves.GRID, np.arange(degree + 1, degree + 1 + count)))
    powers, root = np.vander(SCORE, degree + 1), np.exp(-(SCORE**2) / 8)[:, None]
    return waves - powers @ np.linalg.lstsq(powers * root, waves * root)[0]


TILTS = _waves(16, 2)  # added to a normal log density
BENDS = np.column_stack([SCORE, _waves(6, 1)])  # of the level, as the spread changes


def _block(
    means: ArrayLike = (), deviations: ArrayLike = (), series: ArrayLike = (), roughest: float = 5
) -> Block:
    deviation = np.append(deviations, series)
    mean = np.pad(np.array(means, float), (0, len(deviation) - np.size(means)))
    return Block(
        mean, deviation, np.where(np.arange(len(deviation)) < np.size(deviations), 0, roughest)
    )


def own_blocks(log_slope: float, by_size: Floats, two_factors: bool) -> dict[str, Block]:
    """Return the prior of the own part: its slope, tails, dependence on n, and cosines."""
    # The same upper tail has a larger power in money, where two factors act, than in logs.
    top, doubt = (-0.6, 0.5) if two_factors else (-0.5, 0.35)
    deviations = [3.0, 0.5, doubt, *(0.5 * by_size), *DRIFT]
    # A hidden spread leaves the shape so loosely tied down that a rough series would chase heaps
    # and ties in the bids, and winners' gains would swing with them.
    usual, roughest = (0.15, 1) if two_factors else (0.3, 5)
    series = usual * own_part.WAVES**-1.25
    return {"own": _block([log_slope, -0.6, top], deviations, series, roughest)}


def factor_blocks(name: str, location: float, scale: float, effects: Floats) -> dict[str, Block]:
    """Return the priors of a factor's location, log scale and shape."""
    return {
        name: _block([location], scale * np.append(3, effects)),
        f"{name}_scale": _block([np.log(scale)], np.append(1, 0.3 * effects)),
        f"{name}_density": _block(series=np.arange(1, TILTS.shape[1] + 1) ** -1.5),
    }


def dependence_blocks(level_scale: float) -> dict[str, Block]:
    """Return the priors of how the level's location and log scale move with the spread."""
    bends = 0.3 * np.arange(1, BENDS.shape[1]) ** -1.5
    return {
        "shift": _block((), [level_scale], level_scale * bends),
        "stretch": _block((), [0.5], bends),
    }


def location_and_scale(sample: Floats, reach: float) -> tuple[float, float]:
    """Return a start for a factor that covers a sample from the quantile 1 - reach to reach."""
    ends = np.quantile(sample, [1 - reach, reach], method="nearest")
    inner = sample.clip(*ends)
    return inner.mean(), max(inner.std(), np.abs(ends - inner.mean()).max() / 3)


def choose_warp(means: Floats, deviations: Floats) -> Warp:
    """Return the shifted logarithm that makes auctions' means most nearly normal, given spread.

    Bids that pile up against a minimum price need its origin there, and not at zero.
    """
    lowest, highest = np.quantile(means, [0.005, 0.995], method="nearest")
    means, distances = (
        means.clip(lowest, highest),
        np.quantile(deviations, 0.05) * 2.0 ** np.arange(12),
    )
    regressors = np.vander(np.log(deviations), 2)

    def misfit(warp: Warp) -> float:
        points = warp.apply(means)
        residuals = points - regressors @ np.linalg.lstsq(regressors, points)[0]
        return np.log(residuals.std() + 1e-12) + np.log(warp.stretch(means)).mean()

    sides = (lowest, -1), (highest, 1)
    return min((Warp(end + side * d, d / 2) for end, side in sides for d in distances), key=misfit)
