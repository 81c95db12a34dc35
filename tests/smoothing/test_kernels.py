import numpy as np
import pytest
from scipy import integrate, stats

import auctionbook as ab
from auctionbook.smoothing import kernel_density, silverman_bandwidth


@pytest.mark.parametrize("size", [100, 20_000], ids=["summed directly", "on a grid"])
def test_gaussian_kernel_matches_scipy(size, rng):
    sample, points = rng.lognormal(size=size), np.linspace(-1, 8, 400)
    expected = stats.gaussian_kde(sample, 1.06 * size**-0.2)(points)
    np.testing.assert_allclose(kernel_density(sample, points), expected, atol=1e-7)


@pytest.mark.parametrize("kernel", ["gaussian", "epanechnikov", "biweight", "triweight"])
def test_each_kernel_is_a_density_with_its_best_constant(kernel):
    z = np.linspace(-10, 10, 40_001)
    weight = 2 * kernel_density([0, 1000], z, bandwidth=1, kernel=kernel)
    mass, variance, roughness = (
        integrate.simpson(y, x=z) for y in (weight, z**2 * weight, weight**2)
    )
    best = (8 * np.sqrt(np.pi) * roughness / (3 * variance**2)) ** 0.2
    assert mass == pytest.approx(1)
    assert silverman_bandwidth([-1, 0, 1], kernel=kernel) * 3**0.2 == pytest.approx(best, abs=0.006)


@pytest.mark.parametrize("sample", [[], [1, 1], [1, np.nan, 2], [[1, 2], [3, 4]]])
def test_unusable_samples(sample):
    with pytest.raises(ab.DataError, match="A sample"):
        kernel_density(sample, [0])
