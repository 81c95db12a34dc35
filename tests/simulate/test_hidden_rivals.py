import numpy as np
import pandas as pd
import pytest
from scipy import stats

import auctionbook as ab

NOISY_COPY = 0.7 * np.eye(3) + 0.1


def given(sales, row, column):
    return pd.crosstab(sales[row], sales[column], normalize="columns").to_numpy()


def test_bids_follow_the_papers_equation_27():
    bids = ab.simulate.unknown_n(stats.uniform(), n_auctions=500, reserve=0.3, rng=0)
    n, value = bids["true_n"], bids["value"]
    assert np.allclose(bids["bid"], (n - 1) / n * value + (0.3 / value) ** (n - 1) * 0.3 / n)
    assert bids["n_bids"].tolist() == bids.groupby("auction")["bid"].transform("size").tolist()
    assert "n_bidders" not in bids


@pytest.mark.parametrize(
    ("design", "cause", "effect"), [("two_measures", "true_n", "z"), ("shifter", "z", "true_n")]
)
def test_the_measures_are_noisy_copies_and_independent_given_the_truth(design, cause, effect):
    options = {"design": design, "shares": [0.5, 0.3, 0.2], "accuracy": 0.7}
    bids = ab.simulate.unknown_n(stats.uniform(), n_auctions=40_000, rng=0, **options)
    sales = bids.drop_duplicates("auction")
    shares = sales[cause].value_counts(normalize=True).sort_index()
    assert np.allclose(shares, [0.5, 0.3, 0.2], atol=0.01)
    assert np.allclose(given(sales, effect, cause), NOISY_COPY, atol=0.02)
    assert np.allclose(given(sales, "proxy", "true_n"), NOISY_COPY, atol=0.02)
    for _, alike in sales.groupby("true_n"):
        assert abs(alike["z"].corr(alike["proxy"])) < 0.04


@pytest.mark.parametrize(
    "bad",
    [{"shares": [1, 1, 1]}, {"shares": [1]}, {"accuracy": 2}, {"design": "x"}, {"n_values": []}],
)
def test_bad_options_are_named(bad):
    with pytest.raises(ab.DataError, match=next(iter(bad))):
        ab.simulate.unknown_n(stats.uniform(), n_auctions=10, **bad)
