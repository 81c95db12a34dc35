import numpy as np
import pytest
from scipy import stats

import auctionbook as ab
from auctionbook.estimators.first_price import series
from auctionbook.estimators.first_price.game import Game
from auctionbook.estimators.first_price.inversion import invert_by_local_lines, invert_by_series
from auctionbook.smoothing.quantiles import cut_blocks
from auctionbook.smoothing.samples import distinct

BETA = stats.make_distribution(stats.beta)
HUMPS = stats.Mixture([BETA(a=7, b=19), BETA(a=15, b=6)], weights=[0.5, 0.5])
NEUTRAL = Game(3, 0.0, 0.0)


@pytest.mark.parametrize(
    ("n", "crra", "screened"), [(2, 0, 0), (6, 0, 0), (3, 0.6, 0), (3, 0.3, 0.4)]
)
def test_averaging_the_slope_of_values_gives_that_of_the_bids(n, crra, screened):
    values, game = stats.expon(), Game(n, crra, screened)
    reserve = values.ppf(screened) if screened else None
    bid = ab.solve_first_price(values, n, crra=crra, reserve=reserve).bid

    def value(rank):
        return values.ppf(game.among_all(rank))

    ranks, cuts = np.array([0.1, 0.5, 0.9]), np.linspace(0, 0.95, 2000)
    slopes = np.append(0, np.diff(value(cuts)) / np.diff(cuts))
    averaged = game.rivals / (game.rivals + 1) * game.averaging(ranks, cuts) @ slopes
    exact = (bid(value(ranks + 1e-4)) - bid(value(ranks - 1e-4))) / 2e-4
    np.testing.assert_allclose(averaged, exact, rtol=1e-3)


@pytest.mark.parametrize("values", [stats.uniform(), stats.expon(), stats.pareto(3)])
def test_it_recovers_a_sample_without_noise(values):
    truth = values.ppf((np.arange(20_000) + 0.5) / 20_000)
    found = invert_by_series(ab.solve_first_price(values, 3).bid(truth), NEUTRAL, False)
    np.testing.assert_allclose(found.values[:-200], truth[:-200], rtol=5e-3)


@pytest.mark.parametrize(
    "values", [stats.beta(3, 4), stats.gamma(3), stats.truncpareto(2, 6), HUMPS]
)
def test_it_beats_a_smoother_that_ignores_the_model(values, rng):
    table = ab.simulate.first_price(values, n_auctions=20 * 1000, n_bidders=3, rng=rng)
    errors = []
    for _, sample in table.groupby(table["auction"] % 20):
        bids = sample["bid"].to_numpy()
        fits = invert_by_series(bids, NEUTRAL, False), invert_by_local_lines(bids, NEUTRAL, None, 0)
        errors.append([np.sqrt(np.mean((fit.values - sample["value"]) ** 2)) for fit in fits])
    by_series, by_lines = np.mean(errors, axis=0)
    assert by_series < 0.95 * by_lines


def test_bids_need_not_pile_up_at_a_reserve():
    # An equilibrium has no markdown at the reserve, but these bids imply one.
    bids, game = 1 + (np.arange(5000) + 0.5) / 5000, Game(3, 0.0, 0.5)
    found = invert_by_series(bids, game, False)
    np.testing.assert_allclose(found.values, bids + game.markdown(found.ranks, 1), rtol=0.01)


def test_the_influence_predicts_the_answer_to_longer_gaps(rng):
    table = ab.simulate.first_price(stats.beta(3, 4), n_auctions=3000, n_bidders=3, rng=rng)
    blocks = cut_blocks(distinct(table["bid"].to_numpy()))
    longer = 0.05 * np.cos(3 * blocks.position)
    before = series.fit_series(blocks, NEUTRAL)
    after = series.fit_series(blocks._replace(slope=blocks.slope * np.exp(longer)), NEUTRAL)
    middle = (blocks.ranks > 0.1) & (blocks.ranks < 0.9)
    miss = after.log_slope - before.log_slope - before.influence @ longer
    assert np.abs(miss[middle]).max() < 0.005


def test_the_steps_settle_in_small_samples(rng, monkeypatch):
    smooth = rng.beta(2, 3, (60, 60))
    clumps = rng.normal(size=(10, 30)) + 100 * rng.integers(2, size=(10, 30))
    samples = [cut_blocks(distinct(bids)) for bids in [*smooth, *clumps]]
    first = [series.fit_series(blocks, NEUTRAL).log_slope for blocks in samples]
    monkeypatch.setattr(series, "_MOST_STEPS", series._MOST_STEPS + 1)
    for blocks, log_slope in zip(samples, first, strict=True):
        np.testing.assert_allclose(series.fit_series(blocks, NEUTRAL).log_slope, log_slope, 0, 5e-3)


def test_undersmoothing_follows_the_gaps_more_closely(rng):
    blocks = cut_blocks(distinct(rng.beta(2, 3, 3000)))
    fits = [series.fit_series(blocks, NEUTRAL, undersmooth=flag) for flag in (False, True)]
    freedom = [np.trace(fit.influence) for fit in fits]
    assert freedom[1] > freedom[0] + 1
