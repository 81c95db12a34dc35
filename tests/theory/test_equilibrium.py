import numpy as np
import pytest
from scipy import integrate, special, stats

import auctionbook as ab
from tests.support import TwoHumps

RANKS = np.array([1e-13, 1e-7, *np.linspace(0.01, 0.99, 50), 1 - 1e-7])
UNIFORM = stats.uniform()

CLOSED_FORMS = {
    "uniform": (UNIFORM, {"n_bidders": 3}, lambda v: 2 * v / 3),
    "shifted": (stats.uniform(-5, 20), {"n_bidders": 4}, lambda v: v - (v + 5) / 4),
    "many bidders": (UNIFORM, {"n_bidders": 3000}, lambda v: v * 2999 / 3000),
    "crra": (UNIFORM, {"n_bidders": 3, "crra": 0.6}, lambda v: v * 2 / 2.4),
    "risk loving": (UNIFORM, {"n_bidders": 2, "crra": -1}, lambda v: v / 3),
    "infinite density": (stats.powerlaw(0.2), {"n_bidders": 2}, lambda v: v / 6),
    "slack reserve": (stats.uniform(1, 1), {"n_bidders": 2, "reserve": 0.5}, lambda v: (v + 1) / 2),
    "reserve and crra": (
        UNIFORM,
        {"n_bidders": 2, "reserve": 0.3, "crra": 0.5},
        lambda v: np.where(v < 0.3, np.nan, v - (v**3 - 0.027) / (3 * v**2)),
    ),
    "normal": (stats.norm(), {"n_bidders": 2}, lambda v: -stats.norm.pdf(v) / stats.norm.cdf(v)),
    "lognormal": (
        stats.lognorm(1),
        {"n_bidders": 2},
        lambda v: np.exp(0.5) * special.ndtr(np.log(v) - 1) / special.ndtr(np.log(v)),
    ),
    "exponential costs": (stats.expon(), {"n_bidders": 3, "procurement": True}, lambda x: x + 0.5),
    "pareto costs": (stats.pareto(3), {"n_bidders": 2, "procurement": True}, lambda x: 1.5 * x),
    "ceiling": (
        UNIFORM,
        {"n_bidders": 2, "procurement": True, "reserve": 0.8},
        lambda x: np.where(x > 0.8, np.nan, x + ((1 - x) ** 2 - 0.04) / (2 * (1 - x))),
    ),
}


@pytest.mark.parametrize("case", CLOSED_FORMS)
def test_bids_match_closed_forms_and_invert(case):
    dist, options, closed_form = CLOSED_FORMS[case]
    values, equilibrium = dist.ppf(RANKS), ab.solve_first_price(dist, **options)
    bids = closed_form(values)
    np.testing.assert_allclose(equilibrium.bid(values), bids, rtol=0, atol=1e-8)
    expected = np.where(np.isnan(bids), np.nan, values)
    np.testing.assert_allclose(equilibrium.inverse(bids)[:-1], expected[:-1], rtol=0, atol=1e-8)


@pytest.mark.parametrize(
    ("dist", "kinks"),
    [
        (stats.triang(0.3), [0.3]),
        (TwoHumps(), []),
        (stats.rv_histogram(([3, 0, 1], [0, 0.3, 0.6, 1]), density=False), [0.3, 0.6]),
    ],
)
def test_awkward_densities_match_direct_quadrature(dist, kinks):
    equilibrium = ab.solve_first_price(dist, n_bidders=3)
    for value in (0.65, 0.9):
        area = integrate.quad(lambda s: dist.cdf(s) ** 2, 0, value, points=kinks, epsabs=1e-12)[0]
        assert equilibrium.bid(value) == pytest.approx(
            value - area / dist.cdf(value) ** 2, abs=1e-8
        )


def test_no_bidder_gains_by_deviating():
    dist, crra = stats.gamma(2), 0.4
    equilibrium = ab.solve_first_price(dist, n_bidders=4, reserve=1, crra=crra)
    values = np.linspace(1, 8, 141)
    gains = np.maximum(values[:, None] - equilibrium.bid(values), 0)
    payoff = gains ** (1 - crra) * dist.cdf(values) ** 3
    np.testing.assert_array_equal(payoff.argmax(axis=1), np.arange(141))


@pytest.mark.parametrize("unit", [1e-9, 1e9])
def test_units_do_not_matter(unit):
    plain = ab.solve_first_price(stats.lognorm(0.5), 3, procurement=True)
    scaled = ab.solve_first_price(stats.lognorm(0.5, scale=unit), 3, procurement=True)
    costs = np.array([0.3, 1, 5])
    np.testing.assert_allclose(scaled.bid(unit * costs) / unit, plain.bid(costs), rtol=1e-10)


def test_ends_shapes_and_impossible_bids():
    equilibrium = ab.solve_first_price(stats.Uniform(a=0, b=1), 2)
    np.testing.assert_allclose(equilibrium.bid([[-1, 0], [1, 2]]), [[np.nan, 0], [0.5, 0.5]])
    np.testing.assert_allclose(equilibrium.inverse([-0.1, 0, 0.5, 0.6]), [np.nan, 0, 1, np.nan])
    assert isinstance(equilibrium.bid(0.4), float)


def test_a_lone_bidder_pays_the_reserve():
    alone = ab.solve_first_price(UNIFORM, 1, reserve=0.4)
    np.testing.assert_array_equal(alone.bid([0.2, 0.5, 0.9]), [np.nan, 0.4, 0.4])


@pytest.mark.parametrize("tail", [0.8, 1.0])
def test_infinite_bids_raise(tail):
    with pytest.raises(ab.ConvergenceError, match="infinite"):
        ab.solve_first_price(stats.pareto(tail), 2, procurement=True)


@pytest.mark.parametrize(
    ("dist", "options", "message"),
    [
        (UNIFORM, {"n_bidders": 2.5}, "whole number"),
        (UNIFORM, {"n_bidders": 0}, "at least 1"),
        (UNIFORM, {"n_bidders": 2, "crra": 1}, "below 1"),
        (UNIFORM, {"n_bidders": 2, "reserve": 2}, "every bidder"),
        (UNIFORM, {"n_bidders": 2, "reserve": np.nan}, "finite"),
        ([1, 2], {"n_bidders": 2}, "Expected a distribution"),
        (stats.beta, {"n_bidders": 2}, "Freeze"),
        (stats.poisson(2), {"n_bidders": 2}, "continuous"),
        (stats.norm(0, -1), {"n_bidders": 2}, "invalid"),
    ],
)
def test_bad_input_names_the_cause(dist, options, message):
    with pytest.raises(ab.DataError, match=message):
        ab.solve_first_price(dist, **options)


@pytest.mark.skipif(not hasattr(stats, "Binomial"), reason="It came with SciPy 1.16.")
def test_a_discrete_distribution_of_scipys_new_kind_is_refused():
    with pytest.raises(ab.DataError, match="continuous"):
        ab.solve_first_price(stats.Binomial(n=5, p=0.5), n_bidders=2)
