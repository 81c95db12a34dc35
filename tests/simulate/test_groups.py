import numpy as np
import pytest

import auctionbook as ab
from tests.support import uniforms

PAIR = uniforms(4 / 3, 4 / 5)


def test_the_textbook_example():
    bids = ab.simulate.first_price(PAIR, n_auctions=50_000, rng=0)
    winners = bids.loc[bids.groupby("auction")["bid"].idxmax()]
    assert (winners["group"] == "strong").mean() == pytest.approx(0.625, abs=0.007)
    assert winners["bid"].mean() == pytest.approx(0.3394, abs=0.002)
    dutch = ab.simulate.dutch(PAIR, n_auctions=50_000, rng=0).dropna()
    np.testing.assert_allclose(dutch["bid"], winners["bid"])
    assert dutch.index.equals(winners.index)
    ascending = ab.simulate.ascending(PAIR, n_auctions=50_000, rng=0)
    assert ascending["price"].mean() == pytest.approx(0.32, abs=0.003)


def test_only_dutch_bidders_see_who_came():
    game = {"n_auctions": 500, "reserve": 0.4, "rng": 0}
    sealed, dutch = ab.simulate.first_price(PAIR, **game), ab.simulate.dutch(PAIR, **game)
    alone = dutch.groupby("auction")["value"].transform("size") == 1
    assert (dutch["bid"][alone] == 0.4).all()
    assert (sealed["bid"][alone] > 0.4).all()
    # Together, they are two uniform bidders who both start at the reserve.
    wins = dutch[~alone & (dutch["group"] == "weak")].dropna()
    excess, curvature = wins["value"] - 0.4, (4 / 3 - 0.4) ** -2 - 0.4**-2
    np.testing.assert_allclose(wins["bid"], 0.4 + excess / (1 + np.sqrt(1 + curvature * excess**2)))


def test_line_ups_vary_as_listed():
    bids = ab.simulate.first_price(
        PAIR, n_auctions=4, n_bidders={"strong": [0, 1], "weak": 2}, rng=0
    )
    assert bids.groupby("auction")["n_strong"].first().tolist() == [0, 1, 0, 1]
    assert bids["group"].tolist() == ["weak", "weak", "strong", "weak", "weak"] * 2
    alike = bids[bids["n_strong"] == 0]
    np.testing.assert_allclose(alike["bid"], alike["value"] / 2)


def test_counts_are_named_as_the_estimators_expect():
    bids = ab.simulate.first_price({0.0: PAIR["strong"], 1.5: PAIR["weak"]}, n_auctions=2, rng=0)
    assert {"n_0", "n_1.5"} <= set(bids)
