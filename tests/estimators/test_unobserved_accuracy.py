"""Estimates for lots with a hidden part, against simulated truths and the field files."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import auctionbook as ab
from tests.support import winning_bids

OWN, LOTS = stats.beta(2, 4, loc=0.5), stats.gamma(2, loc=0.5, scale=0.25)
simulate = ab.simulate.unobserved_heterogeneity


def true_margin(bids, procurement=False):
    return ((bids["value"] - bids["bid"]).abs() / bids["bid" if procurement else "value"]).median()


def true_share(bids):
    won = winning_bids(bids)
    return 1 - won["bid"].sum() / won["value"].sum()


@pytest.fixture(scope="module")
def sales():
    return simulate(OWN, LOTS, n_auctions=2000, n_bidders=[2, 3, 5], rng=0)


@pytest.fixture(scope="module")
def fit(sales):
    return ab.fit_unobserved_heterogeneity(sales[["auction", "bid"]])


def test_a_hidden_level_no_longer_inflates_margins(sales, fit):
    with pytest.warns(ab.ModelWarning, match="use fit_unobserved_heterogeneity"):
        plain = ab.fit_first_price(sales)
    assert plain.margins.median() > 1.4 * true_margin(sales)
    assert fit.factors == "level"
    assert fit.summary().loc["all", "median_margin"] == pytest.approx(true_margin(sales), rel=0.08)
    assert fit.margins.median() == pytest.approx(true_margin(sales), rel=0.12)
    assert fit.winners_share == pytest.approx(true_share(sales), rel=0.12)


def test_pseudo_values_are_expectations(sales, fit):
    markdown, expected = sales["value"] - sales["bid"], fit.pseudo_values - sales["bid"]
    assert stats.linregress(expected, markdown).slope == pytest.approx(1, abs=0.15)


def test_the_common_share_and_the_typical_lot(fit):
    between = LOTS.var() * OWN.mean() ** 2
    share = between / (between + LOTS.moment(2) * OWN.var())
    assert fit.common_share == pytest.approx(share, abs=0.04)
    ranks = [0.1, 0.5, 0.9]
    assert fit.distributions[3].ppf(ranks) == pytest.approx(
        LOTS.median() * OWN.ppf(ranks), rel=0.05
    )


def test_revenue_averages_the_known_formula_over_lots(fit):
    lots, reserves = LOTS.ppf((np.arange(40) + 0.5) / 40), np.array([0, 0.6, 0.9, 1.2])
    each = [y * ab.revenue(OWN, 2, reserve=reserves / y, outside_option=0.5 / y) for y in lots]
    unsold = np.mean([OWN.cdf(reserves / y) ** 2 for y in lots], axis=0)
    found = fit.revenue(reserves, outside_option=0.5, n_bidders=2)
    assert found["revenue"].to_numpy() == pytest.approx(np.mean(each, axis=0), rel=0.04)
    assert found["unsold"].to_numpy() == pytest.approx(unsold, abs=0.04)


def test_the_best_reserve_beats_a_grid(fit):
    best = fit.optimal_reserve(outside_option=0.5)
    found = fit.revenue([best, *np.linspace(0, 3, 61)], outside_option=0.5)["revenue"]
    assert found.iloc[0] >= found.max() - 1e-6
    with pytest.warns(ab.ModelWarning, match="most extreme") as caught:
        fit.optimal_reserve(outside_option=5)
    assert caught[0].message.check == "extrapolation"


def test_deconvolution_removes_most_of_the_bias(sales):
    found = ab.fit_unobserved_heterogeneity(sales, method="deconvolution")
    assert found.factors == "level"
    assert found.summary().loc["all", "median_margin"] == pytest.approx(
        true_margin(sales), rel=0.15
    )


def test_procurement_with_covariates_and_risk_aversion(rng):
    lots = pd.DataFrame({"size": rng.normal(size=1000)})
    rules = {"crra": 0.4, "procurement": True}
    seen = {"covariates": lots, "coefficients": {"size": 0.8}}
    bids = simulate(OWN, LOTS, n_auctions=1000, n_bidders=[3, 4], rng=rng, **rules, **seen)
    bids["scale"] = np.exp(0.8 * bids["size"])
    found = ab.fit_unobserved_heterogeneity(bids, covariates="size", factors="level", **rules)
    margin = found.summary().loc["all", "median_margin"]
    assert margin == pytest.approx(true_margin(bids, procurement=True), rel=0.1)
    assert found.coefficients["size"] == pytest.approx(0.8, abs=0.04)

    # Under a ceiling that scales with the lot, risk-averse firms bid as theory says.
    ys = LOTS.ppf((np.arange(30) + 0.5) / 30)
    each = [y * ab.revenue(OWN, 3, reserve=0.8 / y, outside_option=1.2 / y, **rules) for y in ys]
    spending = found.revenue(0.8, outside_option=1.2, n_bidders=3, per="scale")["revenue"]
    assert spending.item() == pytest.approx(np.mean(each), rel=0.04)


def test_an_additive_level_allows_negative_bids():
    rules = {"heterogeneity": "additive"}
    bids = simulate(OWN, stats.norm(-1, 0.4), n_auctions=1000, n_bidders=3, rng=0, **rules)
    found = ab.fit_unobserved_heterogeneity(bids, factors="level", **rules)
    markdown = (found.pseudo_values - bids["bid"]).mean()
    assert markdown == pytest.approx((bids["value"] - bids["bid"]).mean(), rel=0.12)


def test_a_hidden_spread_needs_the_second_factor():
    second = {"spread": stats.lognorm(0.5), "elasticity": 1.0}
    bids = simulate(stats.beta(2, 3), LOTS, n_auctions=1500, n_bidders=[2, 4, 5], rng=0, **second)
    with pytest.warns(ab.ModelWarning) as caught:
        level = ab.fit_unobserved_heterogeneity(bids, factors="level")
    assert "spread" in {warning.message.check for warning in caught}
    assert level.winners_share > 1.5 * true_share(bids)
    found = ab.fit_unobserved_heterogeneity(bids)
    assert found.factors == "level_and_spread"
    assert found.winners_share == pytest.approx(true_share(bids), rel=0.2)


def test_like_lots_give_the_plain_values_and_no_auction_is_left_out():
    bids = ab.simulate.first_price(OWN, n_auctions=601, n_bidders=[2, 4] * 300 + [9], rng=0)
    with pytest.warns(ab.ModelWarning, match="too few auctions"):
        plain = ab.fit_first_price(bids).pseudo_values
    found = ab.fit_unobserved_heterogeneity(bids)
    assert (found.factors, found.common_share) == ("none", 0)
    assert found.pseudo_values[plain.notna()].tolist() == plain.dropna().tolist()
    assert found.pseudo_values[-9:].to_numpy() == pytest.approx(bids["value"][-9:], rel=0.05)
    forced = ab.fit_unobserved_heterogeneity(bids, factors="level")
    assert forced.margins.median() == pytest.approx(true_margin(bids), rel=0.08)


def test_rare_numbers_of_bidders_borrow_from_the_rest(rng):
    sizes = np.minimum(1 + rng.geometric(0.3, 400), 20)
    bids = simulate(OWN, LOTS, n_auctions=400, n_bidders=sizes, rng=rng)
    found, rare = ab.fit_unobserved_heterogeneity(bids, factors="level"), bids["n_bidders"] > 8
    assert found.pseudo_values.notna().all()
    assert found.margins[rare].median() == pytest.approx(true_margin(bids[rare]), rel=0.25)


def test_caltrans_margins_halve(real_data):
    bids = ab.datasets.load("caltrans")
    options = {"covariates": "np.log(estimate)", "procurement": True}
    with pytest.warns(ab.ModelWarning):
        plain = ab.fit_first_price(bids, **options)
    found = ab.fit_unobserved_heterogeneity(bids, **options)
    assert found.pseudo_values.count() == len(bids) - 36
    assert 0.4 < found.margins.median() / plain.margins.median() < 0.8
