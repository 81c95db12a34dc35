"""Bidder-by-bidder estimates when rivals are drawn from a pool."""

import itertools

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import auctionbook as ab
from tests.support import relative_error

pytestmark = pytest.mark.filterwarnings("ignore:The groups .* have fewer than 30")
TRIOS = ab.datasets.load("simulated_lab").query("n_bidders == 3")


def test_the_chance_of_winning_by_brute_force():
    run = TRIOS.query("run == 1")
    own, *rivals = (bids["bid"].to_numpy() for _, bids in run.groupby("bidder"))
    cdfs = [(r <= own[:, None]).mean(axis=1) for r in rivals]
    pdfs = [
        stats.norm.pdf(own[:, None], r, 1.06 * r.std(ddof=1) * 24**-0.2).mean(axis=1)
        for r in rivals
    ]
    pairs = list(itertools.combinations(range(5), 2))
    chance = sum(cdfs[j] * cdfs[k] for j, k in pairs)
    slope = sum(pdfs[j] * cdfs[k] + cdfs[j] * pdfs[k] for j, k in pairs)
    with np.errstate(all="ignore"):
        equation_8 = 1 / sum(g / G for g, G in zip(pdfs, cdfs, strict=True))
        expected = {"drawn": np.nan_to_num(chance / slope), "all": equation_8}
    for rule, markdown in expected.items():
        fit = ab.fit_asymmetric(TRIOS, by="bidder", rivals=rule, method="paper", crra=0.3)
        assert np.allclose(fit.pseudo_values[run.query("bidder == 11").index], own + 0.7 * markdown)


def test_errors_fall_unless_the_whole_pool_is_summed():
    dists = [stats.beta(2, 3, scale=scale) for scale in (24, 30, 39)] * 2
    table = ab.simulate.experiment(n_runs=1, n_periods=5000, dist=dists, rng=0)

    def error(periods, **options):
        bids = table.query(f"n_bidders == 3 and period <= {periods}")
        return relative_error(ab.fit_asymmetric(bids, by="bidder", **options), bids)

    assert error(5000) < min(0.06, error(50) / 2)
    assert error(5000, rivals="all") > 0.3


def test_pools_come_from_runs_or_else_from_meetings():
    expected = ab.fit_asymmetric(TRIOS, by="bidder").pseudo_values
    shuffled = TRIOS.sample(frac=1, random_state=0)
    for table, options in [
        (shuffled.drop(columns="run"), {}),
        (shuffled.rename(columns={"run": "day"}), {"run": "day"}),
    ]:
        found = ab.fit_asymmetric(table, by="bidder", **options).pseudo_values
        pd.testing.assert_series_equal(found.sort_index(), expected)


def test_a_fixed_line_up_is_the_same_either_way():
    bids = ab.simulate.first_price(stats.beta(2, 3), n_auctions=500, n_bidders=3, rng=0)
    drawn, known = (ab.fit_asymmetric(bids, by="bidder", rivals=r) for r in ("drawn", "known"))
    assert np.allclose(drawn.pseudo_values, known.pseudo_values)


def test_a_rare_bidder_still_gets_values_and_the_bootstrap_varies():
    table = TRIOS.assign(bidder=TRIOS["bidder"].mask(TRIOS.index == TRIOS.index[0], 99))
    fit = ab.fit_asymmetric(table, by="bidder")
    assert fit.pseudo_values.notna().all()
    boot = ab.fit_asymmetric(TRIOS, by="bidder").bootstrap(draws=5, rng=0, progress=False)
    assert boot.summary().loc["median_value", "std_error"] > 0.2


@pytest.mark.parametrize(
    ("table", "options", "message"),
    [
        (TRIOS.assign(bidder=1), {}, "appears twice"),
        (TRIOS, {"rivals": "drawn", "reserve": 0}, "reserve"),
        (TRIOS, {"rivals": "some"}, "rivals must be"),
        (TRIOS, {"rivals": "known", "run": "run"}, "names pools"),
    ],
)
def test_bad_input(table, options, message):
    with pytest.raises(ab.DataError, match=message):
        ab.fit_asymmetric(table, by="bidder", **options)


@pytest.mark.parametrize(
    ("n", "crra", "printed"), [(3, 0, 0.0538), (3, 0.5, 0.0949), (6, 0.5, 0.0667)]
)
def test_summing_over_five_rivals_gives_the_printed_distances(real_data, n, crra, printed):
    bids = ab.datasets.load("lab").query(f"n_bidders == {n}")
    fit = ab.fit_asymmetric(bids, by="bidder", rivals="all", crra=crra, method="paper")
    assert ab.compare_values(fit.pseudo_values, bids["value"])["ks"] == pytest.approx(
        printed, abs=0.01
    )
