import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest
from scipy import stats

import auctionbook as ab
from tests.support import TwoHumps

SKEWED = stats.beta(2, 5)
SALES = ab.simulate.ascending(SKEWED, n_auctions=3000, n_bidders=[2, 3, 5], rng=0)


def error(estimate, truth, lowest=0.1, highest=0.9):
    ranks = np.linspace(lowest, highest, 81)
    return np.abs(estimate.cdf(truth.ppf(ranks)) - ranks).max()


@pytest.mark.parametrize(
    ("dist", "n"), [(SKEWED, [2, 3]), (stats.lognorm(0.7), 4), (TwoHumps(), [2, 6])]
)
def test_within_a_hundredth_at_100_000_auctions(dist, n):
    sales = ab.simulate.ascending(dist, n_auctions=100_000, n_bidders=n, rng=0)
    fit = ab.fit_ascending(sales[["price", "n_bidders"]])
    assert error(fit.distribution, dist) < min(
        0.01, error(ab.fit_ascending(sales.head(200)).distribution, dist) / 3
    )


def test_each_size_and_the_density():
    fit = ab.fit_ascending(
        ab.simulate.ascending(SKEWED, n_auctions=100_000, n_bidders=[2, 3], rng=0)
    )
    for found in fit.distributions.values():
        assert error(found, SKEWED) < 0.01
        assert np.allclose(found.pdf([0.15, 0.3, 0.45]), SKEWED.pdf([0.15, 0.3, 0.45]), rtol=0.1)


def test_a_small_sample_s_density_does_not_follow_the_noise(rng):
    x, misses = SKEWED.ppf(np.linspace(0.1, 0.9, 60)), []
    for _ in range(30):
        sales = ab.simulate.ascending(SKEWED, n_auctions=80, n_bidders=2, rng=rng)
        misses.append(np.abs(ab.fit_ascending(sales).distribution.pdf(x) / SKEWED.pdf(x) - 1))
    assert np.mean(misses) < 0.35


def test_a_reserve_covariates_and_procurement(rng):
    size = {"n_auctions": 50_000, "n_bidders": [2, 4], "rng": 0}
    fit = ab.fit_ascending(ab.simulate.ascending(SKEWED, reserve=0.2, **size), reserve=0.2)
    assert error(fit.distribution, SKEWED, SKEWED.cdf(0.2)) < 0.015
    assert fit.tests()["p_value"].item() > 0.001
    lots = pd.DataFrame({"s": rng.normal(size=50_000)})
    costs = ab.simulate.ascending(
        SKEWED, covariates=lots, coefficients={"s": 0.5}, procurement=True, **size
    )
    fit = ab.fit_ascending(costs, covariates="s", procurement=True)
    assert error(fit.distribution, SKEWED) < 0.015
    assert fit.coefficients["s"] == pytest.approx(0.5, abs=0.01)


@pytest.mark.parametrize("lineup", [{}, {"strong": [1, 2], "weak": [2, 2, 1]}])
def test_groups_from_the_winners_names(lineup):
    groups = {"strong": stats.beta(3, 2), "weak": stats.beta(2, 3)}
    sales = ab.simulate.ascending(groups, n_auctions=60_000, n_bidders=lineup, rng=0)
    fit = ab.fit_ascending(sales, by="group")
    assert max(error(fit.distributions[g], dist, 0.2) for g, dist in groups.items()) < 0.02


@pytest.mark.filterwarnings("ignore::auctionbook.ModelWarning")
def test_the_test_of_equal_values_has_size_and_power():
    tables = [
        ab.simulate.ascending(SKEWED, n_auctions=480, n_bidders=[2, 3], rng=s) for s in range(100)
    ]
    assert (
        0 < np.mean([ab.fit_ascending(t).tests()["p_value"].item() < 0.05 for t in tables]) < 0.12
    )
    with pytest.warns(ab.ModelWarning, match="Values differ between numbers"):
        ab.fit_ascending(SALES.eval("price = price * (1 + n_bidders / 10)"))


def test_reports_and_the_bootstrap():
    fit = ab.fit_ascending(SALES.sample(frac=1, random_state=0))
    pd.testing.assert_frame_equal(fit.summary(), ab.fit_ascending(SALES).summary())
    assert fit.summary()["seen_from"].is_monotonic_increasing
    assert "3,000 prices" in repr(fit)
    assert len(fit.plot().lines) == 3
    plt.close("all")
    band = fit.bootstrap(draws=40, rng=0, level=0.99, progress=False).band([0.3, 0.7])
    assert (band["lower"] < SKEWED.ppf(band.index)).all() and (
        SKEWED.ppf(band.index) < band["upper"]
    ).all()


@pytest.mark.parametrize(
    ("sales", "options", "message"),
    [
        (SALES.head(5), {}, "At least 10 prices"),
        (SALES.assign(n_bidders=1), {}, "one bidder"),
        (SALES, {"reserve": 0.5}, "below the reserve"),
        (SALES.assign(group="a"), {"by": "group"}, "'n_a' is missing"),
        (SALES.assign(group="a", n_a=2), {"by": "group"}, "do not fit n_bidders"),
        (SALES.assign(c=1), {"covariates": "c"}, "collinear"),
    ],
)
def test_bad_input(sales, options, message):
    with pytest.raises(ab.DataError, match=message):
        ab.fit_ascending(sales, **options)


@pytest.mark.parametrize("procurement", [False, True])
def test_a_forgotten_reserve_warns(procurement):
    rules = {"reserve": 0.5, "procurement": procurement}
    sales = ab.simulate.ascending(stats.uniform(), n_auctions=500, n_bidders=3, rng=0, **rules)
    with pytest.warns(ab.ModelWarning, match=r"exactly the price 0\.5.*reserve="):
        ab.fit_ascending(sales, procurement=procurement)
