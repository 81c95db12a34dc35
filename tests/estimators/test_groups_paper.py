import numpy as np
import pytest
from scipy import stats

import auctionbook as ab
from tests.support import cdf_error, uniforms

PAIR = uniforms(4 / 3, 4 / 5)


def cdf_over_density(sample, points, h):
    density = (
        np.mean(15 / 16 * np.maximum(1 - ((points[:, None] - sample) / h) ** 2, 0) ** 2, 1) / h
    )
    return stats.ecdf(sample).cdf.evaluate(points) / density


def test_sealed_uses_the_highest_rival_bid():
    bids = ab.simulate.first_price(PAIR, n_auctions=200, n_bidders={"weak": 2}, rng=0)
    strong, one, other = bids.pivot(index="auction", columns="bidder", values="bid").to_numpy().T
    faced = {
        "strong": np.maximum(one, other),
        "weak": np.maximum(np.tile(strong, 2), [*other, *one]),
    }
    found = ab.fit_asymmetric(bids, method="paper", bandwidth=0.15).pseudo_values
    for group, own in bids.groupby("group")["bid"]:
        expected = own + cdf_over_density(faced[group], own.to_numpy(), 0.15)
        np.testing.assert_allclose(found[own.index], expected)


def test_sealed_allows_for_auctions_that_nobody_came_to():
    bids = ab.simulate.first_price(PAIR, n_auctions=50_000, reserve=0.4, rng=0)
    found = ab.fit_asymmetric(bids, reserve=0.4, method="paper", bandwidth=0.01).pseudo_values
    middle = bids["bid"].between(0.45, 0.55)
    assert (found - bids["value"])[middle].mean() == pytest.approx(0, abs=0.01)


def test_dutch_is_the_printed_formula():
    bids = ab.simulate.dutch(PAIR, n_auctions=250, rng=0)
    wins = bids.dropna()
    prices, share = wins["bid"].to_numpy(), wins.groupby("group")["bid"].transform("size") / 250
    found = ab.fit_dutch(bids, method="paper", bandwidth=0.0829).pseudo_values[wins.index]
    np.testing.assert_allclose(
        found, prices + cdf_over_density(prices, prices, 0.0829) / (1 - share)
    )


def test_the_printed_dutch_estimator_stays_wrong():
    bids = ab.simulate.dutch(PAIR, n_auctions=100_000, rng=0)
    assert cdf_error(ab.fit_dutch(bids, method="paper"), PAIR) > 0.2
