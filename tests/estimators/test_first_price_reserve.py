import numpy as np
import pandas as pd
import pytest
from scipy import stats

import auctionbook as ab
from tests.support import relative_error

VALUES = stats.beta(2, 3, loc=1)


def screened(procurement=False, share=0.4, **options):
    reserve = VALUES.isf(share) if procurement else VALUES.ppf(share)
    game = {"reserve": reserve, "procurement": procurement}
    return ab.simulate.first_price(
        VALUES, n_auctions=8000, n_bidders=[2, 4], rng=0, **game, **options
    ), game


@pytest.mark.parametrize("procurement", [False, True])
@pytest.mark.parametrize("share", [0.1, 0.5])
def test_share_values_and_distribution_are_recovered(procurement, share):
    bids, game = screened(procurement, share)
    fit = ab.fit_first_price(bids, **game)
    assert bids["auction"].nunique() < 8000
    assert fit.screened_share == pytest.approx(share, abs=0.015)
    assert fit.pseudo_values.notna().all()
    assert relative_error(fit, bids) < 0.12
    seen = np.array([game["reserve"], *bids["value"].quantile([0.25, 0.5, 0.75])])
    np.testing.assert_allclose(fit.distribution.cdf(seen), VALUES.cdf(seen), atol=0.025)
    assert ab.compare_values(fit.distribution, VALUES)["ks"] < 0.03


def test_blank_rows_for_those_who_stayed_out_change_nothing():
    bids, game = screened()
    everyone = [(auction, i) for auction in range(8000) for i in range(2 + 2 * (auction % 2))]
    full = pd.DataFrame(everyone, columns=["auction", "bidder"]).merge(
        bids[["auction", "bidder", "bid"]], how="left"
    )
    fit = ab.fit_first_price(full, **game)
    np.testing.assert_allclose(
        fit.pseudo_values.dropna(), ab.fit_first_price(bids, **game).pseudo_values
    )
    assert fit.summary().loc["all", "blank_bid"] == len(full) - len(bids)


@pytest.mark.parametrize("procurement", [False, True])
def test_nothing_is_claimed_beyond_the_reserve(procurement):
    bids, game = screened(procurement)
    fit = ab.fit_first_price(bids, **game)
    assert ab.revenue(fit.distribution, 3, **game) == pytest.approx(
        ab.revenue(VALUES, 3, **game), rel=0.02
    )
    for reserve in (None, 1.9 if procurement else 1.1):
        with pytest.raises(ab.DataError, match="estimated under a reserve"):
            ab.revenue(fit.distribution, 3, reserve=reserve, procurement=procurement)
    hidden = fit.bootstrap(draws=5, rng=0, progress=False).band([0.2, 0.8])["estimate"].isna()
    assert hidden.tolist() == [not procurement, procurement]


def test_a_reserve_that_scales_with_the_lot(rng):
    lots = pd.DataFrame({"size": rng.normal(size=8000)})
    bids, _ = screened(covariates=lots, coefficients={"size": 0.3})
    fit = ab.fit_first_price(bids, covariates="size", reserve="reserve")
    assert fit.screened_share == pytest.approx(0.4, abs=0.015)
    assert relative_error(fit, bids) < 0.03

    def limit(draw):
        return draw.distribution.known_range[0]

    draws = fit.bootstrap(draws=3, rng=0, statistic=limit, progress=False).draws
    assert (draws["statistic"] == limit(fit)).all()


@pytest.mark.filterwarnings("ignore:The bids reject the model")
def test_a_reserve_that_does_not_scale_warns(rng):
    lots = pd.DataFrame({"size": rng.random(8000)})
    bids, game = screened(covariates=lots, coefficients={"size": 0.3})
    with pytest.warns(ab.ModelWarning, match="different games"):
        ab.fit_first_price(bids, covariates="size", **game)


def test_a_forgotten_reserve_warns():
    with pytest.warns(ab.ModelWarning, match="pass reserve="):
        ab.fit_first_price(screened()[0])


def test_counting_bids_as_potential_bidders_warns():
    bids, game = screened()
    counted = bids.assign(n_bidders=bids.groupby("auction")["bid"].transform("size"))
    with pytest.warns(ab.ModelWarning, match="must count potential bidders"):
        ab.fit_first_price(counted, **game)
