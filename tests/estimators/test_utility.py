import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest
from scipy import stats

import auctionbook as ab

SKEWED = stats.beta(2, 5)
quietly = pytest.mark.filterwarnings("ignore::auctionbook.ModelWarning")


def simulate(dist=SKEWED, size=60_000, **options):
    return ab.simulate.two_formats(
        dist, n_auctions=size, **{"n_bidders": [2, 3], "rng": 0, **options}
    )


def cara(x):
    return -np.expm1(-8 * x)


ASCENDING, SEALED = simulate(size=4000, crra=0.5)


@pytest.mark.parametrize(
    ("dist", "crra"), [(stats.uniform(), 0.6), (SKEWED, 0), (stats.lognorm(0.7), 0.4)]
)
def test_crra_is_recovered(dist, crra):
    ascending, sealed = simulate(dist, crra=crra)
    fit = ab.fit_utility(ascending[["price", "n_bidders"]], sealed[["auction", "bid"]])
    assert fit.crra == pytest.approx(crra, abs=0.05)
    shares = np.linspace(0, 1, 21)
    assert np.allclose(fit.utility(shares * fit.largest_gain()), shares ** (1 - crra), atol=0.04)
    assert (fit.pseudo_values - sealed["value"]).abs().median() < 0.02 * dist.std()


def test_cara_is_recovered_and_told_from_crra():
    fit = ab.fit_utility(*simulate(utility=cara))
    assert fit.cara == pytest.approx(8, rel=0.15)
    x = np.linspace(0, fit.largest_gain(), 21)
    assert np.allclose(fit.utility(x), cara(x) / cara(x[-1]), atol=0.03)
    assert fit.summary().loc["all", "better"] == "cara"
    assert ab.fit_utility(*simulate(crra=0.5)).summary().loc["all", "better"] == "crra"


@quietly
@pytest.mark.parametrize("method", ["quantile", "paper"])
def test_the_error_falls_as_the_sample_grows(method):
    def error(size):
        fits = [
            ab.fit_utility(*simulate(size=size, crra=0.5, rng=s), method=method) for s in range(4)
        ]
        return np.mean([abs(fit.crra - 0.5) for fit in fits])

    assert error(30_000) < error(200) / 2


@quietly
def test_the_ratio_increases_from_zero_in_small_samples():
    for seed in range(10):
        fit = ab.fit_utility(*simulate(size=120, crra=0.6, rng=seed))
        x = np.linspace(0, 2 * fit.largest_gain(), 50)
        assert fit.ratio(0) == fit.utility(0) == 0
        assert np.all(np.diff(fit.ratio(x)) > 0) and np.all(np.diff(fit.utility(x)) > 0)


@pytest.mark.parametrize(
    ("truth", "name", "expected"), [({"crra": 0.5}, "crra", 0.5), ({"utility": cara}, "cara", 8)]
)
def test_lots_of_different_sizes_chosen_by_format(truth, name, expected, rng):
    lots = {"covariates": pd.DataFrame({"s": rng.normal(size=60_000)}), "coefficients": {"s": 0.7}}
    fit = ab.fit_utility(*simulate(selection=1, **lots, **truth), covariates="s")
    assert getattr(fit, name) == pytest.approx(expected, rel=0.15)
    assert fit.summary().loc["all", "better"] == name


def test_a_binding_reserve():
    fit = ab.fit_utility(*simulate(crra=0.5, reserve=0.2), reserve=0.2)
    assert fit.crra == pytest.approx(0.5, abs=0.05)


def test_groups_with_their_own_values_and_utility():
    groups, truth = (
        {"strong": stats.beta(2, 2), "weak": stats.beta(2, 3)},
        {"strong": 0.2, "weak": 0.6},
    )
    tables = simulate(groups, n_bidders={"weak": 2}, crra=truth)
    fit = ab.fit_utility(*tables, by="group")
    assert np.allclose(fit.crra, list(truth.values()), atol=0.07)
    half = fit.utility(fit.largest_gain(group="weak") / 2, group="weak")
    assert half == pytest.approx(0.5**0.4, abs=0.05)
    assert 0.25 < ab.fit_utility(*tables, by="group", same_utility=True).crra < 0.55


@quietly
def test_the_papers_method_is_equations_5_to_8(rng):
    lots = pd.DataFrame(rng.uniform(size=(400, 2)), columns=["y", "z"])
    ascending, sealed = simulate(
        size=400, n_bidders=2, crra=0.5, covariates=lots, coefficients={"z": 0.3}
    )

    def kernel(gaps, sample, rate):
        h = 3.15 * sample.std() * len(sample) ** -rate
        return 35 / 32 * np.maximum(1 - (gaps / h) ** 2, 0) ** 3 / h

    def near(table, row, rate):
        weights = np.prod([kernel(table[c] - row[c], table[c], rate) for c in "yz"], axis=0)
        return weights / weights.sum()

    ascending, ratios = ascending.sort_values("price"), []
    for _, row in sealed.iterrows():
        rank = near(sealed, row, 1 / 6) @ (sealed["bid"] <= row["bid"])
        density = near(sealed, row, 1 / 7) @ kernel(
            sealed["bid"] - row["bid"], sealed["bid"], 1 / 7
        )
        cdf = 1 - np.sqrt(np.abs(1 - near(ascending, row, 1 / 6).cumsum()))
        if 0.05 <= rank <= 0.95:
            ratios.append((ascending["price"][cdf >= rank].iloc[0] - row["bid"]) * density / rank)
    row = ab.fit_utility(ascending, sealed, covariates="y + z", method="paper").summary().loc[2]
    assert row["crra"] == pytest.approx(1 - np.mean(ratios))
    assert row["std_error"] == pytest.approx(2 * np.std(ratios) / np.sqrt(len(ratios)))
    assert row["unused"] == len(sealed) - len(ratios)


@quietly
@pytest.mark.parametrize(
    ("formula", "digits"), [("x", 9), ("x + z", 9), ("x + z + w", 9), ("x + dummy", 1)]
)
def test_the_grid_for_large_samples_agrees_with_the_exact_sums(formula, digits, rng, monkeypatch):
    lots = pd.DataFrame(rng.normal(0, 0.7, (2000, 2)), columns=["x", "z"])
    lots["dummy"], lots["w"] = rng.integers(2, size=2000), rng.normal(size=2000)
    ascending, sealed = simulate(
        size=2000, n_bidders=2, crra=0.5, covariates=lots, coefficients={"x": 0.5, "dummy": 0.2}
    )
    tables = ascending.round({"price": digits}), sealed.round({"bid": digits})
    exact = ab.fit_utility(*tables, covariates=formula, method="paper").summary().loc[2]
    monkeypatch.setattr("auctionbook.estimators.utility.paper._EXACT_UP_TO", 0)
    binned = ab.fit_utility(*tables, covariates=formula, method="paper").summary().loc[2]
    assert 0 < abs(binned["crra"] - exact["crra"]) < exact["std_error"] / 2
    assert binned["std_error"] == pytest.approx(exact["std_error"], rel=0.05)


def test_order_units_and_the_mirror_do_not_matter():
    fit = ab.fit_utility(ASCENDING, SEALED)
    ascending = ASCENDING.sample(frac=1, random_state=0).eval("price = 1000 * (5 - price)")
    sealed = SEALED.sample(frac=1, random_state=0).eval("bid = 1000 * (5 - bid)")
    other = ab.fit_utility(ascending, sealed, procurement=True)
    assert (other.crra, 1000 * other.cara) == pytest.approx((fit.crra, fit.cara), rel=1e-5)


@quietly
def test_each_test_rejects_only_its_own_failure():
    def rejected(ascending, sealed):
        found = ab.fit_utility(ascending, sealed).tests(draws=60, rng=0, progress=False)
        return set(found.index[found["p_value"] < 0.02])

    neutral = simulate(size=4000)
    mixed = pd.concat([SEALED.query("n_bidders == 2"), neutral[1].query("n_bidders == 3")])
    assert rejected(*neutral) == set()
    assert rejected(ASCENDING, SEALED) == {"risk_neutral"}
    assert "same_utility" in rejected(ASCENDING, mixed)
    assert {"values_exceed_bids", "ratio_increases"} <= rejected(
        ASCENDING.eval("price = price / 2"), SEALED
    )


@pytest.mark.parametrize("method", ["quantile", "paper"])
def test_bids_above_values_warn_of_two_pools(method):
    with pytest.warns(ab.ModelWarning, match="two pools of bidders may differ"):
        ab.fit_utility(ASCENDING.eval("price = 0.6 * price"), SEALED, method=method)


@pytest.mark.parametrize(
    ("ascending", "sealed", "options", "message"),
    [
        (
            ASCENDING.query("n_bidders == 2"),
            SEALED.query("n_bidders == 3"),
            {},
            "No number of bidders is common",
        ),
        (
            ASCENDING.eval("s = auction"),
            SEALED.eval("s = -auction"),
            {"covariates": "s"},
            "do not overlap",
        ),
        (SEALED, ASCENDING, {}, "first table is the ascending"),
        (ASCENDING.head(8), SEALED, {}, "Supply more auctions"),
        (ASCENDING, SEALED, {"reserve": 0, "method": "paper"}, "takes no reserve"),
        (ASCENDING, SEALED, {"same_utility": True}, "belongs to groups"),
    ],
)
def test_bad_input(ascending, sealed, options, message):
    with pytest.raises(ab.DataError, match=message):
        ab.fit_utility(ascending, sealed, **options)


def test_reports_and_a_bootstrap_of_both_samples():
    fit = ab.fit_utility(ASCENDING, SEALED)
    assert "2,000 ascending and 2,000 sealed" in repr(fit)
    assert len(fit.plot().lines) == 3
    plt.close("all")

    def spread(ascending, sealed):
        boot = ab.fit_utility(ascending, sealed).bootstrap(draws=30, rng=0, progress=False)
        return boot.summary().loc["crra", "std_error"]

    whole = spread(ASCENDING, SEALED)
    assert abs(fit.crra - 0.5) < 3 * whole
    assert (
        min(spread(ASCENDING.head(100), SEALED), spread(ASCENDING, SEALED.head(250))) > 1.5 * whole
    )


def test_prices_in_other_money_and_gains_beyond_the_data_warn():
    prices, bids = ab.simulate.two_formats(
        stats.uniform(), n_auctions=1000, n_bidders=2, crra=0.5, rng=0
    )
    with pytest.warns(ab.ModelWarning, match="same money"):
        ab.fit_utility(prices.assign(price=100 * prices["price"]), bids)
    fit = ab.fit_utility(prices, bids)
    for function in (fit.utility, fit.ratio):
        with pytest.warns(ab.ModelWarning, match="largest_gain"):
            function(2 * fit.largest_gain())
