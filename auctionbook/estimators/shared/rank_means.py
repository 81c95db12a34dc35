"""Mean values at low, middle and high ranks, from the bids and without a bandwidth.

At each rank u, the value is Q(u) + θ u Q'(u) / (n - 1), where θ = 1 - c. Averaged over ranks
with a smooth weight, that needs only the gaps between sorted bids.
"""

from dataclasses import dataclass, replace

import numpy as np
from scipy import special

from auctionbook._types import Floats

_SHAPES = np.array([[2, 4], [3, 3], [4, 2]])
WEIGHTS = len(_SHAPES)


def rank_weights(ranks: Floats) -> tuple[Floats, Floats]:
    """Return beta densities for low, middle and high ranks (rows), and their slopes.

    They vanish at both ends, where a few stray bids would otherwise count for much.
    """
    a, b = _SHAPES.T[:, :, None]
    weights = ranks ** (a - 1) * (1 - ranks) ** (b - 1) / special.beta(a, b)
    return weights, weights * ((a - 1) / ranks - (b - 1) / (1 - ranks))


def _means(ordered: Floats) -> Floats:
    weights = rank_weights((np.arange(len(ordered)) + 0.5) / len(ordered))[0]
    return weights @ ordered / weights.sum(axis=1)


@dataclass(frozen=True)
class Moments:
    """One size's weighted means of bids and of markdowns, stacked, and their covariance."""

    means: Floats
    covariance: Floats
    quartile_range: float  # of the bids

    def values(self, theta: float) -> Floats:
        """Return the weighted means of values."""
        return self.means[:WEIGHTS] + theta * self.means[WEIGHTS:]

    def with_values(self, values: Floats, theta: float) -> "Moments":
        """Return the same, but with the markdowns that lead to these values."""
        bids = self.means[:WEIGHTS]
        return replace(self, means=np.append(bids, (_means(np.sort(values)) - bids) / theta))


def moments(bids: Floats, n: int, most: int | None = None) -> Moments:
    """Return the integrals of w Q and of w u Q' / (n - 1), from at `most` so many quantiles."""
    ordered = np.sort(bids)
    if most is not None and len(bids) > most:
        ordered = ordered[((np.arange(most) + 0.5) * len(bids) / most).astype(np.intp)]
    ranks = np.arange(1, len(ordered)) / len(ordered)
    gaps, (weights, slopes) = np.diff(ordered), rank_weights(ranks)
    means = np.append(_means(ordered), weights * ranks @ gaps / (n - 1))
    # Integrating by parts, both are integrals of J(u) Q(u). A bid's influence on such a
    # statistic is the integral of J dQ up to its rank.
    against_quantiles = np.vstack([weights, -(weights + ranks * slopes) / (n - 1)])
    influence = np.cumsum(np.pad(against_quantiles * gaps, ((0, 0), (1, 0))), axis=1)
    quartile_range = ordered[3 * len(ordered) // 4] - ordered[len(ordered) // 4]
    return Moments(means, np.cov(influence) / len(bids), quartile_range)


def disagreement(theta: float, sizes: list[Moments]) -> float:
    """Return the chi-square distance between the sizes' weighted mean values."""
    mix = np.kron([1, theta], np.eye(WEIGHTS))
    pairs = [(np.linalg.pinv(mix @ one.covariance @ mix.T), one.values(theta)) for one in sizes]
    common = np.linalg.pinv(sum(p for p, _ in pairs)) @ sum(p @ v for p, v in pairs)
    return float(sum((v - common) @ p @ (v - common) for p, v in pairs))
