"""method="paper" against the printed equations, written out with loops."""

import itertools

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import auctionbook as ab
from tests.support import true_matrix

pytestmark = pytest.mark.filterwarnings("ignore::auctionbook.ModelWarning")


def simulate(size, rng=0):
    return ab.simulate.unknown_n(stats.uniform(), n_auctions=size, reserve=0.3, rng=rng)


def table(bids, numbers):
    """Equation 17, for any function of the bid."""
    sales = bids.assign(x=numbers).groupby("auction")[["x", "z", "n_bids"]].mean()
    cells = np.zeros((3, 3))
    for row, column in itertools.product(range(3), repeat=2):
        chosen = (sales["n_bids"].clip(lower=2) == row + 2) & (sales["z"] == column + 2)
        cells[row, column] = sales["x"][chosen].sum() / len(sales)
    return cells


@pytest.mark.parametrize("ordering", ["imposed", "triangular", "top_row", "mean"])
def test_both_steps_are_the_printed_ones(ordering):
    bids = simulate(20_000)
    fit = ab.fit_unknown_n(bids, method="paper", ordering=ordering, bandwidth=0.03)
    matrix, inverse = fit.misclassification.to_numpy(), np.linalg.inv(table(bids, 1.0))
    left_side = table(bids, bids["bid"]) @ inverse
    left_side = np.triu(left_side) if ordering == "imposed" else left_side
    assert np.allclose(left_side @ matrix, matrix * fit.summary()["eigenvalue"].to_numpy()[:3])
    assert np.abs(matrix - true_matrix(0.3)).max() < 0.1

    kernel = table(bids, stats.norm.pdf(bids["bid"], 0.45, 0.03)) @ inverse
    equation_22 = np.diag(np.linalg.inv(matrix) @ kernel @ matrix)
    curves = fit.curves([0.45])
    assert np.allclose(curves["raw_density"], equation_22, rtol=1e-3)
    odds = fit.screened_share / (1 - fit.screened_share)
    equation_3 = 0.45 + (curves["cdf"] + odds) / curves["density"] / [1, 2, 3]
    assert np.allclose(curves["value"], equation_3, rtol=1e-4)


def test_negative_densities_are_reported_clipped_and_rescaled():
    with pytest.warns(ab.ModelWarning, match="densities for n = .* are negative"):
        fits = [ab.fit_unknown_n(simulate(302, seed), method="paper") for seed in range(10)]
    curves = [fit.curves(np.linspace(0, 1, 4001)).loc[2] for fit in fits]
    assert min(curve["raw_density"].min() for curve in curves) < 0
    for curve in curves:
        assert curve["density"].min() == 0
        assert np.trapezoid(curve["density"], curve.index) == pytest.approx(1, abs=1e-3)


def test_standard_errors_match_the_spread_once_the_kernel_dominates():
    def trial(rng):
        fit = ab.fit_unknown_n(simulate(8000, rng), method="paper", bandwidth=0.002)
        return fit.curves([0.45]).xs(0.45, level="bid")[["raw_density", "std_error"]].unstack()

    found = pd.DataFrame([trial(seed) for seed in range(60)])
    assert np.allclose(found["raw_density"].std(), found["std_error"].mean(), rtol=0.3)


def sales_with(mean_bids):
    """Two bids in each of 40 auctions, with chosen means by proxy and instrument."""
    counts = {(2, 2): 15, (2, 3): 5, (3, 2): 5, (3, 3): 15}
    cells = [cell for cell, count in counts.items() for _ in range(count)]
    rows = [
        (auction, mean_bids[n - 2][z - 2] + gap, n, z)
        for auction, (n, z) in enumerate(cells)
        for gap in (-0.5, 0.5)
    ]
    return pd.DataFrame(rows, columns=["auction", "bid", "proxy", "z"])


def test_real_results_are_real_even_if_numpy_types_them_as_complex(monkeypatch):
    bids, eig = simulate(20_000), np.linalg.eig
    monkeypatch.setattr(np.linalg, "eig", lambda matrix: [part + 0j for part in eig(matrix)])
    fit = ab.fit_unknown_n(bids, method="paper")
    assert fit.misclassification.to_numpy().dtype == float
    assert fit.screened_share == pytest.approx(0.3, abs=0.03)


def test_complex_results_stay_complex():
    with pytest.warns(ab.ModelWarning, match="complex"):
        fit = ab.fit_unknown_n(sales_with([[5, 6], [4, 5]]), proxy="proxy", method="paper")
    assert np.abs(fit.misclassification.to_numpy().imag).max() > 0.1
    assert np.isnan(fit.screened_share)
    assert "invalid" in repr(fit)
    assert fit.summary()["median_margin"].isna().all()
    with pytest.raises(ab.DataError, match="complex"):
        _ = fit.distributions


def test_negative_results_stay_negative():
    with pytest.warns(ab.ModelWarning, match="negative probability"):
        fit = ab.fit_unknown_n(sales_with([[5, 4], [5, 7]]), proxy="proxy", method="paper")
    assert fit.misclassification.to_numpy().min() < -0.01


def test_equal_eigenvalues_are_refused():
    with pytest.raises(ab.DataError, match=r"Condition 4.*proxy_bins"):
        ab.fit_unknown_n(sales_with([[5, 5], [5, 5]]), proxy="proxy", method="paper")
