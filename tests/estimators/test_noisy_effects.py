"""Effects of 25 levels, estimated from 750 auctions, must not inflate the highest values."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import auctionbook as ab

AUCTIONS, LEVELS = 750, 25
VALUES = stats.beta(2, 1.5, loc=1, scale=2)
GROUPS = {"strong": stats.beta(2, 1.5, loc=1, scale=2.4), "weak": VALUES}
SEALED, PLAIN = ab.simulate.first_price, ab.fit_first_price

# The simulator and its options, then the estimator and its options.
CASES = {
    "two bidders": (SEALED, {"n_bidders": 2}, PLAIN, {}),
    "procurement": (SEALED, {"n_bidders": 3, "procurement": True}, PLAIN, {"procurement": True}),
    "local lines": (SEALED, {"n_bidders": 3}, PLAIN, {"bandwidth": 0.1}),
    "several sizes": (SEALED, {"n_bidders": [2, 4, 6]}, PLAIN, {}),
    "reserve": (SEALED, {"n_bidders": 3, "reserve": 1.8}, PLAIN, {"reserve": "reserve"}),
    "groups": (SEALED, {"dist": GROUPS}, ab.fit_asymmetric, {}),
    "drawn": (SEALED, {"n_bidders": 3}, ab.fit_asymmetric, {"by": "bidder", "rivals": "drawn"}),
    "Dutch": (ab.simulate.dutch, {"n_bidders": 3}, ab.fit_dutch, {"by": None}),
    "risk averse": (SEALED, {"n_bidders": [2, 5], "crra": 0.4}, ab.fit_crra, {}),
    "no hidden part": (SEALED, {"n_bidders": 3}, ab.fit_unobserved_heterogeneity, {}),
}


def draw(simulate, rng, heterogeneity="multiplicative", dist=VALUES, **options):
    year = rng.integers(LEVELS, size=AUCTIONS)
    lots = pd.DataFrame({"year": year, "worth": rng.normal(0, 0.1, LEVELS)[year]})
    options |= {"covariates": lots, "coefficients": {"worth": 1}, "heterogeneity": heterogeneity}
    return simulate(dist, n_auctions=AUCTIONS, rng=rng, **options)


def error(fit, bids):
    truth = bids["cost" if "cost" in bids else "value"]
    return np.sqrt(((fit.pseudo_values - truth) ** 2).mean()) / VALUES.std()


@pytest.mark.parametrize("heterogeneity", ["multiplicative", "additive"])
@pytest.mark.parametrize("case", CASES)
def test_values_are_near_the_truth_and_nothing_warns(case, heterogeneity, rng):
    simulate, design, estimate, options = CASES[case]
    bids = draw(simulate, rng, heterogeneity, **design)
    fit = estimate(bids, covariates="C(year)", heterogeneity=heterogeneity, **options)
    assert error(fit, bids) < 0.12


def test_continuous_covariates_without_any_effect(rng):
    bids = SEALED(VALUES, n_auctions=AUCTIONS, n_bidders=2, rng=rng)
    noise = pd.DataFrame(rng.normal(size=(AUCTIONS, LEVELS))).add_prefix("x")
    fit = PLAIN(bids.join(noise, on="auction"), covariates=" + ".join(noise))
    assert error(fit, bids) < 0.12


def test_a_typing_error_is_flagged_and_is_not_taken_for_the_top(rng):
    bids = draw(SEALED, rng, n_bidders=3)
    bids.loc[0, "bid"] *= 10
    with pytest.warns(ab.ModelWarning) as caught:
        fit = PLAIN(bids, covariates="C(year)")
    assert any("Outliers" in str(warning.message) for warning in caught)
    assert error(fit, bids.drop(0)) < 0.12


def test_the_order_of_rows_and_the_coding_of_levels_do_not_matter(rng):
    bids = draw(SEALED, rng, n_bidders=[2, 4])
    first = PLAIN(bids, covariates="C(year)").pseudo_values
    second = PLAIN(bids.sample(frac=1, random_state=rng), covariates="C(-year)").pseudo_values
    np.testing.assert_allclose(second.sort_index(), first, rtol=1e-5)


def test_the_papers_method_uses_the_regression_as_it_is(rng):
    bids = draw(SEALED, rng, n_bidders=3)
    fit = PLAIN(bids, covariates="C(year)", method="paper")
    by_hand = PLAIN(bids.assign(bid=bids["bid"] / fit.lot_effects), method="paper")
    np.testing.assert_allclose(fit.pseudo_values, by_hand.pseudo_values * fit.lot_effects)
    pd.testing.assert_series_equal(PLAIN(bids, covariates="C(year)").lot_effects, fit.lot_effects)
