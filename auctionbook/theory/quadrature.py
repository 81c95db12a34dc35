"""Integration over a distribution's range, on panels that follow its quantiles."""

import warnings
from collections.abc import Callable
from typing import Any

import numpy as np
from scipy import integrate, special

from auctionbook._distributions import Law
from auctionbook._errors import ConvergenceError
from auctionbook._types import Floats

PanelError = Callable[[Floats, Floats, Floats], Floats]

# Lobatto's six-point rule. Unlike Gauss's it samples the ends, so no kink can hide there.
_LEGENDRE = np.polynomial.Legendre.basis(5)
_NODES = _LEGENDRE.deriv().roots().real  # NumPy 2.5 types even real roots as complex
_WEIGHTS = 1 / (15 * _LEGENDRE(_NODES) ** 2)
_TAIL_PROBABILITIES = special.expit(np.linspace(-28, 0, 113))
_AIM = 1e-13  # error in one panel, in units of the distribution's spread
_LIMIT = 1e-8  # total error beyond which there is no result, in the same units
_MOST_PANELS = 20_000
_FAR = 1e150


def lobatto(function: Callable[[Floats], Floats], left: Floats, right: Floats) -> Floats:
    """Integrate over each interval exactly, if the function is a polynomial of degree 9."""
    middle, half = (left + right) / 2, (right - left) / 2
    total = (function(left) + function(right)) / 15
    for node, weight in zip(_NODES, _WEIGHTS, strict=True):
        total += weight * function(middle + half * node)
    return half * total


def quantile_edges(law: Law, start: float = -np.inf) -> Floats:
    """Return panel edges from `start` up, crowded towards both tails."""
    with warnings.catch_warnings():
        # Any increasing points serve, so a roughly computed far quantile does no harm.
        warnings.simplefilter("ignore", RuntimeWarning)
        quantiles = [law.ppf(_TAIL_PROBABILITIES), law.isf(_TAIL_PROBABILITIES)]
    start = max(start, law.support[0])
    edges = np.unique(np.concatenate([*quantiles, law.support, [start]]))
    return edges[np.isfinite(edges) & (edges >= start)]


def refine(edges: Floats, panel_error: PanelError, law: Law, power: float = 0) -> Floats:
    """Halve panels until the error of each is negligible, and return the new edges.

    An integrand that raises the cdf to a high `power` is allowed more panels.
    """
    spread = law.spread()
    left, right = edges[:-1], edges[1:]
    added = 0
    while True:
        middle = (left + right) / 2
        error = np.abs(panel_error(left, middle, right))
        rough = ~(error <= _AIM * np.maximum(spread, np.abs(middle)))
        if not rough.any():
            return edges
        added += int(rough.sum())
        if added > _MOST_PANELS + 100 * min(power, 1e4):
            # Rounding in a far tail cannot be refined away, and matters as little as
            # the tail is likely.
            check_error(np.sum(error * law.cdf(right)), law)
            return edges
        left, middle, right = left[rough], middle[rough], right[rough]
        edges = np.sort(np.concatenate([edges, middle]))
        left, right = np.concatenate([left, middle]), np.concatenate([middle, right])


def tail_integral(
    function: Callable[..., Floats], start: Any, law: Law, *args: Any, upward: bool
) -> tuple[Floats, Floats]:
    """Integrate from `start` outward to infinity; return the integral and its error."""
    unit = np.maximum(np.abs(start - law.ppf(0.5)), law.spread())
    sign = 1.0 if upward else -1.0

    def rescaled(x: Floats, start: Floats, unit: Floats, *args: Floats) -> Floats:
        return function(start + sign * unit * x, *args)

    with np.errstate(all="ignore"):
        found = integrate.tanhsinh(
            rescaled, 0.0, np.inf, args=(start, unit, *args), atol=_AIM, minlevel=4
        )
        # A convergent integral leaves nothing this far out; a divergent one does.
        remainder = _FAR * np.abs(rescaled(np.float64(_FAR) + 0 * unit, start, unit, *args))
    return unit * found.integral, unit * (found.error + np.nan_to_num(remainder))


def check_error(error: Any, law: Law) -> None:
    """Raise unless an integration error is small beside the distribution's spread."""
    if not np.all(error <= _LIMIT * law.spread()):
        raise ConvergenceError(
            "An integral over this distribution did not converge. Either a tail is so "
            "long that bids or revenue are infinite, or the cdf is not computed "
            "accurately. Truncate the distribution, or set a reserve price."
        )


def integral_above(function: Callable[[Floats], Floats], points: Floats, law: Law) -> Floats:
    """Integrate from each finite point to the top of the law's support."""

    def panel_error(left: Floats, middle: Floats, right: Floats) -> Floats:
        halves = lobatto(function, left, middle) + lobatto(function, middle, right)
        return lobatto(function, left, right) - halves

    points = np.minimum(points, law.support[1])
    edges = np.union1d(quantile_edges(law, points.min()), points)
    edges = refine(edges, panel_error, law)
    tail = np.zeros(1)
    if np.isinf(law.support[1]):
        tail, error = tail_integral(function, edges[-1:], law, upward=True)
        check_error(error, law)
    pieces = np.append(lobatto(function, edges[:-1], edges[1:]), tail)
    return np.cumsum(pieces[::-1])[::-1][np.searchsorted(edges, points)]


def mean_from_tails(
    above: Callable[[Floats], Floats], below: Callable[[Floats], Floats], law: Law
) -> float:
    """Return a mean from the chances of lying above and below each point.

    The variable must lie within the law's support. For any point a,
    E[X] = a + (integral of P(X > s) above a) - (integral of P(X < s) below a).
    """
    anchor = np.atleast_1d(law.ppf(0.5))
    gain = integral_above(above, anchor, law)
    loss = integral_above(lambda s: below(-s), -anchor, law.mirrored())
    return float((anchor + gain - loss)[0])
