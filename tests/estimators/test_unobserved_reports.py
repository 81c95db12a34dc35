"""The checks, the tables and the refusals of a fit with a hidden part."""

import warnings

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import auctionbook as ab
from auctionbook.estimators.unobserved import maximise

OWN, LOTS = stats.beta(2, 3, loc=0.5), stats.lognorm(0.3)
BIDS = ab.simulate.unobserved_heterogeneity(OWN, LOTS, n_auctions=300, n_bidders=[2, 4], rng=0)


def fit_level(bids, **options):
    return ab.fit_unobserved_heterogeneity(bids, factors="level", **options)


def failures(bids, **options):
    """Return the fit and its failed checks, which must be exactly those that warned."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", ab.ModelWarning)
        found = ab.fit_unobserved_heterogeneity(bids, **options)
    failed = found.checks().query("verdict in ['doubtful', 'rejected']")
    assert {w.message.check: str(w.message) for w in caught} == failed["message"].to_dict()
    assert {w.filename for w in caught} <= {__file__}
    return found, failed["verdict"].to_dict()


@pytest.fixture(scope="module")
def fit():
    return fit_level(BIDS)


def test_sound_bids_pass_and_the_untestable_is_listed(fit):
    checks = fit.checks()
    assert list(checks) == ["verdict", "statistic", "p_value", "message"]
    assert set(checks["verdict"]) == {"passed", "untested"}
    assert checks.loc["private_values", "verdict"] == "untested"
    assert checks.loc["independence", "p_value"] > 0.01


def test_rounded_bids_are_not_taken_for_a_ring():
    bids = ab.simulate.unobserved_heterogeneity(
        stats.uniform(20, 20), LOTS, n_auctions=500, n_bidders=3, rng=0
    )
    assert failures(bids.round({"bid": 0}))[1] == {}


def test_the_last_digits_of_the_bids_do_not_steer_the_search():
    bids = ab.datasets.load("timber").query("year == 1974").eval("bid = bid / advertised_value")
    first, second = (failures(bids.assign(bid=bids["bid"] * k))[0] for k in (1, 1 + 1e-13))
    assert first.winners_share == pytest.approx(second.winners_share, rel=1e-6)


def test_a_ring_of_cover_bids_is_rejected(rng):
    bids = ab.simulate.unobserved_heterogeneity(
        OWN, LOTS, n_auctions=400, n_bidders=5, procurement=True, rng=rng
    )
    lowest = bids.groupby("auction")["bid"].transform("min")
    cover = np.where(bids["bid"] == lowest, 1, rng.uniform(1.05, 1.1, len(bids)))
    _, failed = failures(bids.assign(bid=1.2 * lowest * cover), procurement=True)
    assert failed["spacing"] == "rejected"


def test_affiliated_values_are_rejected(rng):
    # Any increasing strategy leaves the bids with the values' Gaussian copula.
    signals = 0.8 * rng.normal(size=(1000, 1)) + 0.6 * rng.normal(size=(1000, 4))
    bids = pd.DataFrame(
        {"auction": np.arange(4000) // 4, "bid": 1 + stats.norm.cdf(signals.ravel())}
    )
    assert failures(bids)[1]["constant_shape"] == "rejected"


@pytest.mark.parametrize("factors", ["level", "level_and_spread"])
@pytest.mark.parametrize("slip", [1000, 0.001])
def test_a_typing_error_is_named_and_moves_nothing(factors, slip):
    clean = ab.fit_unobserved_heterogeneity(BIDS.query("auction != 1"), factors=factors)
    typed = BIDS.assign(bid=BIDS["bid"] * np.where(BIDS.index == 3, slip, 1))
    found, failed = failures(typed, factors=factors)
    assert failed == {"outliers": "doubtful"}
    assert found.flags.index[found.flags == "outlier"].tolist() == [2, 3, 4, 5]
    assert "(index 3)" in found.checks().loc["outliers", "message"]
    assert found.winners_share == pytest.approx(clean.winners_share, rel=0.05)


def test_neither_the_order_of_rows_nor_the_currency_matters(fit):
    other = BIDS.sample(frac=1, random_state=0).eval("bid = 1000 * bid")
    other["auction"] = "lot " + other["auction"].astype(str)
    found = fit_level(other).pseudo_values.sort_index()
    assert found.to_numpy() == pytest.approx(1000 * fit.pseudo_values, rel=0.005)


def test_lone_blank_and_tied_bids_are_all_accounted_for():
    bids = pd.concat([BIDS, pd.DataFrame({"auction": [-1], "bid": [1.0], "n_bidders": [1]})])
    bids = bids.reset_index(drop=True).round({"bid": 2})
    bids.loc[[0, 2], "bid"], bids.loc[6:7, "bid"] = np.nan, 1.0
    found, failed = failures(bids, factors="level_and_spread")
    assert failed == {"missing_bids": "doubtful"}
    assert found.pseudo_values.isna().sum() == 3
    assert found.summary().loc["all", ["single_bid", "blank_bid"]].tolist() == [1, 2]
    assert found.simulate(rng=0)["bid"].isna().tolist() == found.pseudo_values.isna().tolist()


def test_simulated_bids_are_new_and_like_the_real_ones(fit):
    drawn = fit.simulate(rng=1)
    assert drawn.equals(fit.simulate(rng=1))
    assert drawn["auction"].equals(BIDS["auction"])
    assert abs(drawn["bid"].corr(BIDS["bid"])) < 0.2
    assert stats.ks_2samp(drawn["bid"], BIDS["bid"]).statistic < 0.1
    assert (drawn["value"] >= drawn["bid"]).all()


@pytest.mark.parametrize("procurement", [False, True])
def test_simulated_bids_stay_positive(procurement):
    bids = ab.simulate.unobserved_heterogeneity(
        stats.uniform(), stats.expon(0, 0.1), spread=LOTS, n_auctions=200, n_bidders=3, rng=0
    )
    found, _ = failures(bids, factors="level_and_spread", procurement=procurement)
    assert min(found.simulate(rng=seed)["bid"].min() for seed in range(20)) > 0


def test_the_bootstrap_redraws_the_table_and_ignores_the_number_of_workers(fit):
    def statistic(drawn):
        return {"price": drawn.revenue(0, per="level")["revenue"].item()}

    options = {"draws": 6, "rng": 0, "statistic": statistic, "progress": False}
    boot = fit.bootstrap(**options)
    assert boot.draws.equals(fit.bootstrap(n_jobs=2, **options).draws)
    found = boot.summary()
    assert found.loc["median_margin[4]", "estimate"] == fit.summary().loc[4, "median_margin"]
    assert found.loc["winners_share", "estimate"] == fit.winners_share
    assert 0.02 < found.loc["winners_share", "std_error"] / fit.winners_share < 0.3
    assert found.loc["price", "std_error"] < 0.02
    assert boot.band().notna().all(axis=None)


def test_the_plot_and_the_description(fit):
    assert [line.get_label() for line in fit.plot().lines] == [
        "2 bidders",
        "4 bidders",
        "no margin",
    ]
    assert "900 of 900 bids, factors 'level'" in repr(fit)


def test_a_search_that_does_not_settle_raises(monkeypatch):
    monkeypatch.setattr(maximise, "_ROUGH_STEPS", 1)
    monkeypatch.setattr(maximise, "_MOST_STEPS", 1)
    with pytest.raises(ab.ConvergenceError, match="had not settled"):
        fit_level(BIDS)


def test_deconvolution_counts_the_games_that_it_cannot_fit():
    bids = BIDS[(BIDS["n_bidders"] == 2) | (BIDS["auction"] < 10)]
    found, failed = failures(bids, method="deconvolution")
    assert failed["too_few"] == "doubtful"
    assert found.summary().loc[4, "too_few"] == 20


@pytest.mark.parametrize(
    ("bids", "options", "message"),
    [
        (BIDS, {"factors": 2}, "factors must be one of"),
        (BIDS, {"method": "paper"}, "method must be one of"),
        (BIDS, {"crra": 1}, "below 1"),
        (BIDS, {"method": "deconvolution", "factors": "level_and_spread"}, "only the level"),
        (BIDS, {"covariates": "n_bidders"}, "collinear"),
        (BIDS[BIDS["n_bidders"] == 2], {"factors": "level_and_spread"}, "three bids"),
        (BIDS[:30], {}, "Only 10 auctions"),
        (BIDS[:66], {"method": "deconvolution"}, "same number of bids"),
        (BIDS.assign(bid=BIDS["level"]), {}, "Only 0 auctions"),
        (BIDS.assign(bid=BIDS["bid"] - 1), {}, "heterogeneity='additive'"),
    ],
)
def test_bad_input_is_refused_with_its_remedy(bids, options, message):
    with pytest.raises(ab.DataError, match=message):
        ab.fit_unobserved_heterogeneity(bids, **options)


def test_bad_questions_about_reserves_are_refused(fit):
    with pytest.raises(ab.DataError, match=r"one of \[2, 4\]"):
        fit.revenue(1, n_bidders=3)
    with pytest.raises(ab.DataError, match="positive amount"):
        fit.revenue(1, per="auction")
    with pytest.raises(ab.DataError, match="finite number"):
        fit.revenue([1, np.nan])
    with pytest.raises(ab.DataError, match="outside_option="):
        fit_level(BIDS, procurement=True).optimal_reserve()
