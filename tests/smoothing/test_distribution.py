import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import integrate, stats

from auctionbook.smoothing import EstimatedDistribution


@given(seed=st.integers(0, 999), size=st.integers(2, 3000), spread=st.floats(0.1, 2))
def test_cdf_and_ppf_are_inverses_that_follow_the_sample(seed, size, spread):
    sample = np.random.default_rng(seed).lognormal(0, spread, size)
    estimate, ranks = EstimatedDistribution(sample), np.linspace(0, 1, 201)
    np.testing.assert_allclose(estimate.cdf(estimate.ppf(ranks)), ranks, atol=1e-7)
    assert stats.kstest(sample, estimate.cdf).statistic <= 0.55 / np.sqrt(size) + 1 / size
    assert estimate.support() == (sample.min(), sample.max())


def test_density_mean_and_draws_agree_with_the_cdf(rng):
    estimate = EstimatedDistribution(rng.beta(2, 5, 3000))
    x = np.linspace(-0.1, 1.1, 100_001)
    area = integrate.cumulative_trapezoid(estimate.pdf(x), x, initial=0)
    np.testing.assert_allclose(area, estimate.cdf(x), atol=1e-4)
    assert estimate.mean() == pytest.approx(integrate.trapezoid(x * estimate.pdf(x), x), abs=1e-4)
    assert stats.kstest(estimate.rvs(5000, random_state=rng), estimate.cdf).pvalue > 0.001


def test_censored_shares_sit_at_the_limits():
    estimate = EstimatedDistribution(
        np.linspace(2, 4, 201), censored_below=(2, 0.2), censored_above=(4, 0.3)
    )
    np.testing.assert_allclose(estimate.cdf([1.9, 2, 3, 4, 4.1]), [0, 0.2, 0.45, 0.7, 1])
    np.testing.assert_allclose(estimate.ppf([0.1, 0.45, 0.9, 1.5]), [2, 3, 4, np.nan])
    assert estimate.mean() == pytest.approx(0.2 * 2 + 0.5 * 3 + 0.3 * 4)
