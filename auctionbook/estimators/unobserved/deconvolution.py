"""The level model by characteristic functions, one number of bidders at a time."""

import numpy as np
from scipy import integrate

from auctionbook._types import Floats
from auctionbook.estimators.unobserved import curves
from auctionbook.estimators.unobserved.model import REACH, Factor, Model, OwnPart
from auctionbook.estimators.unobserved.sample import Scale

_FREQUENCIES = np.linspace(0, 30, 301)  # over the standard deviation of a bid
_NOISE = 1.0  # a characteristic function is trusted down to this many of its standard errors
_CEILING = 0.5  # of the peak: own bids end in a cliff, which blurring leaves at half its height
_FLOOR = 1e-3  # of a density's peak, so that no auction is impossible


def deconvolve(bids: Floats, scale: Scale, rivals: float) -> Model:
    """Split the bids of auctions (columns) into a level and an own part, by Kotlarski's lemma."""
    points = scale.apply(bids)
    mean, deviation, (count, auctions) = points.mean(), points.std(), points.shape
    own_deviation = np.sqrt(points.var(axis=0, ddof=1).mean()) / deviation
    level_deviation = np.sqrt(max(1 - own_deviation**2, (0.05 * own_deviation) ** 2))
    points = (points - mean) / deviation
    others = (points.sum(axis=0) - points) / (count - 1)

    weights = np.array([np.ones(points.size), others.ravel()]) / points.size
    whole, weighted = np.array([weights @ np.exp(1j * t * points.ravel()) for t in _FREQUENCIES]).T
    trusted = np.logical_and.accumulate(np.abs(whole) > _NOISE / np.sqrt(auctions))
    t, whole, weighted = _FREQUENCIES[trusted], whole[trusted], weighted[trusted]
    level = np.exp(integrate.cumulative_trapezoid(1j * weighted / whole, t, initial=0))

    # Damping widens a density, so each is rescaled to the variance that the bids give directly.
    wide = np.linspace(-8, 8, 801) * own_deviation
    density = _invert(whole / level, t, wide)
    beyond = wide[(wide > wide[density.argmax()]) & (density <= _CEILING * density.max())]
    support = wide[0] + curves.GRID * (beyond.min(initial=wide[-1]) - wide[0])
    log_own = curves.normalised(np.log(_invert(whole / level, t, support)))
    centre, spread = curves.mean_and_deviation(log_own)
    own = OwnPart(log_own, float(centre), np.log(deviation * own_deviation / spread), rivals)

    support = REACH * level_deviation * (2 * curves.GRID - 1)
    log_level = curves.normalised(np.log(_invert(level, t, support)))
    centre, spread = curves.mean_and_deviation(log_level)
    span = deviation * level_deviation / spread
    location, log_scale = mean + span * (0.5 - centre), np.log(span / (2 * REACH))
    return Model(scale, own, Factor(np.array([location]), np.array([log_scale]), log_level))


def _invert(transform: Floats, t: Floats, points: Floats) -> Floats:
    """Return the density, fading the upper half of the frequencies and cutting off the ripples."""
    damping = np.minimum(1, 2 * (1 - t / (t[-1] + _FREQUENCIES[1])))
    bounded = transform / np.maximum(np.abs(transform), 1)
    waves = np.exp(-1j * np.outer(points, t)) * bounded * damping
    density = integrate.trapezoid(waves.real, t) / np.pi
    floor, peak = _FLOOR * density.max(), density.argmax()
    positive = density > floor
    below = np.logical_and.accumulate(positive[peak::-1])[::-1]
    return np.where(
        np.append(below[:-1], np.logical_and.accumulate(positive[peak:])), density, floor
    )
