"""Answers that lean on values which no price reached say so, and the others keep quiet."""

import numpy as np
import pytest
from scipy import stats

import auctionbook as ab

VALUES = stats.uniform(10, 10)
ESTIMATORS = {
    "ascending": (ab.simulate.ascending, ab.fit_ascending, {}),
    "dutch": (ab.simulate.dutch, ab.fit_dutch, {"by": None}),
    "least_squares": (ab.simulate.ascending, ab.fit_least_squares, {"family": "uniform"}),
}


@pytest.fixture(scope="module", params=[(n, p) for n in ESTIMATORS for p in (False, True)], ids=str)
def crowded(request):
    """A distribution from auctions of 20 or 25 bidders, and whether they are procurements."""
    (simulate, estimator, options), rule = ESTIMATORS[request.param[0]], request.param[1]
    table = simulate(VALUES, n_auctions=2000, n_bidders=[20, 25], procurement=rule, rng=0)
    with pytest.warns(ab.ModelWarning, match="only the keenest"):
        fit = estimator(table, procurement=rule, **options)
    # The lowest of 2,000 prices lies near the rank (1 / 2,000) ** (1 / 20) = 0.68.
    assert fit.checks().loc["extrapolation", "statistic"] == pytest.approx(0.68, abs=0.1)
    return fit.distribution, rule


@pytest.mark.parametrize("question", [ab.revenue, ab.solve_first_price])
def test_a_smaller_market_warns(crowded, question):
    dist, procurement = crowded
    with pytest.warns(ab.ModelWarning, match="With 2 bidders") as caught:
        question(dist, 2, procurement=procurement)
    assert caught[0].message.check == "extrapolation"


def test_the_market_that_was_seen_does_not(crowded):
    dist, procurement = crowded
    truth = ab.revenue(VALUES, 22, procurement=procurement)
    assert ab.revenue(dist, 22, procurement=procurement) == pytest.approx(truth, rel=0.01)


def test_nor_does_a_reserve_that_shuts_the_unseen_out(crowded):
    dist, procurement = crowded
    rules = {"reserve": 11.5 if procurement else 18.5, "procurement": procurement}
    assert ab.revenue(dist, 2, **rules) == pytest.approx(ab.revenue(VALUES, 2, **rules), rel=0.15)


def test_a_best_reserve_among_the_unseen_warns(crowded):
    dist, procurement = crowded
    with pytest.warns(ab.ModelWarning, match="whom the data do not reach"):
        ab.optimal_reserve(dist, 2, outside_option=30 * procurement, procurement=procurement)


def test_the_middle_draw_warns(crowded):
    with pytest.warns(ab.ModelWarning, match="partly a guess"):
        ab.order_statistic(crowded[0], 5, rank=3)


def test_a_far_larger_market_warns():
    fit = ab.fit_first_price(ab.simulate.first_price(VALUES, n_auctions=50, n_bidders=2, rng=0))
    with pytest.warns(ab.ModelWarning, match="With 500 bidders"):
        ab.revenue(fit.distribution, 500)


@pytest.mark.parametrize("summary", ["mean", "median", "var", "std"])
def test_summaries_match_the_truth_and_warn_of_a_guess(summary):
    truth = stats.gamma(3, loc=1e6)
    sample = truth.ppf((np.arange(20_000) + 0.5) / 20_000)
    found = getattr(ab.smoothing.EstimatedDistribution(sample), summary)()
    assert found == pytest.approx(getattr(truth, summary)(), abs=0.02)
    with pytest.warns(ab.ModelWarning, match="guess"):
        getattr(ab.smoothing.EstimatedDistribution(sample, seen=(0.6, 1)), summary)()


def test_censored_shares_count_at_their_limits():
    sample = np.linspace(2, 8, 601)
    dist = ab.smoothing.EstimatedDistribution(
        sample, censored_below=(2, 0.1), censored_above=(8, 0.3)
    )
    clipped = np.clip(np.linspace(1, 11, 100_001), 2, 8)
    with pytest.warns(ab.ModelWarning, match="40% .* a bound"):
        found = [dist.mean(), dist.var()]
    assert found == pytest.approx([clipped.mean(), clipped.var()], rel=1e-3)


def test_a_family_has_the_same_summaries():
    sales = ab.simulate.ascending(stats.norm(30, 4), n_auctions=20_000, n_bidders=[2, 6], rng=0)
    dist = ab.fit_least_squares(sales, family="normal").distribution
    assert [dist.median(), dist.var()] == pytest.approx([30, 16], rel=0.05)
