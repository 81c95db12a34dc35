"""What the estimators of θ = 1 - c have in common."""

from dataclasses import dataclass

import numpy as np
from scipy import stats

from auctionbook._types import Floats

LOWEST, HIGHEST = 0.01, 4.0  # the default's range for θ, which must be positive
_SHAPES = np.array([[2, 4], [3, 3], [4, 2]])


@dataclass(frozen=True)
class RiskAversion:
    """Each estimate of θ, the factor on a risk-neutral markdown, and reasons for doubt."""

    theta: Floats
    doubts: list[str]
    std_error: Floats | None = None


def rank_weights(ranks: Floats) -> tuple[Floats, Floats]:
    """Return weights for low, middle and high ranks (rows), and their slopes.

    They vanish at both ends, where a few stray bids would otherwise count for much.
    """
    a, b = _SHAPES.T[:, :, None]
    weights = stats.beta.pdf(ranks, a, b)
    return weights, weights * ((a - 1) / ranks - (b - 1) / (1 - ranks))
