import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

import auctionbook as ab

# Coarse rounding can make equilibrium bids fail the model's tests; invariance must still hold.
pytestmark = pytest.mark.filterwarnings("ignore:The bids reject")

options = st.fixed_dictionaries(
    {
        "method": st.sampled_from(["quantile", "paper"]),
        "covariates": st.sampled_from([None, "C(kind)"]),
    }
)


@st.composite
def tables(draw):
    size, seed = draw(st.integers(40, 300)), draw(st.integers(0, 999))
    bids = ab.simulate.first_price(
        stats.gamma(3, loc=5, scale=10),
        n_auctions=size,
        n_bidders=[2, 3],
        covariates=pd.DataFrame({"kind": np.arange(size) % 3}),
        coefficients={"kind": 0.05},
        rng=seed,
    )
    return bids.round({"bid": draw(st.sampled_from([0, 2, 12]))})


@given(tables(), options, st.integers(0, 999))
def test_order_ids_and_index_do_not_matter(bids, options, seed):
    expected = ab.fit_first_price(bids, **options).pseudo_values.to_numpy()
    order = np.random.default_rng(seed).permutation(len(bids))
    other = bids.iloc[order].set_axis(order % 7).drop(columns=["value", "n_bidders"])
    other["auction"] = "lot " + other["auction"].astype(str)
    untouched = other.copy()

    found = ab.fit_first_price(other, **options).pseudo_values
    np.testing.assert_allclose(found, expected[order], rtol=1e-8)
    assert found.index.equals(other.index)
    pd.testing.assert_frame_equal(other, untouched)


@given(tables(), options, st.sampled_from([100, 1e-6, 1e6, 0.37]))
def test_units_do_not_matter(bids, options, unit):
    plain = ab.fit_first_price(bids, **options)
    scaled = ab.fit_first_price(bids.assign(bid=bids["bid"] * unit), **options)
    np.testing.assert_allclose(scaled.pseudo_values / unit, plain.pseudo_values, rtol=1e-8)
    assert scaled.distribution.ppf(0.5) / unit == pytest.approx(plain.distribution.ppf(0.5))


@given(tables(), options)
def test_procurement_mirrors_a_sale(bids, options):
    sale = ab.fit_first_price(bids, heterogeneity="additive", **options)
    mirrored = bids.assign(bid=10_000 - bids["bid"])
    tender = ab.fit_first_price(mirrored, procurement=True, heterogeneity="additive", **options)
    np.testing.assert_allclose(10_000 - tender.pseudo_values, sale.pseudo_values, rtol=1e-7)
    assert (sale.pseudo_values >= bids["bid"]).all()
    assert (tender.pseudo_values <= mirrored["bid"]).all()


@given(tables())
def test_values_are_finite_equal_for_equal_bids_and_increasing(bids):
    values = ab.fit_first_price(bids).pseudo_values
    by_bid = values.groupby([bids["n_bidders"], bids["bid"]])
    assert np.isfinite(values).all()
    assert (by_bid.nunique() == 1).all()
    assert by_bid.first().groupby("n_bidders").is_monotonic_increasing.all()


@pytest.mark.parametrize("top", [10, 30, 100])
def test_whole_unit_bids_recover_the_mean_value(top):
    bids = ab.simulate.first_price(
        stats.uniform(0, top), n_auctions=3000, n_bidders=3, rng=0
    ).round({"bid": 0})
    assert ab.fit_first_price(bids).pseudo_values.mean() == pytest.approx(top / 2, rel=0.04)


def test_a_fit_does_not_follow_later_changes_to_the_table(bids):
    fit = ab.fit_first_price(bids)
    before = fit.summary()
    bids.loc[:, "bid"] = 0.0
    pd.testing.assert_frame_equal(fit.summary(), before)
