import numpy as np
import pandas as pd
import pytest
import statsmodels.formula.api as smf
from scipy import stats

import auctionbook as ab
from auctionbook.estimators.shared.lot_effects import pull_on_coefficients

VALUES = stats.beta(3, 4, loc=1)


def with_lots(rng, **options):
    """Sales in which larger lots draw more bidders, so the regression's noise matters."""
    lots = pd.DataFrame({"size": rng.normal(size=1200) + np.tile([-4, 4], 600)})
    options |= {"covariates": lots, "coefficients": {"size": 0.05}}
    return ab.simulate.first_price(VALUES, n_auctions=1200, n_bidders=[3, 5], rng=rng, **options)


def assert_like_the_bootstrap(fit, of=None):
    fast = fit.fast_band(of=of, draws=40, rng=0)
    full = fit.bootstrap(draws=40, rng=0, progress=False).band(of=of)
    pd.testing.assert_series_equal(fast["estimate"], full["estimate"])
    ratio = (fast["upper"] - fast["lower"]).mean() / (full["upper"] - full["lower"]).mean()
    assert 0.7 < ratio < 1.2


@pytest.mark.parametrize(
    "options",
    [{}, {"crra": 0.5}, {"reserve": 1.35}, {"procurement": True, "reserve": 1.55}],
    ids=str,
)
def test_it_is_about_as_wide_as_the_bootstrap(options, rng):
    bids = ab.simulate.first_price(VALUES, n_auctions=1200, n_bidders=[3, 5], rng=rng, **options)
    assert_like_the_bootstrap(ab.fit_first_price(bids, **options))


@pytest.mark.parametrize("heterogeneity", ["multiplicative", "additive"])
@pytest.mark.parametrize("procurement", [False, True])
def test_it_follows_the_noise_of_the_regression(heterogeneity, procurement, rng):
    options = {"heterogeneity": heterogeneity, "procurement": procurement}
    fit = ab.fit_first_price(with_lots(rng, **options), covariates="size", **options)
    assert_like_the_bootstrap(fit, of=5)


def test_pulls_give_the_clustered_standard_error(rng):
    bids = with_lots(rng)
    fit = ab.fit_first_price(bids, covariates="size")
    checked = fit._bids
    pull = pull_on_coefficients(
        checked, checked.n_bidders, fit._rows.lots, checked.covariates.to_numpy()
    )
    clusters = {"groups": bids["auction"], "use_correction": False}
    model = smf.ols("np.log(bid) ~ size + C(n_bidders)", bids).fit("pinv", "cluster", clusters)
    assert np.linalg.norm(pull) == pytest.approx(model.bse["size"])


def test_it_usually_covers_without_being_idle(rng):
    bids = ab.simulate.first_price(VALUES, n_auctions=40 * 400, n_bidders=3, rng=rng)
    worst_misses = []
    for _, sample in bids.groupby(bids["auction"] % 40):
        band = ab.fit_first_price(sample).fast_band(draws=100, rng=rng)
        miss = np.abs(band["estimate"] - VALUES.ppf(band.index))
        worst_misses.append((miss / (band["upper"] - band["estimate"])).max())
    assert np.mean(np.array(worst_misses) <= 1) >= 0.85
    assert np.median(worst_misses) > 0.45


def test_row_order_labels_units_and_the_mirror_do_not_matter(bids):
    def band(table, **options):
        return ab.fit_first_price(table, **options).fast_band(draws=300, rng=0).to_numpy()

    shuffled = bids.sample(frac=1, random_state=0).astype({"auction": str})
    np.testing.assert_allclose(band(shuffled.assign(bid=7 * shuffled["bid"])), 7 * band(bids))
    # The mirror image draws other auctions, so it agrees only up to their noise.
    mirror = 2 - band(bids.assign(bid=2 - bids["bid"]), procurement=True)[::-1, [0, 2, 1]]
    np.testing.assert_allclose(np.ptp(mirror, axis=1), np.ptp(band(bids), axis=1), rtol=0.3)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"level": 95}, "between 0 and 1"),
        ({"rng": 1.5}, "Generator"),
        ({"draws": 1}, "at least 2"),
        ({"probabilities": [0, 0.5]}, "strictly between"),
        ({"of": 3}, "No distribution"),
    ],
)
def test_bad_options(options, message, bids):
    with pytest.raises(ab.DataError, match=message):
        ab.fit_first_price(bids).fast_band(**options)


@pytest.mark.filterwarnings("ignore::auctionbook.ModelWarning")
def test_what_it_cannot_do_points_to_the_bootstrap(bids):
    with pytest.raises(ab.DataError, match=r"default method. Use \.bootstrap"):
        ab.fit_first_price(bids, method="paper").fast_band()
    with pytest.raises(ab.DataError, match=r"Too few different bids .* Use \.bootstrap"):
        ab.fit_first_price(bids.assign(bid=(5 * bids["bid"]).round())).fast_band()


def test_a_fixed_bandwidth_has_a_band_too(rng):
    bids = ab.simulate.first_price(VALUES, n_auctions=1200, n_bidders=3, rng=rng)
    assert_like_the_bootstrap(ab.fit_first_price(bids, bandwidth=0.1))


@pytest.mark.filterwarnings("ignore::auctionbook.ModelWarning")
def test_covariates_that_blur_a_sharp_lower_end_do_not_blow_it_up(rng):
    bids = ab.simulate.first_price(stats.pareto(5), n_auctions=60 * 200, n_bidders=3, rng=rng)
    bids = bids.join(pd.DataFrame(rng.normal(size=(60 * 200, 3)), columns=[*"xyz"]), on="auction")
    widths = []
    for _, sample in bids.groupby(bids["auction"] % 60):
        band = ab.fit_first_price(sample, covariates="x + y + z").fast_band(draws=200, rng=rng)
        widths.append((band["upper"] - band["lower"]).mean())
    assert max(widths) < 3 * np.median(widths)
