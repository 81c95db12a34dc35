import numpy as np
import pandas as pd
import pytest
import statsmodels.formula.api as smf
from scipy import stats

import auctionbook as ab
from auctionbook.inference.bootstrap import Bootstrap, Measurement


def bootstrap(bids, covariates=None, **options):
    fit = ab.fit_first_price(bids, covariates=covariates)
    return fit.bootstrap(**{"draws": 20, "rng": 0, "progress": False, **options})


def test_layout(bids):
    boot = bootstrap(bids, statistic=lambda fit: fit.distribution.mean())
    summary, band = boot.summary(), boot.band()
    assert list(summary) == ["estimate", "std_error", "lower", "upper"]
    assert summary.loc["statistic", "estimate"] == ab.fit_first_price(bids).distribution.mean()
    assert list(band) == ["estimate", "lower", "upper"]
    assert (band.index[0], band.index[-1]) == (0.1, 0.9)
    assert (band["lower"].lt(band["estimate"]) & band["upper"].gt(band["estimate"])).all()
    np.testing.assert_allclose(
        boot.band(of=2)["estimate"], ab.fit_first_price(bids).distributions[2].ppf(band.index)
    )
    assert bootstrap(bids, level=0.5).band()["upper"].lt(band["upper"]).all()


def test_workers_row_order_and_labels_do_not_matter(bids):
    serial = bootstrap(bids)
    pd.testing.assert_frame_equal(bootstrap(bids, n_jobs=2).band(), serial.band(), check_exact=True)
    shuffled = bids.sample(frac=1, random_state=0).astype({"auction": str})
    pd.testing.assert_frame_equal(bootstrap(shuffled).summary(), serial.summary())


@pytest.mark.filterwarnings("ignore:The bids reject independence")
def test_whole_auctions_are_redrawn_and_the_regression_repeated(rng):
    lots = pd.DataFrame({"seen": rng.normal(size=400), "unseen": rng.normal(size=400)})
    bids = ab.simulate.first_price(
        stats.uniform(1, 1),
        n_auctions=400,
        n_bidders=6,
        covariates=lots,
        coefficients={"seen": 1, "unseen": 0.5},
        rng=rng,
    )
    model = smf.ols("np.log(bid) ~ seen", bids)
    clustered = model.fit(cov_type="cluster", cov_kwds={"groups": bids["auction"]}).bse["seen"]
    assert clustered > 2 * model.fit().bse["seen"]
    found = bootstrap(bids, "seen", draws=150).summary().loc["seen", "std_error"]
    assert found == pytest.approx(clustered, rel=0.2)


def test_the_band_usually_covers_without_being_idle():
    dist = stats.beta(3, 4)

    def trial(rng):
        bids = ab.simulate.first_price(dist, n_auctions=400, n_bidders=3, rng=rng)
        band = bootstrap(bids, draws=40, rng=rng).band()
        half_width = band["upper"] - band["estimate"]
        return (np.abs(band["estimate"] - dist.ppf(band.index)) / half_width).max()

    worst_miss = ab.monte_carlo(trial, replications=30, rng=0, n_jobs=2, progress=False)["result"]
    assert (worst_miss <= 1).mean() >= 0.8
    assert worst_miss.median() > 0.35


def test_a_category_that_some_draws_lack_is_reported(bids):
    with pytest.warns(ab.ModelWarning, match=r"could not estimate \['rare'\]"):
        boot = bootstrap(bids.assign(rare=1.0 * (bids["auction"] == 0)), "rare")
    assert 0 < boot.draws["rare"].isna().sum() < 20
    assert boot.draws["median_value"].notna().all()


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda bids: bootstrap(bids, level=95), "between 0 and 1"),
        (lambda bids: bootstrap(bids, rng=1.5), "Generator"),
        (lambda bids: bootstrap(bids, statistic=lambda f: {"median_value": 1}), "Rename"),
        (lambda bids: bootstrap(bids, draws=1), "at least 2"),
        (lambda bids: bootstrap(bids, draws=2).band([0, 0.5]), "strictly between"),
        (lambda bids: bootstrap(bids, draws=2).band(of=3), "No distribution"),
    ],
)
def test_bad_options(call, message, bids):
    with pytest.raises(ab.DataError, match=message):
        call(bids)


@pytest.mark.parametrize(("count", "level"), [(39, 0.95), (79, 0.95), (19, 0.8)])
def test_an_interval_holds_its_share_of_the_ranks(count, level, rng):
    redrawn = {i: Measurement({"x": x}, {}, "value") for i, x in enumerate(rng.permutation(count))}
    original = Measurement({"x": count / 2}, {}, "value")
    ends = Bootstrap(original, redrawn, count, level).summary().loc["x"]
    # One more draw is equally likely to fall in each of the count + 1 gaps.
    assert (ends["upper"] - ends["lower"]) / (count + 1) == pytest.approx(level)


@pytest.mark.parametrize("estimates", [{}, {"x": np.nan}, {"x": 1.0}, {"x": 1.0, "y": np.nan}])
def test_no_interval_without_an_estimate_and_draws(estimates):
    redrawn = {i: Measurement({"x": np.nan, "y": i}, {}, "value") for i in range(5)}
    summary = Bootstrap(Measurement(estimates, {}, "value"), redrawn, 5, 0.95).summary()
    assert list(summary.index) == list(estimates)
    assert summary[["lower", "upper"]].isna().all(axis=None)


def test_a_symmetric_interval_counts_the_shift_of_the_draws_on_both_sides():
    names = ["median_cost[weak]", "median_margin", "median_income"]
    redrawn = {i: Measurement(dict.fromkeys(names, 101.0 + i), {}, "cost") for i in range(19)}
    original = Measurement(dict.fromkeys(names, 100.0), {}, "cost").with_symmetric_medians()
    ends = Bootstrap(original, redrawn, 19, 0.9).summary()[["lower", "upper"]]
    # The distances are 1 to 19, and 18 of their 20 gaps lie below 18.
    np.testing.assert_allclose(ends, [[82, 118], [82, 118], [100, 119]])
