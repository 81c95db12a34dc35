"""The likelihood against closed forms, its own simulator, and finite differences."""

from dataclasses import replace

import numpy as np
import pytest
from scipy import integrate, stats

import auctionbook as ab
from auctionbook.estimators.shared.lot_effects import fit_lot_effects
from auctionbook.estimators.unobserved import curves, own_part, prior
from auctionbook.estimators.unobserved.likelihood import Integral
from auctionbook.estimators.unobserved.model import Factor, Model, OwnPart, Spread, Warp
from auctionbook.estimators.unobserved.sample import Batch, Scale, make_batches
from auctionbook.estimators.unobserved.sieve import Sieve
from auctionbook.tables.bids import check_bids

NORMAL = curves.normalised(-(prior.SCORE**2) / 2)
FLAT = np.zeros_like(curves.GRID)
MONEY = Scale(1.0, logs=False)


def density(model, bids):
    """Average over many offsets of the nodes."""
    table = np.tile(np.array(bids, float)[:, None], 200)
    batch = Batch(len(bids), table, None, np.arange(200), None, np.full(200, -np.inf))
    return np.exp(Integral(model, batch).log_likelihood).mean()


def factor(location, scale):
    return Factor(np.array([location]), np.log([scale]), NORMAL)


@pytest.mark.parametrize("scale", [0.01, 0.3, 5])
def test_a_normal_level_and_uniform_own_bids_have_a_closed_form(scale):
    model = Model(MONEY, OwnPart(FLAT, 0.5, np.log(2), 2), factor(3, scale))
    level = stats.norm(3, scale)
    expected = (level.cdf(2.4 + 1) - level.cdf(3.99 - 1)) / 2**3
    assert density(model, [2.4, 3.0, 3.99]) == pytest.approx(expected, rel=0.005)


def test_two_factors_agree_with_direct_integration():
    spread = Spread(factor(0, 0.4), FLAT, FLAT, Warp(0, 2), closest=1e-9)
    model = Model(MONEY, OwnPart(FLAT, 0.5, 0.0, 2), factor(1, 0.3), spread)

    def given(log_width):
        width = np.exp(log_width)
        ends = stats.norm(1, 0.3).cdf(np.arcsinh(np.array([2.9 - width / 2, 2.2 + width / 2]) / 2))
        return stats.norm.pdf(log_width, 0, 0.4) * (ends[1] - ends[0]) / width**3

    expected = integrate.quad(given, np.log(0.7), 3)[0]
    assert density(model, [2.2, 2.3, 2.9]) == pytest.approx(expected, rel=0.005)


@pytest.mark.parametrize("rivals", [1, 2.5, 19])
def test_uniform_values_give_uniform_bids(rivals):
    found = own_part.bid_density(rivals, MONEY, False, np.zeros((1, len(own_part.BASIS))))[0]
    # The exponential ends of the series add a few hundredths to the range of values.
    middle = np.exp(found[40:100] - found[-1])
    assert middle == pytest.approx((rivals + 1) / rivals, rel=0.02)


@pytest.mark.parametrize("two_factors", [False, True])
@pytest.mark.parametrize("procurement", [False, True])
def test_scores_are_the_likelihoods_derivatives(two_factors, procurement, rng):
    table = ab.simulate.unobserved_heterogeneity(
        stats.beta(2, 3, loc=1), stats.lognorm(0.3), n_auctions=60, n_bidders=[2, 3, 5], rng=rng
    )
    table["size"] = rng.normal(size=60)[table["auction"]]
    table.loc[[0, 5], "bid"] = np.nan
    bids, scale = check_bids(table, covariates="size"), Scale(-1.0 if procurement else 1.0, True)
    lots = fit_lot_effects(bids, bids.n_bidders, "multiplicative", None)
    batches = make_batches(bids, scale.sign * lots.remove(bids.bid, bids.auction), lots, scale)
    batches[-1] = replace(batches[-1], log_stray=batches[-1].log_stray + 9)
    sieve = Sieve(batches, scale, 0.3, two_factors)
    mean, deviation, _ = map(np.concatenate, zip(*sieve.blocks.values(), strict=True))
    at = mean + 0.1 * deviation * rng.normal(size=len(mean))
    scores = sieve.scores(at, batches)[1]
    for _ in range(5):
        move = 1e-6 * deviation * rng.normal(size=len(at))
        change = sieve.scores(at + move, batches)[0] - sieve.scores(at - move, batches)[0]
        assert np.linalg.norm(2 * scores @ move - change) < 0.01 * np.linalg.norm(change)
