import matplotlib
import numpy as np
import pytest
from hypothesis import settings
from scipy import stats

import auctionbook as ab
from tests.installing import install_wheel
from tools.real_data import require_data

# These need a built site or an installed wheel, so `make browser` and `make newest` name them.
collect_ignore = ["browser", "wheel"]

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
    require_data()


@pytest.fixture(scope="session")
def installed(tmp_path_factory):
    """The folder into which a wheel was installed. Put it on PYTHONPATH to use that copy."""
    return install_wheel(tmp_path_factory.mktemp("wheel"))
