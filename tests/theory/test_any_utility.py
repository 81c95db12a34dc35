import numpy as np
import pandas as pd
import pytest
from scipy import stats

import auctionbook as ab


def cara(x):
    return -np.expm1(-3 * x)


@pytest.mark.parametrize(
    ("dist", "options"),
    [
        (stats.uniform(), {}),
        (stats.beta(2, 5, loc=100), {}),
        (stats.lognorm(0.6, scale=1e5), {"reserve": 8e4}),
        (stats.norm(10, 2), {}),
        (stats.beta(3, 2), {"procurement": True}),
    ],
)
@pytest.mark.parametrize(("n", "crra"), [(2, 0), (5, 0.7)])
def test_a_power_utility_gives_the_closed_form(dist, options, n, crra):
    values = dist.ppf(np.linspace(0.001, 0.999, 50))
    solved = ab.solve_first_price(dist, n, utility=lambda x: x ** (1 - crra), **options)
    exact = ab.solve_first_price(dist, n, crra=crra, **options).bid(values)
    assert np.allclose(solved.bid(values), exact, atol=1e-6 * dist.std(), rtol=0, equal_nan=True)
    made = ~np.isnan(exact)
    assert np.allclose(solved.inverse(exact[made]), values[made], atol=2e-3 * dist.std(), rtol=0)


def test_cara_bids_are_best_responses():
    dist, mimicked = stats.beta(2, 3), np.linspace(0.001, 0.999, 4000)
    solved = ab.solve_first_price(dist, 3, utility=cara)
    for value in (0.1, 0.5, 0.9):
        payoff = cara(value - solved.bid(mimicked)) * dist.cdf(mimicked) ** 2
        assert mimicked[payoff.argmax()] == pytest.approx(value, abs=5e-4)


def test_the_simulator_solves_each_size_of_lot_and_selects_the_format(rng):
    lots = pd.DataFrame({"s": rng.normal(size=2000)})
    design = {"covariates": lots, "coefficients": {"s": 1}, "selection": 1, "sealed_share": 0.25}
    ascending, sealed = ab.simulate.two_formats(
        stats.beta(2, 3), n_auctions=2000, n_bidders=3, utility=cara, rng=0, **design
    )
    assert (len(ascending), len(sealed)) == (1500, 1500)
    assert ascending["s"].mean() > sealed["s"].mean() + 0.8
    for _, row in sealed.head(9).iloc[::3].iterrows():
        own = ab.solve_first_price(stats.beta(2, 3, scale=np.exp(row["s"])), 3, utility=cara)
        assert row["bid"] == pytest.approx(own.bid(row["value"]), rel=1e-4)


@pytest.mark.parametrize("utility", [3, np.exp, np.negative, lambda x: 1.0])
def test_a_bad_utility_is_refused(utility):
    with pytest.raises(ab.DataError, match="utility must be"):
        ab.solve_first_price(stats.uniform(), 2, utility=utility)
