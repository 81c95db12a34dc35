"""Maximise the penalised likelihood, and let the data choose the penalties.

Steps are measured in the prior's standard deviations, so the penalty's curvature is the identity.
SciPy's BFGS cannot renew its curvature from the auctions' scores, on which our speed rests.
"""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from auctionbook._errors import ConvergenceError
from auctionbook._types import Floats
from auctionbook.estimators.unobserved.sample import Batch
from auctionbook.estimators.unobserved.sieve import Sieve

_MOST_STEPS, _ROUGH_STEPS, _MEMORY = 300, 25, 30
# In twice the log likelihood that is left to gain; a move of one standard error costs 1.
_ROUGH, _FINE, _FOR_DRAWS = (3.0, 0.5), 0.05, 0.3
_SMOOTHEST = 0.2


@dataclass(frozen=True)
class Candidate:
    """A vector of coefficients, with the auctions and the prior that judge it."""

    sieve: Sieve
    batches: list[Batch]
    coefficients: Floats
    mean: Floats
    deviation: Floats

    @cached_property
    def _likelihood(self) -> tuple[float, Floats, Floats]:
        """Return the log likelihood, its gradient, and the outer product of the scores."""
        with np.errstate(all="ignore"):  # a wild trial overflows, and is then turned down
            log_likelihoods, scores = self.sieve.scores(self.coefficients, self.batches)
            information = scores.T @ scores
        height = log_likelihoods.sum() if np.isfinite(information).all() else -np.inf
        return height, scores.sum(axis=0), information

    @property
    def _surprise(self) -> Floats:
        return (self.coefficients - self.mean) / self.deviation

    @property
    def height(self) -> float:
        """Return the penalised log likelihood."""
        return self._likelihood[0] - float(self._surprise @ self._surprise) / 2

    @property
    def slope(self) -> Floats:
        """Return its gradient."""
        return self._likelihood[1] * self.deviation - self._surprise

    @property
    def information(self) -> Floats:
        """Return the likelihood's curvature, if the model is right."""
        return self._likelihood[2] * np.outer(self.deviation, self.deviation)

    @property
    def merit(self) -> float:
        """Return the log likelihood less the effective number of coefficients, as in Akaike's."""
        return self._likelihood[0] - np.sum(1 - 1 / (1 + np.linalg.eigvalsh(self.information)))

    def retuned(self) -> "Candidate":
        """Set each series' roughness to the mean square of the coefficients that the data fix."""
        blocks = self.sieve.blocks.values()
        _, base, roughest = map(np.concatenate, zip(*blocks, strict=True))
        series = np.concatenate([(i + 1) * (block.roughest > 0) for i, block in enumerate(blocks)])
        _, gradient, information = self._likelihood
        pull, deviation = information @ (self.coefficients - self.mean) + gradient, self.deviation
        for _ in range(10):
            left = np.linalg.inv(information * np.outer(deviation, deviation) + np.eye(len(base)))
            squares = np.bincount(series, (deviation * (left @ (deviation * pull)) / base) ** 2)
            # One imaginary coefficient of the usual size steadies the ratio.
            roughness = np.sqrt((squares + 1) / (np.bincount(series, 1 - left.diagonal()) + 1))
            deviation = base * np.where(series > 0, roughness[series].clip(_SMOOTHEST, roughest), 1)
        return replace(self, deviation=deviation)


def rough_fit(sieve: Sieve, batches: list[Batch]) -> Candidate:
    """Come near the maximum, from the prior's mean, and choose the penalties on the way."""
    mean, deviation, _ = map(np.concatenate, zip(*sieve.blocks.values(), strict=True))
    # The bids' support must start wide enough, or the search may stretch it at the wrong end.
    longer = deviation * np.append([0.1, -0.6], np.zeros(len(mean) - 2))
    starts = (Candidate(sieve, batches, mean + k * longer, mean, deviation) for k in range(3))
    found = max(starts, key=lambda start: start.height)
    for tolerance in _ROUGH:
        found = _climb(found, tolerance, _ROUGH_STEPS)[0].retuned()
    return found


def polish(start: Candidate, batches: list[Batch]) -> Candidate:
    """Reach the maximum for these auctions, or raise."""
    if batches is not start.batches:
        start = _climb(replace(start, batches=batches), _ROUGH[0], _ROUGH_STEPS)[0].retuned()
    return _converged(start, _FINE)


def refit(found: Candidate, batches: list[Batch], rng: np.random.Generator) -> Candidate:
    """Fit redrawn auctions under a redrawn prior mean, so that draws vary as smoothing errs."""
    mean = found.mean + found.deviation * rng.standard_normal(len(found.mean))
    return _converged(replace(found, batches=batches, mean=mean), _FOR_DRAWS)


def _converged(start: Candidate, tolerance: float) -> Candidate:
    found, arrived = _climb(start, tolerance, _MOST_STEPS)
    if not arrived:
        raise ConvergenceError(
            f"The likelihood had not settled after {_MOST_STEPS} steps, so there is no estimate. "
            "Look for bids that heap on one amount, such as a reserve, and for lots of different "
            "kinds in one table. Covariates for the lot's size often help."
        )
    return found


def _climb(point: Candidate, tolerance: float, steps: int) -> tuple[Candidate, bool]:
    """Take quasi-Newton steps, and say whether they arrived."""
    if not np.isfinite(point.height):
        raise ConvergenceError(
            "The likelihood overflows for these bids, so there is no estimate. Check them for "
            "amounts of quite another size, and add covariates for the lot's size."
        )
    history: list[tuple[Floats, Floats]] = []  # moves, and the falls in slope that they brought
    heights, trust = [point.height], 1.0
    for _ in range(steps):
        information = point.information
        if history:  # far from the answer, the scores overstate the curvature
            moved, fall = history[-1]
            ratio = (fall - moved) @ moved / (moved @ information @ moved + 1e-300)
            trust = float(np.sqrt(trust * np.clip(ratio, 0.1, 1)))
        move: Floats = np.linalg.solve(
            _curvature(trust * information, history[-_MEMORY:]), point.slope
        ).astype(float)
        promise = float(point.slope @ move)
        # The ends of the supports put small kinks in the likelihood. At one, the slope need
        # not vanish, but steps stop gaining.
        stopped = len(heights) > 4 and heights[-1] - heights[-5] < 2 * tolerance
        if promise < tolerance or stopped:
            return point, True
        if (better := _search(point, move, promise)) is None:
            history = []
        else:
            moved = (better.coefficients - point.coefficients) / point.deviation
            history.append((moved, point.slope - better.slope))
            point = better
        heights.append(point.height)
    return point, False


def _curvature(information: Floats, history: list[tuple[Floats, Floats]]) -> Floats:
    """Correct the curvature by BFGS updates, with Powell's damping to keep it positive."""
    curvature = information + np.eye(len(information))
    for move, fall in history:
        expected = curvature @ move
        before, after = move @ expected, move @ fall
        if after < 0.2 * before:
            fall = expected + (fall - expected) * 0.8 * before / (before - after)
        curvature += np.outer(fall, fall) / (move @ fall) - np.outer(expected, expected) / before
    return curvature


def _search(point: Candidate, move: Floats, promise: float) -> Candidate | None:
    """Shorten a move until it gains."""
    rate = min(1, 1 / np.abs(move).max())
    for _ in range(8):
        # Rounding stops the last digits, which differ between machines, from steering the search.
        step = np.round(rate * move, 4) * point.deviation
        trial = replace(point, coefficients=point.coefficients + step)
        if (gain := trial.height - point.height) > 0:
            return trial
        rate *= max(0.1, rate * promise / (2 * (rate * promise - gain)))
    return None
