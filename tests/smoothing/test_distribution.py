import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import integrate, interpolate, stats

from auctionbook.smoothing import EstimatedDistribution
from auctionbook.smoothing.distribution import _increasing_spline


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
    with pytest.warns(UserWarning, match="a bound"):
        assert estimate.mean() == pytest.approx(0.2 * 2 + 0.5 * 3 + 0.3 * 4)


@given(seed=st.integers(0, 999), size=st.integers(2, 12))
def test_the_spline_is_scipys_but_for_its_ends(seed, size):
    points, shares = np.random.default_rng(seed).lognormal(size=(2, size)).cumsum(axis=1)
    slopes = interpolate.PchipInterpolator(points, shares)(points, 1)
    chords = np.diff(shares) / np.diff(points)
    slopes[[0, -1]] = np.maximum(slopes[[0, -1]], chords[[0, -1]] / 20)
    x = np.linspace(points[0], points[-1], 200)
    expected = interpolate.CubicHermiteSpline(points, shares, slopes)(x)
    np.testing.assert_allclose(_increasing_spline(points, shares)(x), expected)


@pytest.mark.parametrize("tolerance", [0.25, 0.5, 1])
def test_it_stays_within_its_tolerance(tolerance, rng):
    sample = np.sort(rng.gamma(2, size=500))
    ranks = (np.arange(len(sample)) + 0.5) / len(sample)
    miss = EstimatedDistribution(sample, tolerance=tolerance).cdf(sample) - ranks
    worst = np.abs(miss / np.sqrt(ranks * (1 - ranks) / len(sample)))[1:-1].max()
    assert tolerance / 2 < worst <= tolerance
