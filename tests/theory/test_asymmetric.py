import numpy as np
import pytest
from scipy import stats

import auctionbook as ab
from auctionbook.theory import asymmetric
from tests.support import TwoHumps, uniforms


@pytest.mark.parametrize(
    "tops", [(4 / 3, 4 / 5), (1, 1), (2, 7), (30, 10), (1, 100), (0.003, 0.001)]
)
def test_two_uniforms_match_the_closed_form(tops):
    solved = ab.solve_first_price(uniforms(*tops))
    for group, own, rival in [("strong", *tops), ("weak", *tops[::-1])]:
        values = np.linspace(0, own, 1001)
        bids = values / (1 + np.sqrt(1 + (rival**-2 - own**-2) * values**2))
        np.testing.assert_allclose(solved.bid(values, group), bids, rtol=0, atol=1e-6 * min(1, own))
        np.testing.assert_allclose(solved.inverse(bids, group), values, rtol=0, atol=1e-6 * own)


@pytest.mark.parametrize("options", [{}, {"reserve": 0.3, "crra": 0.4}, {"procurement": True}])
def test_groups_that_are_alike_play_the_symmetric_equilibrium(options):
    dist, values = stats.beta(2, 3), np.linspace(0.01, 0.99, 99)
    solved = ab.solve_first_price({"a": dist, "b": dist}, {"a": 3}, **options)
    expected = ab.solve_first_price(dist, 4, **options).bid(values)
    np.testing.assert_allclose(solved.bid(values, "b"), expected, atol=1e-6)


def test_different_risk_aversion_gives_linear_bids_below_the_top():
    solved = ab.solve_first_price(uniforms(1, 1), crra={"weak": 0.5})
    assert solved.bid(0.01, "strong") == pytest.approx(0.01 / 2, rel=1e-3)
    assert solved.bid(0.01, "weak") == pytest.approx(0.01 / 1.5, rel=1e-3)


GAMES = {
    "betas": ({"a": stats.beta(2, 5), "b": stats.beta(5, 2)}, {"a": 2, "b": 2}, {}),
    "three groups": (
        {"a": stats.uniform(0, 3), "b": stats.triang(0.4, scale=2), "c": TwoHumps()},
        {"a": 2, "b": 3, "c": 2},
        {"crra": {"b": 0.5}},
    ),
    "large groups": (uniforms(1.2, 1), {"strong": 10, "weak": 15}, {}),
    "no upper end": ({"a": stats.lognorm(0.5), "b": stats.gamma(3)}, {"a": 1, "b": 1}, {}),
    "reserve": ({"a": stats.norm(5, 1), "b": stats.norm(6, 2)}, {"a": 2, "b": 1}, {"reserve": 4}),
    "unequal at the reserve": (uniforms(20, 1), {"strong": 1, "weak": 1}, {"reserve": 0.9}),
    "procurement": (
        {"a": stats.expon(), "b": stats.gamma(2)},
        {"a": 1, "b": 2},
        {"procurement": True, "reserve": 3},
    ),
}


@pytest.mark.parametrize("game", GAMES)
def test_nobody_gains_by_deviating(game):
    """The chance of winning comes from `bid` alone, and not from the solver's own check."""
    dists, counts, options = GAMES[game]
    solved = ab.solve_first_price(dists, counts, **options)
    sign, ends = -1 if options.get("procurement") else 1, np.geomspace(1e-9, 2e-5, 50)
    ranks = np.concatenate([ends, np.linspace(0, 1, 40_001)[1:-1], 1 - ends[::-1]])
    values = {group: dist.ppf(ranks)[::sign] for group, dist in dists.items()}
    bids = {group: sign * solved.bid(values[group], group) for group in dists}
    made = {group: ~np.isnan(bids[group]) for group in dists}
    for group in dists:
        own = np.flatnonzero(made[group])[100::200]
        tried = np.concatenate([bids[group][own], *(bids[g][made[g]][10::20] for g in dists)])
        chance = 1
        for rival in dists:
            beaten = np.interp(tried, bids[rival][made[rival]], ranks[made[rival]])
            chance *= beaten ** (counts[rival] - (rival == group))
        power = 1 / (1 - options.get("crra", {}).get(group, 0))
        payoff = (sign * values[group][own, None] - tried) * chance**power
        assert (payoff.max(axis=1) - payoff.diagonal()).max() < 1e-5
    assert solved.largest_gain < 1e-6


def test_a_weak_group_can_stop_below_the_top_bid():
    solved = ab.solve_first_price(uniforms(3, 1), {"strong": 2})
    assert solved.bid(1, "weak") < 1 < solved.bid(3, "strong")
    assert np.isnan(solved.inverse(1.2, "weak"))


def test_estimates_can_be_solved_again():
    bids = ab.simulate.dutch(uniforms(4 / 3, 4 / 5), n_auctions=20_000, rng=0)
    solved = ab.solve_first_price(ab.fit_dutch(bids).distributions)
    assert solved.bid(0.75, "strong") == pytest.approx(1 / 3, abs=0.02)


def test_a_wrong_solution_is_caught_by_its_gain(monkeypatch):
    values = np.linspace(0, 1, 101)[1:, None] * [4 / 3, 4 / 5]
    monkeypatch.setattr(asymmetric, "solve_paths", lambda *_: [(0.3 * values[:, 0], values)])
    with pytest.raises(ab.ConvergenceError, match="could still gain"):
        ab.solve_first_price(uniforms(4 / 3, 4 / 5))


def test_a_gap_in_a_density_raises():
    gapped = stats.rv_histogram(([3, 0, 1], [0, 0.3, 0.6, 1]), density=False)
    with pytest.raises(ab.ConvergenceError, match="zero over part"):
        ab.solve_first_price({"a": gapped, "b": stats.uniform()})


@pytest.mark.parametrize(
    ("dists", "options", "message"),
    [
        ({"a": stats.uniform(), "b": stats.uniform(0.2, 1)}, {}, "lowest value.*reserve"),
        ({"a": stats.norm(), "b": stats.norm(1)}, {}, "finite lowest value"),
        (uniforms(2, 1), {"procurement": True}, "highest cost"),
        (uniforms(2, 1), {"reserve": 1.5}, "screens out every"),
        (uniforms(2, 1), {"n_bidders": 3}, "each one's size"),
        (uniforms(2, 1), {"n_bidders": {"weak": 0}}, "at least two"),
        (uniforms(2, 1), {"crra": {"week": 0.5}}, "week"),
    ],
)
def test_refused_games(dists, options, message):
    with pytest.raises(ab.DataError, match=message):
        ab.solve_first_price(dists, **options)
