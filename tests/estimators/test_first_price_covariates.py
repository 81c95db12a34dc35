import numpy as np
import pandas as pd
import pytest
import statsmodels.formula.api as smf
from scipy import stats

import auctionbook as ab
from tests.support import relative_error

VALUES = stats.beta(2, 3, loc=1, scale=2)


def lots_that_draw_bidders(heterogeneity, rng):
    lots = pd.DataFrame({"size": rng.normal(size=4000), "year": rng.integers(3, size=4000)})
    return ab.simulate.first_price(
        VALUES,
        n_auctions=4000,
        n_bidders=np.where(lots["size"] + rng.normal(size=4000) > 0, 5, 2),
        covariates=lots,
        coefficients={"size": 0.5, "year": 0.2},
        heterogeneity=heterogeneity,
        rng=rng,
    )


@pytest.mark.parametrize(
    ("heterogeneity", "outcome"), [("multiplicative", "np.log(bid)"), ("additive", "bid")]
)
def test_coefficients_match_statsmodels_and_values_match_the_truth(heterogeneity, outcome, rng):
    bids = lots_that_draw_bidders(heterogeneity, rng)
    fit = ab.fit_first_price(bids, covariates="size + C(year)", heterogeneity=heterogeneity)
    reference = smf.ols(f"{outcome} ~ size + C(year) + C(n_bidders)", bids).fit().params
    np.testing.assert_allclose(fit.coefficients, reference[fit.coefficients.index])
    assert fit.coefficients["size"] == pytest.approx(0.5, abs=0.02)
    assert relative_error(fit, bids) < 0.05


def test_the_distribution_is_for_the_average_lot_however_it_is_coded(rng):
    bids = lots_that_draw_bidders("multiplicative", rng)
    lots = bids.groupby("auction")[["size", "year"]].first().mean()
    expected = VALUES.median() * np.exp(0.5 * lots["size"] + 0.2 * lots["year"])
    codings = ["size + C(year)", "0 + I(1000 * size + 5) + C(-year)"]
    first, second = (ab.fit_first_price(bids, covariates=c).distribution.ppf(0.5) for c in codings)
    assert first == pytest.approx(expected, rel=0.01)
    assert first == pytest.approx(second)


def test_omitted_covariates_show_up_as_correlated_rivals(rng):
    bids = lots_that_draw_bidders("multiplicative", rng)
    with pytest.warns(ab.ModelWarning, match="reject independence"):
        fit = ab.fit_first_price(bids)
    duels = bids[bids["n_bidders"] == 2].pivot(index="auction", columns="bidder", values="bid")
    expected = stats.spearmanr(duels[0], duels[1]).statistic
    assert fit.summary().loc[2, "rival_correlation"] == pytest.approx(expected, abs=0.005)
