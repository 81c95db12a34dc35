"""A smooth distribution that follows a sample."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy.interpolate import PPoly

from auctionbook._errors import DataError, warn
from auctionbook._options import check_positive
from auctionbook._types import Floats, Seed
from auctionbook.smoothing.samples import as_sample, distinct

_CHECKPOINTS = (1 - np.cos(np.linspace(0, np.pi, 1001))) / 2
_MATERIAL_GUESS = 0.25  # of the population


class EstimatedDistribution:
    r"""A continuous distribution that follows a sample, with SciPy's method names.

    The cdf is an increasing cubic spline through some of the sample's quantiles. Knots
    are added until, at a thousand checkpoints, it is within :math:`t` standard errors of
    the empirical cdf :math:`F_m` (with ties counted by half):

    .. math:: |\hat F - F_m| \le t \sqrt{F_m (1 - F_m) / m}.

    So `cdf`, `pdf` and `ppf` agree with one another, and the support is the sample's.
    The density, being a derivative, is much rougher than the other two.

    Parameters
    ----------
    sample
        The observations.
    weights
        A positive weight for each; by default they count alike.
    censored_below, censored_above
        A pair ``(limit, share)``: this share of the population lies beyond the limit,
        and so is missing from the sample. It is placed at the limit.
    tolerance
        The number :math:`t`. A smaller one gives less bias, and a rougher density.
    seen
        The ranks within the sample between which it rests on data, if its ends were filled in.

    Attributes
    ----------
    sample_size : int
        The number of observations.
    known_range : tuple of float
        The limits; infinite where nothing is censored. Beyond them only the share is
        known, so `mean` is then a bound.
    seen_ranks : tuple of float
        The probabilities between which the data reach. Beyond them the distribution is a guess,
        and `mean`, `median`, `var` and `std` warn if they lean on it.

    Examples
    --------
    >>> import numpy as np
    >>> from auctionbook.smoothing import EstimatedDistribution
    >>> estimate = EstimatedDistribution(np.linspace(0, 10, 101))
    >>> estimate.cdf([2.5, 5]).round(6)
    array([0.25, 0.5 ])
    """

    def __init__(
        self,
        sample: ArrayLike,
        *,
        weights: ArrayLike | None = None,
        censored_below: tuple[float, float] = (-np.inf, 0.0),
        censored_above: tuple[float, float] = (np.inf, 0.0),
        tolerance: float = 1.0,
        seen: tuple[float, float] = (0.0, 1.0),
    ) -> None:
        data = as_sample(sample)
        (floor, below), (ceiling, above) = censored_below, censored_above
        if floor > data.min() or ceiling < data.max():
            raise DataError("The sample must lie within the censoring limits.")
        if not (below >= 0 and above >= 0 and below + above < 1):
            raise DataError("Censored shares must be non-negative and add up to less than 1.")
        mass = np.ones_like(data) if weights is None else np.asarray(weights, dtype=float)
        if mass.shape != data.shape or not np.all((mass > 0) & np.isfinite(mass)):
            raise DataError("weights must hold a positive number for each observation.")
        points, shares = _knots(data, mass, check_positive("tolerance", tolerance))
        points[0], points[-1] = (floor if below else points[0], ceiling if above else points[-1])
        self.known_range = (floor if below else -np.inf, ceiling if above else np.inf)
        self.sample_size = len(data)
        ends = np.clip(seen, 0.5 / len(data), 1 - 0.5 / len(data))
        self.seen_ranks = tuple((below + (1 - below - above) * ends).tolist())
        self._points, self._shares = points, below + (1 - below - above) * shares
        self._spline = _increasing_spline(self._points, self._shares)

    def support(self) -> tuple[float, float]:
        """Return the lowest and the highest value."""
        return float(self._points[0]), float(self._points[-1])

    def cdf(self, x: ArrayLike) -> Any:
        """Return the share of the population at or below `x`."""
        x, (lower, upper) = np.asarray(x, dtype=float), self.support()
        inside = np.minimum(self._spline(np.clip(x, lower, upper)), self._shares[-1])
        inside = np.where(x == upper, self._shares[-1], inside)
        return np.where(x < lower, 0, np.where(x > upper, 1, inside))[()]

    def sf(self, x: ArrayLike) -> Any:
        """Return the share of the population above `x`."""
        return 1 - self.cdf(x)

    def pdf(self, x: ArrayLike) -> Any:
        """Return the density at `x`, which leaves out any censored share."""
        x, (lower, upper) = np.asarray(x, dtype=float), self.support()
        inside = np.maximum(self._spline(np.clip(x, lower, upper), 1), 0)
        return np.where((x < lower) | (x > upper), 0, inside)[()]

    def ppf(self, q: ArrayLike) -> Any:
        """Return the quantile at probability `q`; NaN outside [0, 1]."""
        q = np.asarray(q, dtype=float)
        target = np.clip(q, self._shares[0], self._shares[-1])
        table = np.linspace(self._points[:-1], self._points[1:], 64, endpoint=False, axis=1)
        table = np.append(table, self._points[-1])
        table_shares = np.maximum.accumulate(self.cdf(table))
        cell = np.searchsorted(table_shares, target).clip(1, len(table) - 1)
        x = np.interp(target, table_shares, table)
        for _ in range(4):  # Newton's method, from a start that is already close
            step = (target - self._spline(x)) / np.maximum(self._spline(x, 1), 1e-300)
            x = np.clip(x + step, table[cell - 1], table[cell])
        ends = [(q < 0) | (q > 1), q <= self._shares[0], q >= self._shares[-1]]
        return np.select(ends, [np.nan, *self.support()], x)[()]

    def rvs(self, size: int | tuple[int, ...] | None = None, random_state: Seed = None) -> Any:
        """Draw at random; `random_state` is a seed or a Generator, as in SciPy."""
        return self.ppf(np.random.default_rng(random_state).random(size))

    def mean(self) -> float:
        """Return the expected value."""
        self._warn_if_guessed("mean")
        return self._mean()

    def median(self) -> float:
        """Return the value with half of the population below it."""
        if not self.seen_ranks[0] <= 0.5 <= self.seen_ranks[1]:
            warn("extrapolation", "The data do not reach the median, so it is a guess or a bound.")
        return float(self.ppf(0.5))

    def var(self) -> float:
        """Return the variance, with any censored share at its limit."""
        self._warn_if_guessed("spread")
        # By parts, E[(upper - X)^2] is twice the integral of the cdf's integral.
        upper = self.support()[1]
        return float(2 * self._spline.antiderivative(2)(upper) - (upper - self._mean()) ** 2)

    def std(self) -> float:
        """Return the standard deviation."""
        return float(np.sqrt(self.var()))

    def _mean(self) -> float:
        lower, upper = self.support()
        return upper - float(self._spline.integrate(lower, upper))

    def _warn_if_guessed(self, answer: str) -> None:
        guessed = 1 - np.ptp(self.seen_ranks)
        if guessed > _MATERIAL_GUESS:
            warn(
                "extrapolation",
                f"The data do not reach {guessed:.0%} of this distribution, so its {answer} is "
                "a guess or a bound. Use quantiles within .seen_ranks.",
            )

    def __repr__(self) -> str:
        lower, upper = self.support()
        return f"<EstimatedDistribution: {self.sample_size:,} points on [{lower:.4g}, {upper:.4g}]>"


def _increasing_spline(points: Floats, shares: Floats) -> PPoly:
    """Return SciPy's PCHIP spline, but with a density that is positive at both ends.

    It is written out because SciPy's checks of its input took half of a bootstrap's time.
    """
    width = np.diff(points)
    chord = np.diff(shares) / width
    slopes = np.full(len(points), chord[0])
    if len(chord) > 1:
        left, right = 2 * width[1:] + width[:-1], width[1:] + 2 * width[:-1]
        with np.errstate(divide="ignore"):  # beside a flat piece the slope is 0
            slopes[1:-1] = (left + right) / (left / chord[:-1] + right / chord[1:])
        for end, inner in (0, 1), (-1, -2):
            bend = (chord[end] - chord[inner]) * width[end] / (width[end] + width[inner])
            slopes[end] = max(chord[end] + bend, chord[end] / 20)
    excess = (slopes[:-1] + slopes[1:] - 2 * chord) / width
    powers = [excess / width, (chord - slopes[:-1]) / width - excess, slopes[:-1], shares[:-1]]
    return PPoly.construct_fast(np.array(powers), points)


def _knots(data: Floats, weights: Floats, tolerance: float) -> tuple[Floats, Floats]:
    """Return few points of the empirical cdf whose spline passes close to the rest."""
    sample = distinct(data)
    mass = np.bincount(sample.place, weights)
    ranks = (np.cumsum(mass) - mass / 2) / mass.sum()
    chosen = np.unique(np.searchsorted(ranks, _CHECKPOINTS).clip(max=len(ranks) - 1))
    points, shares = sample.values[chosen], ranks[chosen]
    allowed = tolerance * np.sqrt(np.maximum(shares * (1 - shares), 1e-16) / len(data))
    shares[0], shares[-1] = 0, 1
    is_knot = np.zeros(len(points), dtype=bool)
    is_knot[[0, -1]] = True
    while True:
        spline = _increasing_spline(points[is_knot], shares[is_knot])
        miss = np.where(is_knot, 0, np.abs(spline(points) - shares) / allowed)
        worst = np.maximum.reduceat(miss, np.flatnonzero(is_knot))
        if not np.any(worst > 1):
            return points[is_knot], shares[is_knot]
        # Halving by rank, not at the worst miss, keeps noise from choosing the knots.
        knots = np.flatnonzero(is_knot)
        is_knot[((knots[:-1] + knots[1:]) // 2)[worst[:-1] > 1]] = True
