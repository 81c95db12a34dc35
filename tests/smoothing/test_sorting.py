import numpy as np
import pytest

from auctionbook.smoothing.samples import distinct
from auctionbook.smoothing.sorting import sorting_order

SIZE = 2**16  # large enough for the fast route, and a power of two for the bit counts

SAMPLES = {
    "normal": lambda rng: rng.normal(size=SIZE),
    "one short": lambda rng: rng.normal(size=SIZE - 1),
    "ties": lambda rng: rng.integers(-20, 20, SIZE).astype(float),
    "constant": lambda rng: np.ones(SIZE),
    "an outlier that rounds the rest together": lambda rng: np.append(1e300, rng.random(SIZE)),
    "far from zero": lambda rng: 1e12 + rng.random(SIZE),
    "tiny": lambda rng: 1e-310 * rng.random(SIZE),
    "many scales": lambda rng: np.exp(rng.normal(0, 30, SIZE)) * rng.choice([-1, 1], SIZE),
}


@pytest.mark.parametrize("name", SAMPLES)
def test_it_sorts_exactly(name, rng):
    sample = SAMPLES[name](rng)
    order = sorting_order(sample)
    np.testing.assert_array_equal(np.sort(order), np.arange(len(sample)))
    np.testing.assert_array_equal(sample[order], np.sort(sample))


def test_a_large_sample_is_counted_as_numpy_counts_it(rng):
    sample = rng.normal(size=SIZE).round(3)
    values, place, counts = np.unique(sample, return_inverse=True, return_counts=True)
    np.testing.assert_equal(tuple(distinct(sample)), (values, counts, counts.cumsum(), place))
