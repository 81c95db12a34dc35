"""From pairs of gain and markdown to λ, the utility function, and its two usual forms."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy import optimize, special

from auctionbook._types import Floats
from auctionbook.smoothing.kernels import KERNELS, kernel_sums, silverman_bandwidth
from auctionbook.smoothing.samples import has_spread

_LEAST_SLOPE = 0.01


@dataclass(frozen=True)
class Curve:
    """λ = U / U', as straight lines from the origin through these points, and on past the last."""

    gains: Floats
    markdowns: Floats

    def ratio(self, gain: Floats) -> Floats:
        """Return λ."""
        return _through(gain, self.gains, self.markdowns)

    def gain(self, markdown: Floats) -> Floats:
        """Return the inverse of λ, if it increases."""
        return _through(markdown, self.markdowns, self.gains)

    def utility(self, gain: Floats) -> Floats:
        """Return the exponential of the integral of 1 / λ, which is 1 at the last point."""

        def area(x: Floats, level: Floats, start: Floats, start_level: Floats) -> Floats:
            return (x - start) / (start_level * special.exprel(np.log(level / start_level)))

        x, y = self.gains[1:], self.markdowns[1:]
        logs = -np.cumsum(np.append(area(x[1:], y[1:], x[:-1], y[:-1]), 0)[::-1])[::-1]
        positive = np.where(gain > 0, gain, x[0])
        piece = np.searchsorted(x, positive).clip(max=len(x) - 1)
        found = np.exp(logs[piece] + area(positive, self.ratio(positive), x[piece], y[piece]))
        return np.where(gain > 0, found, 0 * gain)


def _through(at: Floats, x: Floats, y: Floats) -> Floats:
    slope = max((y[-1] - y[-2]) / (x[-1] - x[-2]), 0)
    return np.interp(at, x, y) + slope * np.maximum(at - x[-1], 0)


def cara_gain(markdown: Floats, a: Floats | float) -> Floats:
    """Return log(1 + a m) / a, the gain at which a CARA bidder's λ is m."""
    return markdown / special.exprel(np.log1p(np.maximum(a * markdown, -1 + 1e-15)))


def _solve_cara(gain: Floats, markdown: Floats, weight: Floats) -> Floats:
    """Return, for each row, the a at which the weighted gains match. Gains fall as a rises."""
    largest = markdown.max(axis=1)
    low, high = np.full(len(gain), -30.0), np.full(len(gain), 30.0)
    for _ in range(50):  # bisection on log(1 + a × the largest markdown)
        middle = (low + high) / 2
        a = np.expm1(middle) / largest
        rise = np.sum(weight * (cara_gain(markdown, a[:, None]) - gain), axis=1) > 0
        low, high = np.where(rise, middle, low), np.where(rise, high, middle)
    return np.where(np.sum(weight * gain, axis=1) > 0, a, np.nan)


def parametric(pairs: pd.DataFrame, method: str) -> dict[str, float]:
    """Return the CRRA and CARA fits, and how far each leaves the gains unexplained."""
    gain, markdown, weight = (
        np.asarray(pairs[name], float) for name in ("gain", "markdown", "weight")
    )
    if method == "paper":
        ratios, each = (
            gain / markdown,
            _solve_cara(gain[:, None], markdown[:, None], weight[:, None]),
        )
        theta, a = ratios.mean(), each[gain > 0].mean() if (gain > 0).any() else np.nan
        # Proposition 2: the weight depends only on bid and lot, so its two terms are equal.
        extra = {"std_error": 2 * ratios.std() / np.sqrt(len(ratios))}
    else:
        theta, extra = weight @ gain / (weight @ markdown), {}
        a = _solve_cara(gain[None], markdown[None], weight[None])[0]
    misfits = {
        f"{name}_misfit": np.sqrt(
            weight @ ((gain - fitted) ** 2 / markdown) / (weight @ (gain**2 / markdown))
        )
        for name, fitted in [("crra", theta * markdown), ("cara", cara_gain(markdown, a))]
    }
    return {"crra": 1 - theta, **extra, "cara": a, **misfits}


def increasing_curve(pairs: pd.DataFrame, size: int) -> Curve:
    """Regress gain on markdown, which is the less noisy, with positive slopes from the origin."""
    gain, markdown, weight = (
        np.asarray(pairs[name], float) for name in ("gain", "markdown", "weight")
    )
    pieces = int(np.clip(size**0.2, 2, 6))
    inner = np.quantile(
        markdown, np.arange(1, pieces) / pieces, weights=weight / markdown, method="inverted_cdf"
    )
    knots = np.unique([0, *inner, markdown.max()])
    ramps, root = (
        np.clip(markdown[:, None] - knots[:-1], 0, np.diff(knots)),
        np.sqrt(weight / markdown),
    )
    extra = optimize.nnls(ramps * root[:, None], (gain - _LEAST_SLOPE * markdown) * root)[0]
    return Curve(np.append(0, np.cumsum((extra + _LEAST_SLOPE) * np.diff(knots))), knots)


def smoothed_scatter(pairs: pd.DataFrame) -> Curve | None:
    """Smooth markdown against gain with the triweight kernel, as the paper's figures do."""
    gain, markdown = (np.asarray(pairs[name], float) for name in ("gain", "markdown"))
    if not has_spread(gain) or (top := np.quantile(gain, 0.95)) <= 0:
        return None
    grid, h = np.linspace(0, top, 51)[1:], silverman_bandwidth(gain, kernel="triweight")
    total, near = (
        kernel_sums(gain, w, grid, h, "triweight") for w in (markdown, np.ones_like(gain))
    )
    reached = near * h > 1e-3 * KERNELS["triweight"].weight(np.zeros(1))
    if not reached.any():
        return None
    return Curve(np.append(0, grid[reached]), np.append(0, total[reached] / near[reached]))
