import numpy as np
import pytest
from scipy import stats

from auctionbook.smoothing import quantile_density

RANKS = np.linspace(0.01, 0.99, 99)


def test_error_falls_as_the_sample_grows(rng):
    dist, errors = stats.gamma(2), []
    for size in (500, 50_000):
        slopes = [
            quantile_density(dist.rvs(size, random_state=rng), RANKS)["slope"] for _ in range(5)
        ]
        errors.append(np.abs(np.log(np.array(slopes) * dist.pdf(dist.ppf(RANKS)))).mean())
    assert errors[1] < min(errors[0] / 3, 0.03)


def test_no_bias_at_the_ends(rng):
    ends = np.mean([quantile_density(rng.random(2000), [0, 1])["slope"] for _ in range(60)], axis=0)
    np.testing.assert_allclose(ends, 1, atol=0.08)


def test_standard_errors_match_the_spread_across_samples(rng):
    fits = [quantile_density(rng.random(2000), [0.5], bandwidth=0.02).iloc[0] for _ in range(200)]
    slope, error = np.transpose(fits)
    assert error.mean() == pytest.approx(np.log(slope).std(), rel=0.25)


def test_rounding_and_heaping_are_seen_through(rng):
    exact = rng.uniform(0, 20, 4000)
    for sample in (exact.round(), np.where(rng.random(4000) < 0.6, exact.round(), exact)):
        assert quantile_density(sample, RANKS)["slope"].mean() == pytest.approx(20, rel=0.1)


def test_outliers_are_passed_over(rng):
    slope = quantile_density([-50, *rng.random(2000), 7, 1e6], [0, 0.5, 1])["slope"]
    np.testing.assert_allclose(slope, 1, rtol=0.25)
