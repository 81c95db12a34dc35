import math
from fractions import Fraction

import numpy as np
import pandas as pd
import pytest
from scipy import special, stats

import auctionbook as ab
from tests.support import TwoHumps

FAMILIES = ["uniform", "normal", "logistic", "laplace", "gumbel"]
# Rezende (2007), Table 1, for n from 2 to 20.
TABLE_1 = """
    -0.57735 -0.56419 -0.55133 -0.53033 -0.54044
    0 0 0 0 -0.09184
    0.34641 0.29701 0.27566 0.24307 0.18367
    0.57735 0.49502 0.45944 0.40511 0.38495
    0.74231 0.64176 0.59727 0.53033 0.54410
    0.86603 0.75737 0.70754 0.63419 0.67588
    0.96225 0.85222 0.79943 0.72373 0.78842
    1.03923 0.93230 0.87819 0.80278 0.88665
    1.10221 1.00136 0.94710 0.87369 0.97383
    1.15470 1.06192 1.00836 0.93807 1.05219
    1.19911 1.11573 1.06350 0.99703 1.12336
    1.23718 1.16408 1.11362 1.05144 1.18857
    1.27017 1.20790 1.15956 1.10196 1.24872
    1.29904 1.24794 1.20197 1.14910 1.30456
    1.32451 1.28474 1.24135 1.19330 1.35665
    1.34715 1.31878 1.27811 1.23489 1.40548
    1.36741 1.35041 1.31256 1.27418 1.45142
    1.38564 1.37994 1.34500 1.31139 1.49480
    1.40214 1.40760 1.37563 1.34675 1.53590
"""
N = np.arange(2, 1001)


def test_all_95_printed_entries():
    ours = np.column_stack([ab.expected_second_highest(range(2, 21), f) for f in FAMILIES])
    assert np.abs(ours - np.array(TABLE_1.split(), float).reshape(19, 5)).max() <= 5.001e-6


def test_closed_forms_up_to_a_thousand_bidders():
    step = np.log1p(1 / (N - 1))
    means = {
        "uniform": np.sqrt(3) * (N - 3) / (N + 1),
        "logistic": np.sqrt(3) / np.pi * (special.digamma(N - 1) + np.euler_gamma - 1),
        "gumbel": np.sqrt(6) / np.pi * (np.log(N) - N * step),
    }
    variances = {
        "uniform": 24 * (N - 1) / ((N + 1) ** 2 * (N + 2)),
        "gumbel": 1 - 6 / np.pi**2 * N * (N - 1) * step**2,
    }
    for family, exact in means.items():
        assert np.abs(ab.expected_second_highest(N, family) - exact).max() < 1e-8
    for family, exact in variances.items():
        assert np.abs(ab.variance_second_highest(N, family) - exact).max() < 1e-8


@pytest.mark.parametrize("n", [100, 1000])
def test_the_laplace_against_its_formula_in_exact_arithmetic(n):
    def highest(n):
        terms = (Fraction((-1) ** k * math.comb(n - 1, k), 2**k * (k + 1) ** 2) for k in range(n))
        return n * sum(terms) / 2 - Fraction(1, n * 2**n)

    exact = float(n * highest(n - 1) - (n - 1) * highest(n)) / np.sqrt(2)
    assert ab.expected_second_highest(n, "laplace") == pytest.approx(exact, abs=1e-8)


@pytest.mark.parametrize(
    "dist",
    [
        stats.lognorm(1, scale=1e6),
        stats.t(3),
        stats.beta(0.5, 3),
        stats.pareto(2.5),
        stats.norm(5, 1e-3),
    ],
)
def test_any_distribution_against_the_order_statistics_own_mean(dist):
    for n in (2, 7, 1000):
        expected = (ab.order_statistic(dist, n, rank=2).mean() - dist.mean()) / dist.std()
        assert ab.expected_second_highest(n, dist) == pytest.approx(expected, abs=1e-5)


def test_a_distribution_with_only_three_methods(rng):
    draws = TwoHumps().ppf(rng.random((200_000, 4)))
    second = (np.sort(draws)[:, -2] - draws.mean()) / draws.std()
    assert ab.expected_second_highest(4, TwoHumps()) == pytest.approx(second.mean(), abs=0.01)
    assert ab.variance_second_highest(4, TwoHumps()) == pytest.approx(second.var(), abs=0.01)


def test_shapes_are_kept():
    assert isinstance(ab.expected_second_highest(3, "normal"), float)
    assert ab.expected_second_highest([[2, 5], [5, 2]], "normal").shape == (2, 2)


def test_the_recurrence_is_exact_in_fractions():
    means = ab.order_statistic_means([Fraction(n - 1, n + 1) for n in range(2, 51)])
    assert means.loc[50].tolist() == [Fraction(51 - k, 51) for k in range(2, 51)]


@pytest.mark.parametrize(
    ("n", "family", "message"),
    [
        (1, "normal", "from 2 up"),
        ([2, 2.5], "normal", "whole numbers"),
        ("3", "normal", "finite number"),
        (3, "cauchy", "family must be"),
        (3, stats.cauchy(), "no finite variance"),
        (3, stats.t(2), "no finite variance"),
    ],
)
def test_bad_input(n, family, message):
    with pytest.raises(ab.DataError, match=message):
        ab.expected_second_highest(n, family)


@pytest.mark.parametrize(
    "means", [[40, 50], {3: 50, 2: 40}, pd.Series([50, 40], [3, 2]), np.array([40, 50], "int8")]
)
def test_the_recurrence_reads_labels_and_small_integers(means):
    assert ab.order_statistic_means(means).loc[3, 3] == 35


@pytest.mark.parametrize("means", [pd.Series([40, 50], [3, 5]), {1: 40}, np.ones((2, 2))])
def test_the_recurrence_refuses_what_is_not_a_run_from_two(means):
    with pytest.raises(ab.DataError, match="second_highest must"):
        ab.order_statistic_means(means)


def test_the_limit_on_n():
    n = 10_000
    assert ab.expected_second_highest(n, "uniform") == pytest.approx(3**0.5 * (n - 3) / (n + 1))
    assert all(ab.variance_second_highest(n, family) > 0 for family in FAMILIES)
    for bad, message in [(n + 1, "at most 10,000"), ([[2, 3], [4]], "equally long")]:
        with pytest.raises(ab.DataError, match=message):
            ab.expected_second_highest(bad)
