import numpy as np
import pandas as pd
import pytest
from scipy import stats

import auctionbook as ab

UNIFORM = stats.uniform()
FORMATS = [
    ab.simulate.first_price,
    ab.simulate.dutch,
    ab.simulate.second_price,
    ab.simulate.ascending,
]


def prices(table, procurement):
    column = "price" if "price" in table else "bid"
    return table.groupby("auction")[column].agg("min" if procurement else "max")


@pytest.mark.parametrize("simulate", FORMATS)
@pytest.mark.parametrize("procurement", [False, True])
@pytest.mark.parametrize("reserve", [None, 0.4])
def test_every_format_earns_the_same(simulate, procurement, reserve):
    game = {"n_bidders": 3, "reserve": reserve, "procurement": procurement}
    table = simulate(stats.beta(2, 3), n_auctions=10_000, rng=1, **game)
    paid = prices(table, procurement).reindex(range(10_000), fill_value=0)
    assert paid.mean() == pytest.approx(ab.revenue(stats.beta(2, 3), **game), abs=4 * paid.sem())


@pytest.mark.parametrize("simulate", FORMATS)
@pytest.mark.parametrize("heterogeneity", ["multiplicative", "additive"])
def test_covariates_move_all_money_alike(simulate, heterogeneity):
    lots = pd.DataFrame({"size": np.linspace(-1, 1, 60), "label": "a"}, index=range(60, 0, -1))
    game = {"n_auctions": 60, "n_bidders": [2, 5], "reserve": 0.3, "rng": 2}
    plain = simulate(UNIFORM, **game)
    moved = simulate(
        UNIFORM, covariates=lots, coefficients={"size": 2}, heterogeneity=heterogeneity, **game
    )
    index = 2 * np.linspace(-1, 1, 60)[plain["auction"]]
    for column in {"bid", "price", "value", "reserve"} & set(plain):
        expected = (
            plain[column] + index if heterogeneity == "additive" else plain[column] * np.exp(index)
        )
        np.testing.assert_allclose(moved[column], expected)
    assert list(lots) == ["size", "label"]
    assert (moved["label"] == "a").all()


def test_sealed_bidders_respond_to_potential_rivals():
    bids = ab.simulate.first_price(UNIFORM, n_auctions=300, n_bidders=[2, 3, 6], crra=0.5, rng=0)
    n = bids["n_bidders"]
    np.testing.assert_allclose(bids["bid"], bids["value"] * (n - 1) / (n - 0.5))
    assert bids.groupby("auction").size().tolist() == [2, 3, 6] * 100


def test_dutch_bidders_respond_to_those_present():
    table = ab.simulate.dutch(UNIFORM, n_auctions=300, n_bidders=3, reserve=0.5, rng=0)
    present = table.groupby("auction")["value"].transform("size")
    won = table["value"] == table.groupby("auction")["value"].transform("max")
    expected = (0.5 + (table["value"] - 0.5) * (present - 1) / present).where(won)
    np.testing.assert_allclose(table["bid"], expected)
    assert set(present) == {1, 2, 3}


def test_a_seed_fixes_the_values_in_every_format():
    first, dutch, second, ascending = (
        f(UNIFORM, n_auctions=20, n_bidders=3, rng=5) for f in FORMATS
    )
    assert first["value"].equals(dutch["value"])
    assert first["value"].equals(second["bid"])
    np.testing.assert_array_equal(ascending["price"], first.groupby("auction")["value"].median())


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"n_bidders": [2, 0]}, "n_bidders"),
        ({"n_bidders": []}, "n_bidders"),
        ({"coefficients": {"size": 1}}, "needs a column"),
        ({"covariates": pd.DataFrame({"size": [1]})}, "a row for each"),
        ({"covariates": pd.DataFrame({"bid": [1, 2, 3]})}, "Rename"),
        ({"heterogeneity": "both"}, "heterogeneity"),
    ],
)
def test_bad_options(options, message):
    with pytest.raises(ab.DataError, match=message):
        ab.simulate.first_price(UNIFORM, **{"n_auctions": 3, "n_bidders": 2, **options})
