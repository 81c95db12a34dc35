import numpy as np
import pytest
from scipy import stats

import auctionbook as ab


@pytest.mark.parametrize(
    ("dist", "n", "rank", "mean"),
    [
        (stats.uniform(), 5, 2, 4 / 6),
        (stats.expon(), 5, 1, 137 / 60),
        (stats.expon(), 5, 5, 1 / 5),
        (stats.norm(), 2, 1, 1 / np.sqrt(np.pi)),
        (stats.pareto(1.1), 2, 2, 2.2 / 1.2),
    ],
)
def test_means_match_closed_forms(dist, n, rank, mean):
    assert ab.order_statistic(dist, n, rank=rank).mean() == pytest.approx(mean, abs=1e-8)


def test_second_highest_matches_its_formulas(rng):
    dist, x = stats.gamma(2), np.linspace(0.1, 6, 20)
    second, F = ab.order_statistic(dist, 4, rank=2), dist.cdf(x)
    np.testing.assert_allclose(second.cdf(x), 4 * F**3 - 3 * F**4)
    np.testing.assert_allclose(second.pdf(x), 12 * F**2 * (1 - F) * dist.pdf(x))
    np.testing.assert_allclose(second.ppf(second.cdf(x)), x)
    sorted_draws = np.sort(dist.rvs((5000, 4), random_state=rng))
    assert stats.ks_2samp(second.rvs(5000, rng), sorted_draws[:, -2]).pvalue > 0.001


def test_impossible_requests_raise():
    with pytest.raises(ab.DataError, match="between 1 and"):
        ab.order_statistic(stats.uniform(), 3, rank=4)
    with pytest.raises(ab.ConvergenceError):
        ab.order_statistic(stats.cauchy(), 3).mean()
