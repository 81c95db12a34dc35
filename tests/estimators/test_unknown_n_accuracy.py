"""The default method against known truths."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import auctionbook as ab
from tests.support import true_matrix, winning_bids

SKEWED = stats.beta(2, 4, loc=1)
NOISY_COPY = 0.8 * np.eye(3) + 0.2 / 3
small_samples_warn = pytest.mark.filterwarnings("ignore::auctionbook.ModelWarning")


def simulate(dist=SKEWED, size=30_000, screened=0.3, **options):
    reserve = dist.ppf(screened) if screened else None
    return ab.simulate.unknown_n(dist, n_auctions=size, reserve=reserve, **{"rng": 0, **options})


def matrix_error(fit, truth):
    return np.abs(fit.misclassification.to_numpy() - truth).max()


def cdf_error(fit, dist, lowest=0.35, highest=0.9):
    ranks = np.linspace(lowest, highest, 30)
    return max(np.abs(f.cdf(dist.ppf(ranks)) - ranks).max() for f in fit.distributions.values())


def test_the_true_matrix_is_the_one_worked_by_hand():
    by_hand = [[1, 0.6475, 0.3430], [0, 0.3525, 0.4150], [0, 0, 0.2421]]
    assert np.allclose(true_matrix(0.3), by_hand, atol=5e-5)


@small_samples_warn
def test_the_papers_small_sample_always_gives_probabilities_near_the_truth():
    errors = []
    for seed in range(40):
        fit = ab.fit_unknown_n(simulate(stats.uniform(), 302, rng=seed), reserve=0.3)
        matrix, curves = fit.misclassification.to_numpy(), fit.curves()
        assert matrix.min() >= 0
        assert np.allclose(matrix.sum(axis=0), 1)
        assert not np.tril(matrix, -1).any()
        assert curves["density"].min() > 0
        for n in (2, 3, 4):
            curve = curves.loc[n]
            assert np.trapezoid(curve["density"], curve.index) == pytest.approx(1, abs=0.02)
            assert curve["value"].is_monotonic_increasing
        errors.append(matrix_error(fit, true_matrix(0.3)))
    assert np.median(errors) <= 0.11


@pytest.mark.parametrize(
    ("dist", "shares", "screened"),
    [
        (stats.uniform(), None, 0.3),
        (SKEWED, [0.2, 0.2, 0.6], 0.2),
        (stats.lognorm(0.4), [0.5, 0.3, 0.2], 0.3),
    ],
)
def test_a_large_sample_recovers_everything(dist, shares, screened):
    bids = simulate(dist, screened=screened, shares=shares)
    fit = ab.fit_unknown_n(
        bids[["auction", "bid", "z"]], instrument="z", reserve=dist.ppf(screened)
    )
    assert matrix_error(fit, true_matrix(screened)) < 0.03
    assert fit.screened_share == pytest.approx(screened, abs=0.015)
    assert cdf_error(fit, dist) < 0.03
    # Bids wrongly credited to a small auction once made its top values ten times too high.
    assert max(f.support()[1] for f in fit.distributions.values()) < 1.3 * bids["value"].max()


@small_samples_warn
@pytest.mark.parametrize("options", [{}, {"counts": "free"}, {"method": "paper"}])
def test_the_error_falls_as_the_sample_grows(options):
    def error(size):
        fits = [ab.fit_unknown_n(simulate(size=size, rng=seed), **options) for seed in range(3)]
        return np.mean([matrix_error(fit, true_matrix(0.3)) for fit in fits])

    assert error(20_000) < error(500) / 2


def test_the_posterior_is_calibrated():
    bids = simulate()
    fit = ab.fit_unknown_n(bids)
    truth = bids.groupby("auction")["true_n"].first()
    for n, chance in fit.posterior.items():
        surprise = ((truth == n) - chance).groupby(chance // 0.2).sum()
        assert surprise.abs().sum() < 0.02 * len(chance)
        assert chance[truth == n].mean() > 0.6
    assert (fit.pseudo_values - bids["value"]).abs().mean() < 0.12 * bids["value"].std()


@pytest.mark.filterwarnings("ignore:The bids reject the model")  # given a wrong F(r), they do
def test_counts_that_are_not_binomial_are_followed_and_reported(rng):
    bids = simulate(screened=0)
    kept = bids[rng.random(len(bids)) > np.where(bids["true_n"] == 4, 0.4, 0.1)]
    truth = np.column_stack([true_matrix(0.1)[:, :2], true_matrix(0.4)[:, 2]])
    with pytest.warns(ab.ModelWarning, match="not binomial"):
        assert matrix_error(ab.fit_unknown_n(kept), truth) < 0.03
    assert cdf_error(ab.fit_unknown_n(kept, screened_share=0), SKEWED, 0.1) < 0.03


def test_values_may_depend_on_the_number_of_bidders(rng):
    tops = {2: 1.2, 3: 1.1, 4: 1.0}
    parts = [
        simulate(stats.uniform(0, top), 8000, 0, n_values=[n], rng=n).eval(
            f"auction = 10 * auction + {n}"
        )
        for n, top in tops.items()
    ]
    bids = pd.concat(parts, ignore_index=True)
    noise = rng.integers(2, 5, 100_000)[bids["auction"]]
    bids["z"] = np.where(rng.random(100_000)[bids["auction"]] < 0.8, bids["true_n"], noise)
    fit = ab.fit_unknown_n(bids[rng.random(len(bids)) > 0.2], screened_share=0)
    for n, top in tops.items():
        assert fit.distributions[n].ppf([0.5, 0.97]) == pytest.approx(
            [0.5 * top, 0.97 * top], rel=0.05
        )


def test_procurement():
    bids = simulate(screened=0.75, procurement=True)
    fit = ab.fit_unknown_n(bids, reserve=SKEWED.ppf(0.75), procurement=True)
    assert fit.screened_share == pytest.approx(0.25, abs=0.015)
    assert cdf_error(fit, SKEWED, 0.1, 0.7) < 0.03
    margins = 1 - bids["value"] / bids["bid"]
    assert fit.summary().loc["all", "median_margin"] == pytest.approx(margins.median(), rel=0.08)


@pytest.mark.parametrize("design", ["two_measures", "shifter"])
def test_a_proxy_from_a_column(design):
    fit = ab.fit_unknown_n(simulate(design=design), proxy="proxy")
    assert matrix_error(fit, NOISY_COPY) < 0.03
    assert cdf_error(fit, SKEWED) < 0.03


@small_samples_warn
@pytest.mark.parametrize("method", ["likelihood", "paper"])
@pytest.mark.parametrize(("screened", "n_bids"), [(0, None), (0.3, "n_bids")])
def test_winning_bids_alone(method, screened, n_bids):
    sales = winning_bids(simulate(size=60_000, screened=screened, design="shifter"))
    fit = ab.fit_unknown_n(sales, proxy="proxy", winners_only=True, n_bids=n_bids, method=method)
    assert matrix_error(fit, NOISY_COPY) < 0.04
    assert fit.screened_share == pytest.approx(screened, abs=0.015)
    assert cdf_error(fit, SKEWED, 0.55) < 0.04


def test_the_count_of_bids_can_be_the_proxy_for_winning_bids():
    fit = ab.fit_unknown_n(winning_bids(simulate()), winners_only=True, n_bids="n_bids")
    assert matrix_error(fit, true_matrix(0.3)) < 0.03
    assert cdf_error(fit, SKEWED, 0.5) < 0.04


@small_samples_warn
@pytest.mark.parametrize(("method", "allowed"), [("likelihood", 0.05), ("paper", 0.12)])
def test_the_matrix_varies_with_covariates(method, allowed):
    sizes = np.geomspace(0.7, 1.6, 5)
    parts = [
        ab.simulate.unknown_n(stats.uniform(0, size), n_auctions=3000, reserve=0.3, rng=i)
        .assign(size=size)
        .eval(f"auction = 10 * auction + {i}")
        for i, size in enumerate(sizes)
    ]
    bids = pd.concat(parts, ignore_index=True)
    fit = ab.fit_unknown_n(bids, reserve=0.3, covariates="poly(np.log(size), 2)", method=method)
    for part, size in zip(parts[::2], sizes[::2], strict=True):
        lot = fit.at(part["auction"].iloc[0])
        assert matrix_error(lot, true_matrix(0.3 / size)) < allowed
        assert lot.screened_share == pytest.approx(0.3 / size, abs=allowed / 2)
        assert lot.distribution.ppf(0.8) == pytest.approx(0.8 * size, rel=0.08)
    if method == "likelihood":
        assert (fit.pseudo_values - bids["value"]).abs().median() < 0.06 * bids["value"].std()


def test_a_reserve_that_scales_with_the_lot(rng):
    bids = simulate(stats.uniform(), 4000)
    bids["w"] = rng.normal(size=4000)[bids["auction"]]
    bids[["bid", "reserve"]] *= np.exp(bids[["w", "w"]].to_numpy() / 2)
    fit = ab.fit_unknown_n(bids, reserve="reserve", covariates="w")
    large = bids.loc[(bids["w"] - 1.5).abs().idxmin()]
    quantile = fit.at(large["auction"]).distribution.ppf(0.9) / np.exp(large["w"] / 2)
    assert quantile == pytest.approx(0.9, abs=0.05)


@small_samples_warn
def test_the_average_lot_has_a_typical_reserve():
    parts = [
        simulate(stats.uniform(), 1500, reserve, rng=i).eval(f"auction = 10 * auction + {i}")
        for i, reserve in enumerate([0.2, 0.3, 0.45])
    ]
    fit = ab.fit_unknown_n(pd.concat(parts), reserve="reserve", covariates="np.log(reserve)")
    assert fit.distribution.known_range[0] == pytest.approx(0.3, abs=0.01)
    assert fit.distribution.ppf([0.5, 0.7]) == pytest.approx([0.5, 0.7], abs=0.05)
