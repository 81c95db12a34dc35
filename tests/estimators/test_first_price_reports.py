import pickle

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import auctionbook as ab


def with_extra(bids, auctions, amounts):
    extra = pd.DataFrame({"auction": auctions, "bid": amounts})
    return pd.concat([bids[["auction", "bid"]], extra], ignore_index=True)


def test_single_bids_are_nan_and_counted(bids):
    fit = ab.fit_first_price(with_extra(bids, [-1, -2, -3], [0.1, 0.2, 9]))
    np.testing.assert_array_equal(
        fit.pseudo_values, [*ab.fit_first_price(bids).pseudo_values, *[np.nan] * 3]
    )
    assert fit.summary()["single_bid"].to_dict() == {1: 3, 2: 0, 4: 0, "all": 3}
    assert fit.flags.value_counts().to_dict() == {"": 1200, "single_bid": 3}
    assert "1,200 of 1,203 bids in 403 sales" in repr(fit)


def test_a_rare_number_of_bidders_is_left_out_with_a_warning(bids):
    with pytest.warns(ab.ModelWarning, match=r"n_bidders = \[3\], so 3 bids"):
        fit = ab.fit_first_price(with_extra(bids, [-1] * 3, [0.1, 0.2, 0.3]))
    assert fit.summary().loc[3, "too_few"] == fit.pseudo_values.isna().sum() == 3


def test_a_small_sample_warns(bids):
    with pytest.warns(ab.ModelWarning, match="Fewer than 30 bids"):
        assert np.isfinite(ab.fit_first_price(bids.iloc[:12]).pseudo_values).all()


def test_negative_costs_are_flagged_and_counted(rng):
    bids = pd.DataFrame({"auction": np.arange(4000) // 2, "bid": rng.lognormal(0, 0.8, 4000)})
    with pytest.warns(ab.ModelWarning, match="costs are negative"):
        fit = ab.fit_first_price(bids, procurement=True)
    negative = fit.pseudo_values < 0
    assert fit.summary().loc["all", "negative_cost"] == negative.sum() > 100
    np.testing.assert_array_equal(fit.flags == "negative_cost", negative)


def test_bids_that_no_equilibrium_gives_warn(rng):
    clumps = rng.normal(10 + 6 * rng.integers(2, size=4000))
    with pytest.warns(ab.ModelWarning, match="reject the model"):
        fit = ab.fit_first_price(pd.DataFrame({"auction": np.arange(4000) // 2, "bid": clumps}))
    assert fit.summary()["non_monotone"].all()


@pytest.mark.parametrize("procurement", [False, True])
def test_margins_match_the_truth(procurement):
    bids = ab.simulate.first_price(
        stats.uniform(1, 1), n_auctions=3000, n_bidders=3, procurement=procurement, rng=0
    )
    margin = 1 - (bids["value"] / bids["bid"] if procurement else bids["bid"] / bids["value"])
    summary = ab.fit_first_price(bids, procurement=procurement).summary()
    assert summary.loc[3, "median_margin"] == pytest.approx(margin.median(), abs=0.005)


@pytest.mark.parametrize("slip", [10, -10])
def test_an_outlier_is_flagged_and_leaves_its_neighbours_alone(slip):
    bids = ab.simulate.first_price(stats.lognorm(0.5), n_auctions=1000, n_bidders=3, rng=0)
    clean = ab.fit_first_price(bids).pseudo_values
    bids.loc[5, "bid"] = slip
    with pytest.warns(ab.ModelWarning, match=r"Outliers: 1 of the bids \(index 5\)"):
        fit = ab.fit_first_price(bids)
    assert fit.summary().loc["all", "outlier"] == 1
    assert slip <= fit.pseudo_values[5] < slip + clean.max()
    np.testing.assert_allclose(fit.pseudo_values.drop(5), clean.drop(5), rtol=0.1)


def test_unequal_bidders_show_up_as_negative_correlation(bids):
    duels = bids[bids["n_bidders"] == 2]
    with pytest.warns(ab.ModelWarning, match="always stronger"):
        ab.fit_first_price(duels.assign(bid=duels["bid"] + 0.2 * duels["bidder"]))


def test_results_can_be_pickled(bids):
    fit = ab.fit_first_price(bids)
    solved = ab.solve_first_price(fit.distribution, 3, procurement=True)
    boot = fit.bootstrap(draws=3, rng=0, progress=False)
    fit_again, solved_again, boot_again = pickle.loads(pickle.dumps((fit, solved, boot)))
    assert fit_again.summary().equals(fit.summary())
    assert solved_again.bid(0.3) == solved.bid(0.3)
    assert boot_again.band().equals(boot.band())


@pytest.mark.parametrize("auctions", [11, 13, 14])
def test_a_slip_of_the_decimal_point_is_noticed_in_a_small_sample(auctions, rng):
    amounts = rng.uniform(10, 100, 3 * auctions)
    amounts[0] *= 1000
    table = pd.DataFrame({"auction": np.arange(len(amounts)) // 3, "bid": amounts})
    with pytest.warns(ab.ModelWarning, match="Outliers"):
        fit = ab.fit_first_price(table)
    assert fit.flags.eq("outlier").tolist() == [True] + [False] * (len(amounts) - 1)
    assert fit.pseudo_values[1:].max() < 300


@pytest.mark.filterwarnings("ignore:The bids reject the model")
def test_a_heap_at_the_reserve_is_no_outlier_and_the_band_stays_above_it():
    bids = ab.simulate.first_price(
        stats.uniform(0, 100), n_auctions=300, n_bidders=3, reserve=40, rng=1
    )
    fit = ab.fit_first_price(bids.assign(bid=bids["bid"].where(bids["bid"] > 48, 40)), reserve=40)
    assert not fit.flags.eq("outlier").any()
    assert fit.fast_band(draws=50, rng=1)["lower"].min() >= 40
