"""Families of distributions that differ only in mean and standard deviation."""

import warnings
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy import integrate, special, stats

from auctionbook._distributions import Law, as_law
from auctionbook._errors import ConvergenceError, DataError
from auctionbook._types import Floats, Seed

FAMILIES = {
    "uniform": stats.uniform,
    "normal": stats.norm,
    "logistic": stats.logistic,
    "laplace": stats.laplace,
    "gumbel": stats.gumbel_r,
}
# Ranks are integrated as log odds, which opens up both tails.
_BREAKS = np.array([0, 2, 5, 10, 20, 40, 100, 300.0])
_ACCEPTED_ERROR = 1e-6


@dataclass(frozen=True)
class Rescaled:
    """The distribution of `shift + stretch * X`, with SciPy's method names."""

    law: Law
    shift: float
    stretch: float
    seen_ranks: tuple[float, float] = (0.0, 1.0)  # beyond them, an estimate rests on its family

    def then(self, shift: float, stretch: float) -> "Rescaled":
        """Return this distribution, stretched and shifted again."""
        return Rescaled(self.law, shift + stretch * self.shift, stretch * self.stretch)

    def support(self) -> tuple[float, float]:
        """Return the lowest and the highest value."""
        lower, upper = (self.shift + self.stretch * end for end in self.law.support)
        return lower, upper

    def cdf(self, x: ArrayLike) -> Any:
        """Return the share at or below `x`."""
        return self._at(self.law.cdf, x)

    def sf(self, x: ArrayLike) -> Any:
        """Return the share above `x`."""
        return self._at(self.law.sf, x)

    def pdf(self, x: ArrayLike) -> Any:
        """Return the density at `x`."""
        return self._at(self.law.pdf, x) / self.stretch

    def ppf(self, q: ArrayLike) -> Any:
        """Return the quantile with the share `q` below it."""
        return self.shift + self.stretch * self.law.ppf(q)

    def isf(self, q: ArrayLike) -> Any:
        """Return the quantile with the share `q` above it."""
        return self.shift + self.stretch * self.law.isf(q)

    def rvs(self, size: int | tuple[int, ...] | None = None, random_state: Seed = None) -> Any:
        """Draw at random; `random_state` is a seed or a Generator, as in SciPy."""
        return self.ppf(np.random.default_rng(random_state).random(size))

    def mean(self) -> float:
        """Return the expected value."""
        return self.shift + self.stretch * _mean_and_std(self.law)[0]

    def median(self) -> float:
        """Return the value with half below it."""
        return float(self.ppf(0.5))

    def var(self) -> float:
        """Return the variance."""
        return self.std() ** 2

    def std(self) -> float:
        """Return the standard deviation."""
        return self.stretch * _mean_and_std(self.law)[1]

    def __repr__(self) -> str:
        return f"<Distribution: mean {self.mean():.4g}, standard deviation {self.std():.4g}>"

    def _at(self, function: Callable[[Any], Any], x: ArrayLike) -> Any:
        with np.errstate(over="ignore"):  # far in the Gumbel's tail, on the way to an exact 0
            return function((np.asarray(x, dtype=float) - self.shift) / self.stretch)


def standardised(family: Any) -> Rescaled:
    """Return a named family's member with mean 0 and variance 1, or a distribution's."""
    if isinstance(family, str):
        return _named(family.lower())
    law = as_law(family)
    if np.isfinite(law.known).any():
        raise DataError("A reserve hid part of this distribution, so its variance is unknown.")
    mean, std = _mean_and_std(law)
    return Rescaled(law, -mean / std, 1 / std)


def expect_over_ranks(
    dist: Rescaled, function: Callable[[Floats, Floats, Floats], Floats], far: bool = False
) -> Floats:
    """Integrate a function of the quantile, and of the logs of its rank and of 1 - rank.

    With `far`, the integral covers only the extreme tails.
    """

    def integrand(points: Floats) -> Floats:
        odds, total = points[:, 0], 0.0
        log_near, log_tail = special.log_expit(odds), special.log_expit(-odds)
        sides = [(dist.isf, log_near, log_tail), (dist.ppf, log_tail, log_near)]
        for quantile, log_below, log_above in sides:
            with warnings.catch_warnings(), np.errstate(all="ignore"):
                warnings.simplefilter("ignore", RuntimeWarning)
                draw = np.asarray(quantile(np.exp(log_tail)), dtype=float)
                # Some quantile functions give up where the rank rounds to 0 or 1.
                terms = function(np.where(np.isfinite(draw), draw, 0), log_below, log_above)
                total = total + (terms.T * np.exp(log_near + log_tail)).T
        return np.asarray(total)

    breaks = _BREAKS[-2:] if far else _BREAKS
    limits = {"atol": 1e-10, "rtol": 1e-10, "max_subdivisions": 300}
    found = integrate.cubature(
        integrand, breaks[:1], breaks[-1:], points=list(breaks[1:-1, None]), **limits
    )
    if not far and not np.all(found.error <= _ACCEPTED_ERROR * (1 + np.abs(found.estimate))):
        raise ConvergenceError(
            "An integral over this distribution did not converge. Check its ppf."
        )
    return np.asarray(found.estimate)


@cache
def _named(name: str) -> Rescaled:
    if name not in FAMILIES:
        raise DataError(f"family must be one of {list(FAMILIES)} or a distribution, not {name!r}.")
    return standardised(FAMILIES[name]())


def _mean_and_std(law: Law) -> tuple[float, float]:
    centre, unit = float(law.ppf(0.5)), law.spread()
    near_standard = Rescaled(law, -centre / unit, 1 / unit)

    def powers(draw: Floats, *_: Floats) -> Floats:
        return np.column_stack([draw, draw**2])

    if not expect_over_ranks(near_standard, powers, far=True)[1] < _ACCEPTED_ERROR:
        raise DataError(
            "The distribution has no finite variance, or a tail too heavy to integrate. Choose one "
            "with a shorter tail."
        )
    mean, square = expect_over_ranks(near_standard, powers)
    return centre + unit * float(mean), unit * float(np.sqrt(square - mean**2))
