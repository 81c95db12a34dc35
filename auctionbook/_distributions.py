"""One interface over the kinds of distribution that users pass in."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from auctionbook._errors import DataError
from auctionbook._types import Distribution, Floats

Function = Callable[[Any], Any]


@dataclass(frozen=True)
class Law:
    """A continuous distribution, accurate in both tails.

    `known` is the range that the data behind an estimate could reveal: a reserve
    price hides the values beyond it. `seen` holds the ranks that they do reach.
    """

    cdf: Function
    sf: Function
    pdf: Function
    ppf: Function
    isf: Function
    support: tuple[float, float]
    known: tuple[float, float] = (-np.inf, np.inf)
    seen: tuple[float, float] = (0.0, 1.0)

    def mirrored(self) -> "Law":
        """Return the law of -X, which turns a procurement into a sale."""
        return Law(
            cdf=_rescaled(self.sf, inner=(0, -1)),
            sf=_rescaled(self.cdf, inner=(0, -1)),
            pdf=_rescaled(self.pdf, inner=(0, -1)),
            ppf=_rescaled(self.isf, outer=(0, -1)),
            isf=_rescaled(self.ppf, outer=(0, -1)),
            support=(-self.support[1], -self.support[0]),
            known=(-self.known[1], -self.known[0]),
            seen=(1 - self.seen[1], 1 - self.seen[0]),
        )

    def above(self, cut: float) -> "Law":
        """Return the law of X given X > cut, to be evaluated from the cut upwards."""
        if cut < self.support[0] or np.isinf(cut):
            return self
        below, kept = float(self.cdf(cut)), float(self.sf(cut))
        return Law(
            cdf=partial(_share_above, self.cdf, below, kept),
            sf=_rescaled(self.sf, outer=(0, 1 / kept)),
            pdf=_rescaled(self.pdf, outer=(0, 1 / kept)),
            ppf=_rescaled(self.ppf, inner=(below, kept)),
            isf=_rescaled(self.isf, inner=(0, kept)),
            support=(cut, self.support[1]),
        )

    def spread(self) -> float:
        """Return a typical distance between draws, the unit for numerical tolerances."""
        return float(self.isf(1e-3) - self.ppf(1e-3))


def is_distribution(candidate: Any) -> bool:
    """Tell a distribution from a sample."""
    return callable(getattr(candidate, "cdf", None))


def as_law(dist: Distribution, *, mirror: bool = False) -> Law:
    """Wrap a user's distribution, mirrored for procurement."""
    ppf = _method(dist, "ppf", "icdf")
    if not is_distribution(dist) or ppf is None:
        raise DataError(
            f"Expected a distribution with cdf, pdf and ppf, not {type(dist).__name__}. "
            "Pass one such as scipy.stats.uniform(0, 1), or a fit's .distribution."
        )
    lower, upper = _support(dist, ppf)
    # SciPy's newer variables all have both methods, and a truncated one's pmf never returns.
    if not hasattr(dist, "pdf") or (hasattr(dist, "pmf") and np.isinf(dist.pdf(ppf(0.5)))):
        raise DataError(
            "The distribution has no density. Values must be continuous: "
            "pass one such as scipy.stats.uniform(0, 1)."
        )
    # A user's own class may hold only the formula for the inside of its range.
    cdf = dist.cdf if hasattr(dist, "support") else partial(_inside, dist.cdf, lower, upper)
    law = Law(
        cdf=cdf,
        sf=_method(dist, "sf", "ccdf") or _rescaled(cdf, outer=(1, -1)),
        pdf=dist.pdf,
        ppf=ppf,
        isf=_method(dist, "isf", "iccdf") or _rescaled(ppf, inner=(1, -1)),
        support=(lower, upper),
        known=getattr(dist, "known_range", (-np.inf, np.inf)),
        seen=getattr(dist, "seen_ranks", (0.0, 1.0)),
    )
    return law.mirrored() if mirror else law


def draw(dist: Distribution, size: int, rng: np.random.Generator) -> Floats:
    """Draw from a distribution by its own sampler, where it has one."""
    if hasattr(dist, "rvs"):
        return np.asarray(dist.rvs(size=size, random_state=rng), dtype=float)
    if hasattr(dist, "sample"):
        return np.asarray(dist.sample(size, rng=rng), dtype=float)
    return as_law(dist).ppf(rng.random(size))


def _support(dist: Distribution, ppf: Function) -> tuple[float, float]:
    try:
        with np.errstate(divide="ignore"):
            lower, upper = dist.support() if hasattr(dist, "support") else ppf(np.array([0.0, 1.0]))
    except TypeError as error:
        raise DataError(
            "The distribution lacks its parameters. Freeze it, as in scipy.stats.beta(2, 5)."
        ) from error
    if np.ndim(lower) or not lower < upper:
        raise DataError(
            "The distribution's parameters are invalid, or describe several distributions. "
            "Give one number for each, with a positive scale."
        )
    return float(lower), float(upper)


def _method(dist: Distribution, *names: str) -> Function | None:
    return next((getattr(dist, name) for name in names if hasattr(dist, name)), None)


# These are partial applications, not lambdas, so that results can be pickled.
def _rescaled(
    function: Function, inner: tuple[float, float] = (0, 1), outer: tuple[float, float] = (0, 1)
) -> Function:
    """Return the function with its argument and its result each shifted and scaled."""
    return partial(_affine, function, *inner, *outer)


def _affine(function: Function, a: float, b: float, c: float, d: float, x: Any) -> Any:
    return c + d * function(a + b * np.asarray(x))


def _share_above(cdf: Function, below: float, kept: float, x: Any) -> Any:
    return np.maximum(cdf(x) - below, 0) / kept


def _inside(cdf: Function, lower: float, upper: float, x: Any) -> Any:
    return cdf(np.clip(x, lower, upper))
