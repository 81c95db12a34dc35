import numpy as np
import pytest
from scipy import stats

import auctionbook as ab
from auctionbook.theory import logit_game

SKEWED = stats.beta(2, 4, scale=30)


@pytest.mark.parametrize("crra", [0, 0.5])
def test_the_strategy_is_a_fixed_point_of_equations_18_and_20(crra):
    grid = np.arange(0, 31.0)
    solved = ab.solve_qre(SKEWED, 3, precision=2, crra=crra, bids=grid)
    values = np.linspace(0, 30, 3001)
    weights = SKEWED.pdf(values) / SKEWED.pdf(values).sum()
    strategy = solved.probabilities(values)
    chance = np.array([weights @ strategy[:, grid < b].sum(axis=1) for b in grid]) ** 2
    gain = values[:, None] - grid
    response = np.exp(2 * np.sign(gain) * np.abs(gain) ** (1 - crra) * chance)
    assert np.allclose(strategy, response / response.sum(axis=1, keepdims=True), atol=1e-3)
    assert solved.residual < 1e-8


def test_no_precision_means_random_bids():
    assert np.allclose(ab.solve_qre(SKEWED, 4, precision=0).bid_probabilities, 1 / 201)


@pytest.mark.parametrize(("dist", "n"), [(stats.uniform(0, 30), 3), (SKEWED, 6)])
def test_bids_approach_the_bayes_nash_ones_without_overflow(dist, n):
    values = dist.ppf(np.linspace(0.4, 0.95, 12))
    exact = ab.solve_first_price(dist, n).bid(values)
    gaps = [
        np.abs(ab.solve_qre(dist, n, precision=p).bid(values) - exact).max() for p in (1, 30, 1e4)
    ]
    assert gaps[0] > gaps[1] > gaps[2]
    assert gaps[2] < 0.15  # one step of the grid


def test_an_unfinished_solution_raises(monkeypatch):
    monkeypatch.setattr(logit_game, "_NEWTON_STEPS", 1)
    with pytest.raises(ab.ConvergenceError, match="found up to a precision"):
        ab.solve_qre(SKEWED, 3, precision=50)


@pytest.mark.parametrize(
    "bad", [{"precision": -1}, {"bids": [2, 1]}, {"crra": 1}, {"n_bidders": 1}]
)
def test_bad_options_are_named(bad):
    with pytest.raises(ab.DataError, match=next(iter(bad))):
        ab.solve_qre(SKEWED, **{"n_bidders": 3, "precision": 1, **bad})


def test_a_coarse_default_grid_warns():
    with pytest.warns(ab.ModelWarning, match="coarse"):
        ab.solve_qre(stats.uniform(100, 1), 3, precision=1)
