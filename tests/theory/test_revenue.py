from types import SimpleNamespace

import numpy as np
import pytest
from scipy import stats

import auctionbook as ab
from tests.support import TwoHumps

UNIFORM = stats.uniform()


@pytest.mark.parametrize("n", [1, 2, 3, 10])
def test_uniform_revenue_at_every_reserve(n):
    r = np.linspace(0, 1, 11)
    exact = (n - 1) / (n + 1) + r**n - 2 * n / (n + 1) * r ** (n + 1) + 0.2 * r**n
    np.testing.assert_allclose(
        ab.revenue(UNIFORM, n, reserve=r, outside_option=0.2), exact, atol=1e-10
    )


@pytest.mark.parametrize(
    ("dist", "options", "exact"),
    [
        (stats.norm(), {"n_bidders": 2}, -1 / np.sqrt(np.pi)),
        (stats.expon(), {"n_bidders": 3}, 1 / 2 + 1 / 3),
        (stats.expon(), {"n_bidders": 3, "procurement": True}, 1 / 3 + 1 / 2),
        (UNIFORM, {"n_bidders": 3, "crra": 0.5}, 0.8 * 0.75),
        (UNIFORM, {"n_bidders": 3, "crra": 1 / 3}, 0.75 * 0.75),  # where k = n
        (UNIFORM, {"n_bidders": 3, "reserve": -4}, 0.5),
        (UNIFORM, {"n_bidders": 3, "reserve": 4, "outside_option": 0.1}, 0.1),
    ],
)
def test_closed_forms(dist, options, exact):
    assert ab.revenue(dist, **options) == pytest.approx(exact, abs=1e-8)


@pytest.mark.parametrize("procurement", [False, True])
def test_revenue_is_the_mean_of_simulated_prices(procurement):
    game = {"n_bidders": 3, "reserve": 1.5, "crra": 0.4, "procurement": procurement}
    bids = ab.simulate.first_price(stats.gamma(2), n_auctions=40_000, rng=0, **game)
    prices = bids.groupby("auction")["bid"].agg("min" if procurement else "max")
    prices = prices.reindex(range(40_000), fill_value=0.7)
    expected = ab.revenue(stats.gamma(2), outside_option=0.7, **game)
    assert prices.mean() == pytest.approx(expected, abs=4 * prices.sem())


@pytest.mark.parametrize("n", [1, 2, 10, 2000])
@pytest.mark.parametrize(
    ("dist", "options", "exact"),
    [
        (UNIFORM, {}, 0.5),
        (stats.expon(scale=2), {"outside_option": 1}, 3),
        (stats.beta(2, 3), {}, 1 / 3),
        (UNIFORM, {"procurement": True, "outside_option": 0.8}, 0.4),
        (stats.uniform(5, 1), {}, 5),
        (UNIFORM, {"outside_option": 3}, 1),
    ],
)
def test_optimal_reserve_closed_forms(dist, options, exact, n):
    assert ab.optimal_reserve(dist, n, **options) == pytest.approx(exact, abs=1e-8)


@pytest.mark.parametrize(("n", "crra"), [(2, 0), (6, 0), (2, 0.3), (3, 0.8)])
def test_no_reserve_on_a_grid_beats_the_optimum(n, crra):
    best = ab.optimal_reserve(TwoHumps(), n, crra=crra)
    earned = ab.revenue(TwoHumps(), n, reserve=[best, *np.linspace(0, 1, 501)], crra=crra)
    assert earned[0] >= earned.max() - 1e-10


def test_a_buyer_must_state_an_outside_option():
    with pytest.raises(ab.DataError, match="outside_option"):
        ab.optimal_reserve(UNIFORM, 2, procurement=True)


@pytest.mark.parametrize("tail", [0.8, 1])
def test_no_reserve_is_best_in_a_very_long_tail(tail):
    with pytest.raises(ab.ConvergenceError, match="no reserve is best"):
        ab.optimal_reserve(stats.pareto(tail), 2)


def test_an_optimum_in_an_estimates_far_tail_warns(rng):
    estimate = ab.smoothing.EstimatedDistribution([*rng.random(1000), *rng.uniform(900, 1000, 5)])
    with pytest.warns(ab.ModelWarning, match="most extreme estimates"):
        assert ab.optimal_reserve(estimate, 2) > 100


def test_a_users_bare_formulas_serve_as_a_distribution():
    square = SimpleNamespace(cdf=np.square, pdf=lambda x: 2 * x, ppf=np.sqrt)
    np.testing.assert_allclose(ab.revenue(square, 2, reserve=[-1, 1.5]), [8 / 15, 0], atol=1e-10)
    pareto = SimpleNamespace(
        cdf=lambda x: 1 - x**-2.0, pdf=lambda x: 2 * x**-3.0, ppf=lambda q: (1 - q) ** -0.5
    )
    assert ab.revenue(pareto, 2) == pytest.approx(4 / 3)
