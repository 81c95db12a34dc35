"""The spread of bootstrap draws, against that of the estimates across simulated samples."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import auctionbook as ab

pytestmark = pytest.mark.filterwarnings("ignore::auctionbook.ModelWarning")


def samples(bids, unit, size):
    """Cut one simulation into many, which saves solving the game for each."""
    return [sample for _, sample in bids.groupby(pd.factorize(bids[unit])[0] // size)]


def spread_ratios(fits, rng):
    """Pool two draws from each sample, which costs far less than a bootstrap of each."""
    tables = [fit.bootstrap(draws=2, rng=rng, progress=False).summary() for fit in fits]
    by_parameter = pd.concat(tables).groupby("parameter")
    typical = by_parameter["std_error"].agg(lambda errors: np.sqrt(np.mean(errors**2)))
    spread = by_parameter["estimate"].std()
    return (typical / spread)[spread > 1e-9]


def test_an_unknown_number_of_bidders(rng):
    bids = ab.simulate.unknown_n(stats.beta(2, 3), n_auctions=18_000, reserve=0.25, rng=rng)
    fits = [ab.fit_unknown_n(sample, reserve=0.25) for sample in samples(bids, "auction", 600)[:28]]
    # One ratio has a standard error of a fifth, and their mean about half of that.
    assert np.exp(np.log(spread_ratios(fits, rng)).mean()) == pytest.approx(1, abs=0.3)


def test_halves_do_not_depend_on_the_order_of_rows(rng):
    bids = ab.simulate.unknown_n(stats.uniform(), n_auctions=400, reserve=0.3, rng=rng)
    first, second = (
        ab.fit_unknown_n(table, reserve=0.3).bootstrap(draws=2, rng=0, progress=False).draws
        for table in (bids, bids.sample(frac=1, random_state=0))
    )
    pd.testing.assert_frame_equal(first, second, rtol=1e-3)


def test_groups(rng):
    groups = {"strong": stats.beta(3, 2), "weak": stats.beta(2, 3)}
    bids = ab.simulate.first_price(groups, n_auctions=16_000, rng=rng)
    fits = [ab.fit_asymmetric(sample) for sample in samples(bids, "auction", 400)]
    assert np.exp(np.log(spread_ratios(fits, rng)).mean()) == pytest.approx(1, abs=0.3)


def test_the_dutch_band_reaches_below_the_lowest_price(rng):
    groups = {"strong": stats.beta(5, 2), "weak": stats.beta(2, 4)}
    bids = ab.simulate.dutch(groups, n_auctions=400, n_bidders={"weak": 3}, rng=rng)
    band = ab.fit_dutch(bids).bootstrap(draws=39, rng=rng, progress=False).band(of="weak")
    assert band.loc[0.1, "lower"] < groups["weak"].ppf(0.1) < bids["bid"].min()


def test_a_value_that_is_bid_on_twice_counts_once(rng):
    bids = ab.simulate.experiment("learning", n_runs=2, n_periods=16, rng=rng)
    fit = ab.fit_learning(bids, method="paper")

    def mean_bid(draw):
        return bids.loc[draw.pseudo_values.index, "bid"].mean()

    boot = fit.bootstrap(draws=60, rng=rng, progress=False, statistic=mean_bid)
    by_round = bids.groupby(["run", "period"])["bid"].mean()
    assert boot.draws["statistic"].std() == pytest.approx(by_round.sem(), rel=0.3)


def test_learners_intervals_allow_for_other_beliefs(rng):
    bids = ab.simulate.experiment("learning", n_runs=6, n_periods=10, rng=rng)
    later = bids[bids["period"] > 1]
    truth = (1 - later["bid"] / later["value"]).median()
    found = ab.fit_learning(bids).bootstrap(draws=19, level=0.9, rng=rng, progress=False).summary()
    estimate, error, _, upper = found.loc["median_margin"]
    # These bidders smooth by a kernel, so that local lines put their margins too low.
    assert estimate < truth < upper + error
