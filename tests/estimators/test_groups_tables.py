import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

import auctionbook as ab
from tests.support import uniforms

GAME = {"dist": uniforms(4 / 3, 4 / 5), "n_auctions": 800, "n_bidders": {"weak": [1, 2]}, "rng": 0}
formats = pytest.mark.parametrize("fit", [ab.fit_asymmetric, ab.fit_dutch])


@pytest.fixture(scope="module")
def tables():
    return {
        ab.fit_asymmetric: ab.simulate.first_price(**GAME),
        ab.fit_dutch: ab.simulate.dutch(**GAME),
    }


@formats
@given(seed=st.integers(0, 999), unit=st.sampled_from([1e-4, 1, 100]), mirror=st.booleans())
def test_order_labels_units_and_direction_do_not_matter(fit, tables, seed, unit, mirror):
    bids, sign = tables[fit], -1 if mirror else 1
    expected, order = fit(bids), np.random.default_rng(seed).permutation(len(bids))
    other = bids.iloc[order].set_axis(order % 5).astype({"auction": str})
    other = other.assign(bid=unit * (5 + sign * other["bid"]), group=other["group"] == "strong")
    found = fit(other, procurement=mirror)
    np.testing.assert_allclose(
        found.pseudo_values / unit, 5 + sign * expected.pseudo_values.iloc[order]
    )
    assert found.pseudo_values.index.equals(other.index)
    median = expected.distributions["strong"].ppf(0.5)
    assert found.distributions[True].ppf(0.5) / unit == pytest.approx(5 + sign * median, abs=0.01)


@formats
def test_a_rare_line_up_is_left_out_and_counted(fit, tables):
    amounts = [0.3, 0.2 if fit is ab.fit_asymmetric else np.nan]
    extra = pd.DataFrame({"auction": -1, "group": "strong", "bid": amounts, "n_bidders": 2})
    with pytest.warns(ab.ModelWarning, match="1 of the line-ups.*2 × strong"):
        found = fit(pd.concat([tables[fit], extra], ignore_index=True))
    assert found.summary().loc["strong", "too_few"] == extra["bid"].count()
    assert found.lineups.loc["2 × strong"].tolist() == [1, False]
    np.testing.assert_allclose(found.pseudo_values[:-2], fit(tables[fit]).pseudo_values)


@formats
def test_bootstrap_and_plot(fit, tables):
    found = fit(tables[fit])
    boot = found.bootstrap(draws=20, rng=0, progress=False)
    band = boot.band([0.5, 0.7], of="weak")
    np.testing.assert_allclose(band["estimate"], found.distributions["weak"].ppf([0.5, 0.7]))
    assert 0.003 < boot.summary().loc["median_value[weak]", "std_error"] < 0.05
    assert boot.band().notna().all(axis=None)
    assert [line.get_label() for line in found.plot().lines] == ["strong", "weak"]
    plt.close()


def test_a_lone_dutch_bidder_counts_only_as_attendance():
    bids = ab.simulate.dutch(uniforms(4 / 3, 4 / 5), n_auctions=4000, reserve=0.4, rng=0)
    alone = bids.groupby("auction")["bid"].transform("size") == 1
    found = ab.fit_dutch(bids[["auction", "group", "bid"]], reserve=0.4)
    assert found.pseudo_values[alone].isna().all()
    assert found.summary()["single_bid"].sum() == alone.sum()
    # With one bidder in each group, the other's attendance is a fair sample of one's own.
    came = pd.crosstab(bids["auction"], bids["group"])
    assert found.screened_share["weak"] == pytest.approx(
        1 - came["weak"][came["strong"] == 1].mean()
    )


@pytest.mark.parametrize(
    ("fit", "change", "options", "message"),
    [
        (
            ab.fit_dutch,
            lambda t: t.assign(bid=t["bid"].fillna(0.1)),
            {},
            "two or more winning bids",
        ),
        (
            ab.fit_dutch,
            lambda t: t.assign(bid=t["bid"].where(t["auction"] > 0)),
            {},
            "no winning bid",
        ),
        (ab.fit_dutch, lambda t: t.assign(group=t["bid"].isna()), {}, r"\[True\] never win"),
        (ab.fit_dutch, lambda t: t.dropna(), {}, "row for everyone present"),
        (
            ab.fit_dutch,
            lambda t: t.assign(group=t["group"].where(t.index != 3)),
            {},
            "'group' is missing in 1 row",
        ),
        (ab.fit_asymmetric, lambda t: t.drop(columns="group"), {}, "'group' is missing"),
        (ab.fit_asymmetric, lambda t: t.drop(index=3), {}, "cannot be matched"),
        (ab.fit_asymmetric, lambda t: t.assign(n_weak=0), {"reserve": 0}, "less than its rows"),
        (ab.fit_asymmetric, lambda t: t.iloc[:10], {}, "too few data"),
        (ab.fit_asymmetric, lambda t: t, {"crra": {"feeble": 0.5}}, "feeble"),
    ],
)
def test_the_error_names_the_cause(fit, change, options, message, tables):
    with pytest.raises(ab.DataError, match=message):
        fit(change(tables[fit]), **options)


@pytest.mark.parametrize(
    ("simulate", "fit"),
    [(ab.simulate.first_price, ab.fit_asymmetric), (ab.simulate.dutch, ab.fit_dutch)],
)
@pytest.mark.filterwarnings("ignore:We left out")
def test_potential_bidders_are_read_from_the_columns(simulate, fit):
    crowd = simulate(stats.uniform(), n_auctions=500, n_bidders=12, reserve=0.7, rng=0)
    assert fit(crowd, by=None, reserve=0.7).screened_share.item() == pytest.approx(0.7, abs=0.02)

    groups = dict(enumerate(uniforms(2, 1).values()))
    bids = simulate(groups, n_auctions=5000, n_bidders={0: [1, 2], 1: [2, 1]}, reserve=0.4, rng=0)
    bids = bids.drop(columns="n_bidders").astype({"group": float})
    assert fit(bids, reserve=0.4).screened_share.tolist() == pytest.approx([0.2, 0.4], abs=0.02)
    with pytest.raises(ab.DataError, match="'n_0' is missing"):
        fit(bids.drop(columns="n_0").assign(n_bidders=3), reserve=0.4)


def test_a_wrong_guess_of_the_potential_bidders_warns():
    sizes = {"strong": [1, 2], "weak": [2, 1]}
    bids = ab.simulate.dutch(uniforms(2, 1), n_auctions=5000, n_bidders=sizes, reserve=0.4, rng=0)
    with pytest.warns(ab.ModelWarning, match="does not fit.*2 × strong, 2 × weak"):
        ab.fit_dutch(bids[["auction", "group", "bid"]], reserve=0.4)


def test_a_forgotten_dutch_reserve_is_noticed():
    bids = ab.simulate.dutch(uniforms(2, 1), n_auctions=1000, reserve=0.4, rng=0)
    with pytest.raises(ab.DataError, match="pass reserve="):
        ab.fit_dutch(bids)
    with pytest.warns(ab.ModelWarning, match=r"lone bidder paid 0\.4"):
        ab.fit_dutch(bids.drop(columns="n_bidders"))


def test_a_group_that_rivals_hardly_reach_warns():
    bids = ab.simulate.first_price(uniforms(20, 1), n_auctions=2000, rng=0)
    with pytest.warns(ab.ModelWarning, match=r"top quarter.*\['strong'\]"):
        ab.fit_asymmetric(bids)


def test_a_group_that_is_always_alone_warns(tables):
    hermit = pd.DataFrame({"auction": [-1], "group": "hermit", "bid": 0.1, "n_bidders": 1})
    with pytest.warns(ab.ModelWarning, match=r"\['hermit'\] are in no line-up"):
        found = ab.fit_asymmetric(pd.concat([tables[ab.fit_asymmetric], hermit]))
    assert list(found.distributions) == ["strong", "weak"]
