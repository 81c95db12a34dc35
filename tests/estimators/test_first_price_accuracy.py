import numpy as np
import pytest
from scipy import stats

import auctionbook as ab
from tests.support import TwoHumps, relative_error

BOUNDED = {
    "uniform": stats.uniform(2, 3),
    "skewed right": stats.beta(1.3, 7),
    "skewed left": stats.beta(6, 1.2),
    "falling": stats.truncexpon(5),
    "bell": stats.truncnorm(-3, 3, loc=5),
    "two humps": TwoHumps(),
}


@pytest.mark.parametrize("name", BOUNDED)
@pytest.mark.parametrize("procurement", [False, True])
@pytest.mark.filterwarnings("ignore:.*costs are negative")
def test_error_is_under_twelve_percent_with_3000_auctions(name, procurement):
    for n in (2, 3, 6):
        bids = ab.simulate.first_price(
            BOUNDED[name], n_auctions=3000, n_bidders=n, procurement=procurement, rng=n
        )
        assert relative_error(ab.fit_first_price(bids, procurement=procurement), bids) < 0.12


def test_error_falls_as_the_sample_grows(rng):
    def error(size):
        bids = ab.simulate.first_price(stats.beta(2, 5), n_auctions=size, n_bidders=3, rng=rng)
        return relative_error(ab.fit_first_price(bids), bids)

    small, medium, large = (
        np.mean([error(size) for _ in range(4)]) for size in (200, 2000, 20_000)
    )
    assert large < 0.7 * medium < 0.49 * small


@pytest.mark.parametrize("seed", range(5))
def test_top_value_among_two_uniform_bidders_is_near_one(seed):
    bids = ab.simulate.first_price(stats.uniform(), n_auctions=3000, n_bidders=2, rng=seed)
    assert ab.fit_first_price(bids).pseudo_values.max() == pytest.approx(1, abs=0.15)
    assert ab.fit_first_price(bids, method="paper").pseudo_values.max() == pytest.approx(
        1.5, abs=0.2
    )


@pytest.mark.parametrize("n", [2, 3, 6])
@pytest.mark.parametrize("seed", range(4))
def test_top_lognormal_value_is_of_the_right_order(n, seed):
    bids = ab.simulate.first_price(stats.lognorm(0.75), n_auctions=2000, n_bidders=n, rng=seed)
    assert 1 / 4 < ab.fit_first_price(bids).pseudo_values.max() / bids["value"].max() < 4


def test_each_number_of_bidders_is_its_own_game():
    dist = stats.beta(2, 3)
    bids = ab.simulate.first_price(dist, n_auctions=8000, n_bidders=[2, 6], rng=0)
    fit, duels = ab.fit_first_price(bids), bids[bids["n_bidders"] == 2]
    np.testing.assert_allclose(
        fit.pseudo_values[duels.index], ab.fit_first_price(duels).pseudo_values
    )
    assert list(fit.distributions) == [2, 6]
    for estimate in [fit.distribution, *fit.distributions.values()]:
        assert ab.compare_values(estimate, dist)["ks"] < 0.03


def test_known_risk_aversion():
    bids = ab.simulate.first_price(stats.beta(2, 3), n_auctions=3000, n_bidders=3, crra=0.6, rng=0)
    assert relative_error(ab.fit_first_price(bids, crra=0.6), bids) < 0.05
    assert relative_error(ab.fit_first_price(bids), bids) > 0.4


def test_an_estimate_serves_as_a_distribution():
    dist = stats.beta(2, 3)
    estimate = ab.fit_first_price(
        ab.simulate.first_price(dist, n_auctions=5000, n_bidders=3, rng=0)
    ).distribution
    assert ab.revenue(estimate, 5) == pytest.approx(ab.revenue(dist, 5), rel=0.02)
    assert ab.optimal_reserve(estimate, 3) == pytest.approx(1 / 3, abs=0.05)
    again = ab.simulate.first_price(estimate, n_auctions=200, n_bidders=4, rng=1)
    np.testing.assert_allclose(
        again["bid"], ab.solve_first_price(dist, 4).bid(again["value"]), atol=0.02
    )
