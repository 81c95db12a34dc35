"""One interface over the kinds of distribution that users pass in."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from auctionbook._errors import DataError
from auctionbook._types import Distribution, Floats

Function = Callable[[Any], Any]


@dataclass(frozen=True)
class Law:
    """A continuous distribution, accurate in both tails.

    `known` is the range that the data behind an estimate could reveal: a reserve
    price hides the values beyond it.
    """

    cdf: Function
    sf: Function
    pdf: Function
    ppf: Function
    isf: Function
    support: tuple[float, float]
    known: tuple[float, float] = (-np.inf, np.inf)

    def mirrored(self) -> "Law":
        """Return the law of -X, which turns a procurement into a sale."""
        return Law(
            cdf=lambda x: self.sf(-x),
            sf=lambda x: self.cdf(-x),
            pdf=lambda x: self.pdf(-x),
            ppf=lambda u: -self.isf(u),
            isf=lambda u: -self.ppf(u),
            support=(-self.support[1], -self.support[0]),
            known=(-self.known[1], -self.known[0]),
        )

    def above(self, cut: float) -> "Law":
        """Return the law of X given X > cut."""
        below, kept = self.cdf(cut), self.sf(cut)
        return Law(
            cdf=lambda x: np.maximum(self.cdf(x) - below, 0) / kept,
            sf=lambda x: np.minimum(self.sf(x) / kept, 1),
            pdf=lambda x: (x >= cut) * self.pdf(x) / kept,
            ppf=lambda u: self.ppf(below + u * kept),
            isf=lambda u: self.isf(u * kept),
            support=(max(cut, self.support[0]), self.support[1]),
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
    if not hasattr(dist, "pdf"):
        raise DataError(
            "The distribution has no density. Values must be continuous: "
            "pass one such as scipy.stats.uniform(0, 1)."
        )
    try:
        lower, upper = dist.support() if hasattr(dist, "support") else (ppf(0.0), ppf(1.0))
    except TypeError as error:
        raise DataError(
            "The distribution lacks its parameters. Freeze it, as in scipy.stats.beta(2, 5)."
        ) from error
    if np.ndim(lower) or not lower < upper:
        raise DataError(
            "The distribution's parameters are invalid, or describe several distributions. "
            "Give one number for each, with a positive scale."
        )
    law = Law(
        cdf=dist.cdf,
        sf=_method(dist, "sf", "ccdf") or (lambda x: 1 - dist.cdf(x)),
        pdf=dist.pdf,
        ppf=ppf,
        isf=_method(dist, "isf", "iccdf") or (lambda u: ppf(1 - u)),
        support=(float(lower), float(upper)),
        known=getattr(dist, "known_range", (-np.inf, np.inf)),
    )
    return law.mirrored() if mirror else law


def draw(dist: Distribution, size: int, rng: np.random.Generator) -> Floats:
    """Draw from a distribution by its own sampler, where it has one."""
    if hasattr(dist, "rvs"):
        return np.asarray(dist.rvs(size=size, random_state=rng), dtype=float)
    if hasattr(dist, "sample"):
        return np.asarray(dist.sample(size, rng=rng), dtype=float)
    return as_law(dist).ppf(rng.random(size))


def _method(dist: Distribution, *names: str) -> Function | None:
    return next((getattr(dist, name) for name in names if hasattr(dist, name)), None)
