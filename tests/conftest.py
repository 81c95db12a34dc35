import os

import matplotlib
import numpy as np
import pytest
from hypothesis import settings
from scipy import stats

import auctionbook as ab

matplotlib.use("Agg")
settings.register_profile("seeded", derandomize=True, database=None, deadline=None, max_examples=20)
settings.load_profile("seeded")


@pytest.fixture
def rng():
    return np.random.default_rng(0)


@pytest.fixture
def bids():
    """Simulated sales with two and four bidders."""
    return ab.simulate.first_price(stats.beta(2, 3), n_auctions=400, n_bidders=[2, 4], rng=0)


@pytest.fixture
def real_data():
    """Skip without the files that cannot ship. If a folder is named, they must be in it."""
    if not os.environ.get("AUCTIONBOOK_DATA"):
        pytest.skip("Set AUCTIONBOOK_DATA to the folder described in book/reference/data.md.")
