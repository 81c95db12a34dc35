import numpy as np
import pytest
from scipy import stats

import auctionbook as ab


def test_two_samples_match_scipy(rng):
    first, second = rng.normal(size=300).round(1), rng.gamma(2, size=200).round(1)
    expected = [
        stats.ks_2samp(first, second).statistic,
        stats.wasserstein_distance(first, second),
        stats.energy_distance(first, second) / np.sqrt(2),
    ]
    np.testing.assert_allclose(ab.compare_values(first, second), expected)


def test_a_sample_against_a_distribution(rng):
    sample = rng.normal(size=300)
    expected = stats.kstest(sample, stats.norm.cdf).statistic
    assert ab.compare_values(sample, stats.norm())["ks"] == pytest.approx(expected)


def test_two_distributions_match_closed_forms():
    found = ab.compare_values(stats.expon(), stats.expon(scale=2))
    np.testing.assert_allclose(found, [1 / 4, 1, np.sqrt(1 / 6)], rtol=1e-4)


def test_missing_entries_are_counted():
    with pytest.warns(ab.ModelWarning, match="1 of the 3 entries of estimated"):
        assert ab.compare_values([1, np.nan, 2], [1, 2])["ks"] == 0


@pytest.mark.parametrize("sample", [[], ["a"], [1, np.inf]])
def test_unusable_samples(sample):
    with pytest.raises(ab.DataError, match="truth"):
        ab.compare_values([1, 2], sample)
