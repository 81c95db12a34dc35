import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

import auctionbook as ab

BIDS = ab.simulate.experiment("learning", n_runs=2, n_periods=10, rng=0)


def test_the_papers_method_is_equation_15():
    fit = ab.fit_learning(BIDS, method="paper", crra=0.25)
    game = BIDS.query("run == 2 and n_bidders == 3")
    past, now = game.query("period < 7")["bid"].to_numpy(), game.query("period == 7")["bid"]
    at = now.to_numpy()[:, None]
    density = stats.norm.pdf(at, past, 1.06 * past.std(ddof=1) * 36**-0.2).mean(axis=1)
    assert np.allclose(
        fit.pseudo_values[now.index], now + 0.75 * (past <= at).mean(axis=1) / (2 * density)
    )


@settings(max_examples=10)
@given(row=st.integers(0, len(BIDS) - 1), method=st.sampled_from(["quantile", "paper"]))
def test_a_bid_moves_only_itself_and_its_own_future(row, method):
    changed = BIDS.assign(bid=BIDS["bid"].mask(BIDS.index == row, 11.111))
    before, after = (ab.fit_learning(t, method=method).pseudo_values for t in (BIDS, changed))
    game = (BIDS[["run", "n_bidders"]] == BIDS.loc[row, ["run", "n_bidders"]]).all(axis=1)
    future = game & (BIDS["period"] > BIDS.loc[row, "period"])
    untouched = ~future & (BIDS.index != row)
    pd.testing.assert_series_equal(before[untouched], after[untouched], check_exact=True)
    assert not future.any() or not before[future].equals(after[future])


def test_bids_without_history_are_missing_and_counted():
    fit = ab.fit_learning(BIDS)
    assert fit.pseudo_values.isna().equals(BIDS["period"] == 1)
    assert fit.summary()["no_history"].tolist() == [12, 12]
    assert set(fit.flags) == {"", "no_history"}
    assert (
        ab.fit_learning(BIDS.query("run == 1").drop(columns="run")).pseudo_values.isna().sum() == 12
    )


def test_errors_fall_as_history_grows():
    bids = ab.simulate.first_price(stats.beta(2, 4), n_auctions=20_000, n_bidders=3, rng=0)
    bids["period"] = bids["auction"] // 4
    miss = (ab.fit_learning(bids).pseudo_values - bids["value"]).abs()
    assert miss[bids["period"] > 2500].mean() < min(0.004, miss[bids["period"] < 25].mean() / 3)


def test_order_dates_names_and_the_mirror_do_not_matter():
    other = BIDS.sample(frac=1, random_state=0).rename(columns={"run": "day"})
    other = other.assign(bid=100 - other["bid"], period=pd.to_datetime(other["period"], unit="D"))
    costs = ab.fit_learning(other, run="day", procurement=True).pseudo_values.sort_index()
    assert np.allclose(100 - costs, ab.fit_learning(BIDS).pseudo_values, equal_nan=True)


@pytest.mark.parametrize(
    ("bids", "message"),
    [
        (BIDS.drop(columns="period"), "'period' is missing"),
        (BIDS.astype({"period": str}), "no order in time"),
        (BIDS.assign(period=1), "earlier ones"),
        (BIDS.assign(period=BIDS["bidder"]), "varies within an auction"),
    ],
)
def test_bad_input(bids, message):
    with pytest.raises(ab.DataError, match=message):
        ab.fit_learning(bids)


def test_short_runs_warn():
    with pytest.warns(ab.ModelWarning) as caught:
        ab.fit_learning(BIDS.query("period <= 2"))
    assert [w.message.check for w in caught] == ["too_few", "sample_size"]
    assert "50% of the bids have no usable history" in str(caught[0].message)


def test_reports_and_the_bootstrap():
    fit = ab.fit_learning(BIDS)
    assert "216 of 240" in repr(fit)
    assert len(fit.plot().lines) == 2
    plt.close("all")
    assert (
        fit.bootstrap(draws=5, rng=0, progress=False).summary().loc["median_value", "std_error"] > 0
    )


@pytest.mark.parametrize(("bid", "message"), [(5000, "Outliers"), (np.nan, "fewer bids than")])
def test_a_mistyped_or_blank_bid_warns(bid, message):
    with pytest.warns(ab.ModelWarning, match=message):
        ab.fit_learning(BIDS.assign(bid=BIDS["bid"].mask(BIDS.index == 0, bid)))
