"""One coefficient, from markets of different sizes.

At each rank u, the value is Q(u) + θ u Q'(u) / (n - 1) whatever n is, where θ = 1 - c.
Averaged over ranks with a smooth weight, that needs only the gaps between sorted bids, and
no bandwidth. We take three weights, and find the θ at which the sizes agree best.
"""

from dataclasses import dataclass

import numpy as np
from scipy import optimize, stats

from auctionbook._types import Floats
from auctionbook.estimators.crra.risk_aversion import HIGHEST, LOWEST, RiskAversion, rank_weights

_CANDIDATES = np.geomspace(LOWEST, HIGHEST, 200)
_WIDEST_INTERVAL = 0.5
_STRICT_LEVEL = 0.001


@dataclass(frozen=True)
class Moments:
    """One size's weighted means of bids and of markdowns, stacked, and their covariance."""

    means: Floats
    covariance: Floats


def moments(bids: Floats, n: int) -> Moments:
    """Return the integrals of w Q and of w u Q' / (n - 1), for each weight w."""
    ordered, ranks = np.sort(bids), np.arange(1, len(bids)) / len(bids)
    gaps, (weights, slopes) = np.diff(ordered), rank_weights(ranks)
    middles = rank_weights((np.arange(len(bids)) + 0.5) / len(bids))[0]
    means = [middles @ ordered / middles.sum(axis=1), weights * ranks @ gaps / (n - 1)]
    # Integrating by parts, both are integrals of J(u) Q(u). A bid's influence on such a
    # statistic is the integral of J dQ up to its rank.
    against_quantiles = np.vstack([weights, -(weights + ranks * slopes) / (n - 1)])
    influence = np.cumsum(np.pad(against_quantiles * gaps, ((0, 0), (1, 0))), axis=1)
    return Moments(np.concatenate(means), np.cov(influence) / len(bids))


def disagreement(theta: float, sizes: list[Moments]) -> float:
    """Return the chi-square distance between the sizes' weighted mean values."""
    mix = np.kron([1, theta], np.eye(len(sizes[0].means) // 2))
    values = [mix @ size.means for size in sizes]
    precisions = [np.linalg.pinv(mix @ size.covariance @ mix.T) for size in sizes]
    pairs = list(zip(precisions, values, strict=True))
    common = np.linalg.pinv(sum(precisions)) @ sum(p @ v for p, v in pairs)
    return float(sum((v - common) @ p @ (v - common) for p, v in pairs))


def across_sizes(samples: dict[int, Floats]) -> RiskAversion:
    """Estimate θ from each size's bids, by continuously updated minimum distance."""
    sizes = [moments(bids, n) for n, bids in samples.items()]
    profile = np.array([disagreement(theta, sizes) for theta in _CANDIDATES])
    best = int(profile.argmin())
    bounds = _CANDIDATES[[max(best - 1, 0), min(best + 1, len(profile) - 1)]]
    found = optimize.minimize_scalar(
        disagreement, bounds=bounds, args=(sizes,), method="bounded", options={"xatol": 1e-8}
    )
    # Unlike a standard error, this interval stays honest when the profile is nearly flat.
    fitting = np.append(_CANDIDATES[profile <= found.fun + stats.chi2.ppf(0.95, 1)], found.x)
    doubts = []
    if np.ptp(fitting) > _WIDEST_INTERVAL:
        doubts.append(
            f"Risk aversion is weakly identified: a 95% interval for c is "
            f"{np.ptp(fitting):.2f} wide. Supply more auctions, or numbers of "
            "bidders that lie further apart."
        )
    p_value = stats.chi2.sf(found.fun, len(sizes[0].means) // 2 * (len(sizes) - 1) - 1)
    if p_value < _STRICT_LEVEL:
        doubts.append(
            f"The bids reject the model (p = {p_value:.1g}): no c gives every number of bidders "
            "the same values. Better lots may draw more bidders, so add covariates if you can."
        )
    return RiskAversion(np.array([found.x]), doubts)
