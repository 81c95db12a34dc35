"""The share of bidders whom a reserve keeps out, and the distribution that it censors."""

from functools import partial

import numpy as np
from scipy import optimize

from auctionbook._types import Floats
from auctionbook.smoothing.distribution import EstimatedDistribution


def screened_shares(mean_present: Floats, potential: Floats) -> tuple[Floats, float]:
    """Return each group's F(r), and the chance that anybody comes.

    The means are over auctions to which somebody came, and must add up to more than 1.
    If that has chance z, a group's mean is n (1 - p) / z, and 1 - z is the product of
    the groups' p^n. Solving these is maximum likelihood for zero-truncated binomials.
    """

    def excess(z: float) -> float:
        with np.errstate(divide="ignore"):
            log_nobody = potential @ np.log1p(-z * mean_present / potential)
        return float(-np.expm1(log_nobody) / z - 1)

    somebody = optimize.brentq(excess, 1e-12, 1, xtol=1e-14)
    return 1 - somebody * mean_present / potential, somebody


def value_distribution(
    sale_values: Floats,
    sign: float,
    reserve: float | None,
    screened_share: float,
    weights: Floats | None = None,
    tolerance: float = 1.0,
    seen: tuple[float, float] = (0.0, 1.0),
) -> EstimatedDistribution:
    """Return the distribution of values or costs, with the screened share at the reserve.

    The data reach the sale's ranks `seen`, among those who meet the reserve.
    """
    seen = seen if sign > 0 else (1 - seen[1], 1 - seen[0])
    follow = partial(EstimatedDistribution, weights=weights, tolerance=tolerance, seen=seen)
    if reserve is None:
        return follow(sign * sale_values)
    values, censored = sign * np.maximum(sale_values, sign * reserve), (reserve, screened_share)
    if sign > 0:
        return follow(values, censored_below=censored)
    return follow(values, censored_above=censored)
