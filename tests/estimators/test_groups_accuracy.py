import numpy as np
import pandas as pd
import pytest
from scipy import special, stats

import auctionbook as ab
from tests.support import cdf_error, relative_error, uniforms

PAIR = uniforms(4 / 3, 4 / 5)
BETAS = {"strong": stats.beta(3, 2), "weak": stats.beta(2, 3)}
formats = pytest.mark.parametrize(
    ("simulate", "fit", "target"),
    [(ab.simulate.first_price, ab.fit_asymmetric, 0.03), (ab.simulate.dutch, ab.fit_dutch, 0.035)],
    ids=["sealed", "dutch"],
)
DESIGNS = {
    "the paper's": (PAIR, None, {}),
    "three times as strong": (uniforms(3, 1), None, {}),
    "betas": (BETAS, None, {}),
    "a weak group that stops early": (uniforms(2, 1), {"strong": 2}, {}),
    "several line-ups": (PAIR, {"strong": [1, 1, 2, 0], "weak": [1, 2, 1, 3]}, {}),
    "three groups": ({**BETAS, "flat": stats.uniform()}, None, {}),
    "risk aversion": (PAIR, None, {"crra": {"weak": 0.5}}),
    "reserve": (BETAS, {"weak": 2}, {"reserve": 0.3}),
    "procurement": (
        {"strong": stats.beta(2, 3, loc=1), "weak": stats.beta(3, 2, loc=1)},
        {"weak": 2},
        {"procurement": True, "reserve": 1.8},
    ),
}


@formats
@pytest.mark.parametrize("design", DESIGNS)
def test_each_cdf_is_close_with_100_000_auctions(simulate, fit, target, design):
    truth, n_bidders, options = DESIGNS[design]
    bids = simulate(truth, n_auctions=100_000, n_bidders=n_bidders, rng=0, **options)
    assert cdf_error(fit(bids.drop(columns="value"), **options), truth) < target


@formats
def test_error_falls_as_the_sample_grows(simulate, fit, target):
    bids = simulate(BETAS, n_auctions=120_000, rng=1)
    errors = []
    for size in (500, 30_000):
        samples = [bids[bids["auction"] // size == i] for i in range(4)]
        errors.append(np.mean([cdf_error(fit(sample), BETAS) for sample in samples]))
    assert errors[1] < min(errors[0] / 2, target)


@formats
@pytest.mark.parametrize("kept", [["n_bidders"], ["n_strong", "n_weak", "n_bidders"]])
def test_a_reserve_gives_shares_and_truncated_distributions(simulate, fit, target, kept):
    bids = simulate(PAIR, n_auctions=60_000, n_bidders={"weak": [1, 3]}, reserve=0.4, rng=0)
    found = fit(bids[["auction", "group", "bid", *kept]], reserve=0.4)
    assert found.screened_share.to_dict() == pytest.approx({"strong": 0.3, "weak": 0.5}, abs=0.01)
    for group, top in [("strong", 4 / 3), ("weak", 4 / 5)]:
        assert found.distributions[group].cdf(0.4) == found.screened_share[group]
        halfway = found.truncated_distributions[group].cdf((0.4 + top) / 2)
        assert halfway == pytest.approx(0.5, abs=target)
    # Two strong and four weak bidders in every two auctions.
    assert found.distribution.cdf(0.6) == pytest.approx((0.45 + 2 * 0.75) / 3, abs=target)


@formats
def test_covariates(simulate, fit, target, rng):
    lots = pd.DataFrame({"size": rng.normal(size=30_000)})
    lots -= lots.mean()
    turnout = {"weak": 1 + (lots["size"] > 0)}
    bids = simulate(
        BETAS,
        n_auctions=30_000,
        n_bidders=turnout,
        covariates=lots,
        coefficients={"size": 0.5},
        rng=rng,
    )
    found = fit(bids, covariates="size")
    assert found.coefficients["size"] == pytest.approx(0.5, abs=0.02)
    assert cdf_error(found, BETAS) < target


def test_by_bidder():
    bids = ab.simulate.first_price(PAIR, n_auctions=20_000, n_bidders={"weak": 2}, rng=0)
    found = ab.fit_asymmetric(bids, by="bidder")
    assert cdf_error(found, {0: PAIR["strong"], 1: PAIR["weak"], 2: PAIR["weak"]}) < 0.03
    assert relative_error(found, bids) < 0.1


@pytest.mark.parametrize("reserve", [None, 0.3])
def test_one_sealed_group_is_the_symmetric_estimator(reserve):
    bids = ab.simulate.first_price(
        stats.beta(2, 3), n_auctions=900, n_bidders=[2, 4], reserve=reserve, rng=0
    )
    options = {"reserve": reserve, "bandwidth": 0.1}  # with a bandwidth, both fit local lines
    expected = ab.fit_first_price(bids, **options).pseudo_values
    np.testing.assert_allclose(ab.fit_asymmetric(bids, by=None, **options).pseudo_values, expected)


def test_one_dutch_group_is_the_symmetric_estimator_from_winning_bids():
    bids = ab.simulate.dutch(stats.beta(2, 3), n_auctions=5000, n_bidders=3, rng=0).assign(
        group="a"
    )
    found, prices = ab.fit_dutch(bids), bids["bid"].dropna().sort_values()
    ranks = (np.arange(5000) + 0.5) / 5000
    slope = ab.smoothing.quantile_density(prices, ranks)["slope"].to_numpy()
    values = found.pseudo_values[prices.index].to_numpy()
    middle = slice(50, 4500)
    np.testing.assert_allclose(values[middle], (prices + 3 / 2 * ranks * slope)[middle], rtol=0.01)
    np.testing.assert_allclose(found.distributions["a"].cdf(values), ranks ** (1 / 3), atol=0.015)


def test_the_unseen_share_is_that_below_the_lowest_winner():
    bids = ab.simulate.dutch(stats.uniform(), n_auctions=1000, n_bidders=8, rng=0)
    expected = special.gamma(1 + 1 / 8) * 1000 ** (-1 / 8)
    found = ab.fit_dutch(bids, by=None).summary().loc["all", "share_beyond"]
    assert found == pytest.approx(expected, abs=0.015)


def test_a_ticking_clock():
    bids = ab.simulate.dutch(PAIR, n_auctions=50_000, rng=0).round({"bid": 2})
    assert cdf_error(ab.fit_dutch(bids), PAIR) < 0.035
