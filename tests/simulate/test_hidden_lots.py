import numpy as np
import pandas as pd
import pytest
from scipy import stats

import auctionbook as ab

OWN, LOTS = stats.beta(2, 3, loc=1), stats.lognorm(0.3)
simulate = ab.simulate.unobserved_heterogeneity


@pytest.mark.parametrize("procurement", [False, True])
@pytest.mark.parametrize(
    "options",
    [{}, {"heterogeneity": "additive"}, {"spread": LOTS, "elasticity": 2, "crra": 0.4}],
    ids=["multiplied", "added", "both"],
)
def test_each_bid_is_a_best_reply_for_its_own_lot(options, procurement):
    bids = simulate(OWN, LOTS, n_auctions=3, n_bidders=3, procurement=procurement, rng=0, **options)
    crra, sign = options.get("crra", 0), -1 if procurement else 1
    ranks = np.linspace(0, 1, 4001)
    for row in bids.itertuples():
        shift, stretch = (row.level, getattr(row, "spread", 1)) if options else (0, row.level)
        lot = stats.beta(2, 3, loc=shift + stretch, scale=stretch)
        rivals = ab.solve_first_price(lot, n_bidders=3, crra=crra, procurement=procurement)
        offers = rivals.bid(lot.ppf(ranks))
        gain = np.maximum(sign * (row.value - offers), 0) ** (1 - crra)
        best = offers[np.argmax(gain * (1 - ranks if procurement else ranks) ** 2)]
        assert row.bid == pytest.approx(best, abs=0.002 * stretch)


def test_the_spread_grows_with_the_level_and_covariates_scale_everything(rng):
    options = {"n_auctions": 2000, "n_bidders": 2, "spread": LOTS, "elasticity": 0.5, "rng": 0}
    bids, lots = simulate(OWN, LOTS, **options), pd.DataFrame({"z": rng.normal(size=2000)})
    slope = stats.linregress(np.log(bids["level"]), np.log(bids["spread"])).slope
    assert slope == pytest.approx(0.5, abs=0.07)
    scaled = simulate(OWN, LOTS, covariates=lots, coefficients={"z": 2}, **options)
    assert np.allclose(scaled["bid"], bids["bid"] * np.exp(2 * scaled["z"]))


@pytest.mark.parametrize(
    ("level", "options", "message"),
    [
        (stats.norm(), {}, "level multiplies"),
        (LOTS, {"spread": stats.norm()}, "spread multiplies"),
        (LOTS, {"elasticity": 1}, "Pass spread="),
        (LOTS, {"covariates": pd.DataFrame({"level": [1, 2]})}, "Rename"),
        (0.3, {}, "Expected a distribution"),
    ],
)
def test_bad_designs_are_refused(level, options, message):
    with pytest.raises(ab.DataError, match=message):
        simulate(OWN, level, n_auctions=2, n_bidders=2, **options)


def test_a_truncated_random_variable_serves_as_a_distribution():
    level = stats.truncate(stats.Normal(mu=1, sigma=0.5), 0.5, 2)
    assert simulate(OWN, level, n_auctions=50, n_bidders=2, rng=0)["level"].between(0.5, 2).all()
