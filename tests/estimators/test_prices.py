import pickle

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest
import statsmodels.formula.api as smf
from scipy import optimize, stats

import auctionbook as ab

GUMBEL = stats.gumbel_r(-np.euler_gamma * np.sqrt(6) / np.pi, np.sqrt(6) / np.pi)
quietly = pytest.mark.filterwarnings("ignore::auctionbook.ModelWarning")


def simulate(size=4000, shape=GUMBEL, seed=0, rank=-2):
    """Second prices, for values with mean 50 + 3 x + 2 w and standard deviation 8 + 4 w."""
    rng = np.random.default_rng(seed)
    x, w = rng.normal(size=size), rng.integers(0, 2, size)
    n = 2 + rng.binomial(6, stats.norm.cdf(x / 2))
    draws = shape.rvs((size, 8), random_state=rng)
    padded = np.where(np.arange(8) < n[:, None], draws, -np.inf if rank < 0 else np.inf)
    price = 50 + 3 * x + 2 * w + (8 + 4 * w) * np.sort(padded)[:, rank]
    return pd.DataFrame({"price": price, "n_bidders": n, "x": x, "w": w})


SALES = simulate()
FORMULAS = {"location": "x + w", "scale": "w"}


def with_a(sales):
    n = sales["n_bidders"]
    step = np.log(n / (n - 1))
    return sales.assign(
        a=6**0.5 / np.pi * (np.log(n) - n * step), v=1 - 6 / np.pi**2 * n * (n - 1) * step**2
    )


def test_method_1_is_ols_with_robust_errors():
    ols = smf.ols("price ~ x + w + a + a:w", with_a(SALES)).fit(cov_type="HC1")
    table = ab.fit_least_squares(SALES, **FORMULAS).summary()
    assert np.allclose(table["estimate"], ols.params)
    assert np.allclose(table["std_error"], ols.bse)
    assert np.all(np.abs(table["estimate"] - [50, 3, 2, 8, 4]) < 3.5 * table["std_error"])


def test_weighted_least_squares():
    data = with_a(SALES.query("w == 0"))
    wls = smf.wls("price ~ x + a", data, weights=1 / data["v"]).fit()
    fit = ab.fit_least_squares(data, location="x", weighted=True)
    assert np.allclose([*fit.location, *fit.scale], wls.params)


@quietly
def test_the_error_falls_as_the_sample_grows():
    shape = stats.lognorm(0.5, loc=-1.876, scale=1.656)  # mean 0 and variance 1

    def error(size):
        fits = [
            ab.fit_least_squares(simulate(size, shape, s), family=shape, **FORMULAS)
            for s in range(4)
        ]
        return np.mean([np.abs(fit.scale - [8, 4]).max() for fit in fits])

    assert error(20_000) < min(0.5, error(200) / 3)


def test_procurement():
    fit = ab.fit_least_squares(simulate(30_000, rank=1), procurement=True, **FORMULAS)
    assert np.allclose([*fit.location, *fit.scale], [50, 3, 2, 8, 4], atol=0.4)


def test_method_2_is_ols_on_dummies_and_marks_what_it_cannot_know():
    ols = smf.ols("price ~ 0 + C(n_bidders) + x", SALES).fit(cov_type="HC1")
    fit = ab.fit_least_squares(SALES, location="x", family=None)
    table = fit.summary()
    assert np.allclose(table.loc["dummy", "estimate"], ols.params[:-1])
    assert np.allclose(table.loc["dummy", "std_error"], ols.bse[:-1])
    assert fit.location["x"] == pytest.approx(ols.params["x"])
    assert np.isnan([fit.location["Intercept"], fit.scale["Intercept"]]).all()
    assert table.index[~table["identified"]].tolist() == [
        ("location", "Intercept"),
        ("scale", "Intercept"),
    ]


def test_equation_4():
    sales = simulate(60_000)
    fit = ab.fit_least_squares(sales, family=None, **FORMULAS)
    assert fit.location.isna().tolist() == [True, False, True]
    assert fit.location["x"] == pytest.approx(3, abs=0.1)
    relative = fit.summary().loc[("relative_scale", "w")]
    assert abs(relative["estimate"] - 0.4) < 3 * relative["std_error"] < 0.1
    a = ab.expected_second_highest(range(2, 9))
    assert np.allclose(fit.normalised["a"], 10 * (a - a[0]), atol=0.6)


def test_a_term_only_in_the_scale_identifies_the_location():
    sales = simulate(60_000).eval("price = price - 2 * w")
    fit = ab.fit_least_squares(sales, location="x", scale="w", family=None)
    assert np.allclose(fit.location, [50, 3], atol=0.5)


def test_symmetry_identifies_the_location():
    fit = ab.fit_least_squares(
        simulate(60_000, stats.norm()), family=None, symmetric=True, **FORMULAS
    )
    assert np.allclose(fit.location, [50, 3, 2], atol=0.4)
    assert fit.scale.isna().all()


def test_dummies_for_any_game():
    sales = SALES.assign(rule=np.where(SALES["w"], "open", "sealed"))
    ols = smf.ols("price ~ 0 + C(n_bidders):rule + x", sales).fit()
    fit = ab.fit_least_squares(sales, location="x", family=None, game="rule")
    assert fit.location["x"] == pytest.approx(ols.params["x"])
    assert np.allclose(fit.summary().loc["dummy", "estimate"], ols.params[:-1])
    assert len(fit.plot().lines[0].get_xdata()) == 14
    plt.close("all")


def test_the_shape_test_is_the_f_test_with_its_upper_tail():
    data = with_a(SALES)
    free, tied = (smf.ols(f"price ~ x + w * {part}", data).fit() for part in ("C(n_bidders)", "a"))
    row = ab.fit_least_squares(SALES, **FORMULAS).shape_test().loc["gumbel"]
    assert np.allclose(row[["F", "p_value", "df"]], free.compare_f_test(tied))
    assert np.allclose(row[["r_squared", "r_squared_free"]], [tied.rsquared, free.rsquared])


@quietly
def test_the_robust_shape_test_has_size_and_power():
    fits = [ab.fit_least_squares(simulate(500, seed=s), **FORMULAS) for s in range(100)]
    assert (
        0.005
        < np.mean([f.shape_test("gumbel")["robust_p_value"].item() < 0.05 for f in fits])
        < 0.11
    )
    with pytest.warns(ab.ModelWarning, match="reject this family"):
        ab.fit_least_squares(simulate(60_000), family="uniform", **FORMULAS)


def test_the_distribution_goes_to_revenue_and_the_best_reserve():
    sales = SALES.assign(kind=np.where(SALES["w"], "old", "new"))
    fit = ab.fit_least_squares(sales, location="scale(x) + kind", scale="kind")
    values = fit.distribution_at({"x": 1.0, "kind": "old"})
    assert (values.mean(), values.std()) == pytest.approx((55, 12), abs=1)
    expected = values.mean() + values.std() * ab.expected_second_highest(4)
    assert ab.revenue(values, 4) == pytest.approx(expected)
    reserve = ab.optimal_reserve(values, 4)
    assert reserve == pytest.approx(values.sf(reserve) / values.pdf(reserve), rel=1e-4)
    with pytest.raises(ab.DataError, match="no lot whose kind"):
        fit.distribution_at({"x": 1.0, "kind": "odd"})


@pytest.mark.parametrize("family", ["gumbel", None])
def test_order_and_units_do_not_matter(family):
    fit = ab.fit_least_squares(SALES, family=family, **FORMULAS)
    other = SALES.sample(frac=1, random_state=0).assign(
        price=lambda t: 1e6 * t["price"], x=lambda t: 1e7 * t["x"]
    )
    again = pickle.loads(pickle.dumps(ab.fit_least_squares(other, family=family, **FORMULAS)))
    assert again.location["x"] == pytest.approx(fit.location["x"] / 10)


@quietly
@pytest.mark.parametrize("family", ["gumbel", None])
def test_a_negative_scale_warns_with_causes(family):
    with pytest.warns(ab.ModelWarning, match="scale is negative.*binding reserve"):
        fit = ab.fit_least_squares(SALES.eval("price = -price"), location="x", family=family)
    with pytest.raises(ab.DataError, match=r"no such distribution|not estimated"):
        _ = fit.distribution


@pytest.mark.parametrize(
    ("sales", "options", "message"),
    [
        (SALES.eval("n_bidders = n_bidders - 1"), {}, "one bidder or none"),
        (SALES.assign(n_bidders=4), {}, "same number of bidders"),
        (SALES.eval("y = 2 * x"), {"location": "x + y"}, r"\['y'\] are constant, or collinear"),
        (SALES, {"location": "C(n_bidders)"}, "collinear"),
        (SALES, {"location": "n_bidders", "family": None}, "collinear with the dummies"),
        (SALES.assign(price=SALES["price"].shift()), {}, "'price' is missing in 1 row"),
        (SALES.assign(x=SALES["x"].shift()), {"location": "x"}, "'x' is missing in 1 row"),
        (SALES.assign(auction=1), {}, "one row for each sale"),
        (SALES.head(3), {"location": "x"}, "too few"),
        (SALES, {"location": "price ~ x"}, "no '~'"),
        (SALES, {"scale": "0"}, "no terms"),
        (SALES, {"game": "w"}, "family=None"),
        (SALES, {"game": "x", "family": None}, "too many"),
        (SALES, {"weighted": True, "family": None}, "weights come from"),
        (SALES.query("n_bidders != 3"), {"symmetric": True, "family": None}, "three bidders"),
    ],
)
def test_bad_input(sales, options, message):
    with pytest.raises(ab.DataError, match=message):
        ab.fit_least_squares(sales, **options)


def test_the_bootstrap_agrees_with_the_robust_errors():
    fit = ab.fit_least_squares(SALES, **FORMULAS)
    boot = fit.bootstrap(draws=100, rng=0, progress=False)
    assert np.allclose(boot.summary()["std_error"], fit.summary()["std_error"], rtol=0.25)
    assert boot.band().notna().all(axis=None)
    assert "gumbel family, 4,000 sales" in repr(fit)


def test_the_normal_likelihood_is_maximised():
    sales = ab.simulate.ascending(stats.norm(300, 20), n_auctions=300, n_bidders=range(2, 7), rng=0)
    price, n = sales["price"], sales["n_bidders"]

    def loss(x):
        values = stats.norm(*x)
        return -np.sum((n - 2) * values.logcdf(price) + values.logsf(price) + values.logpdf(price))

    best = optimize.minimize(loss, [300, 20], method="Nelder-Mead").x
    table = ab.fit_max_likelihood(sales, model="second_price_normal").summary()
    assert np.allclose(table["estimate"], best, atol=1e-3)
    curvature = np.diff([loss(best + np.array([0, h])) for h in (-0.1, 0, 0.1)], 2) / 0.01
    assert table["std_error"].iloc[1] == pytest.approx(curvature[0] ** -0.5, rel=0.1)


def test_the_uniform_likelihood_converges_faster_than_root_n():
    def error(size):
        tables = [
            ab.simulate.dutch(stats.uniform(10, 6), n_auctions=size, n_bidders=range(2, 7), rng=s)
            for s in range(8)
        ]
        sales = [t.dropna().rename(columns={"bid": "price"}) for t in tables]
        fits = [ab.fit_max_likelihood(t, model="first_price_uniform") for t in sales]
        return np.mean(
            [np.abs(np.subtract(f.distribution.support(), [10, 16])).max() for f in fits]
        )

    assert error(10_000) < min(0.01, error(100) / 25)


@pytest.mark.parametrize("formulas", [("0 + C(w)", "1"), ("C(w)", "0 + C(w)")])
def test_without_an_intercept_dummies_are_prices_of_the_average_lot(formulas):
    fit = ab.fit_least_squares(SALES, location=formulas[0], scale=formulas[1], family=None)
    dummies = fit.summary().loc["dummy"]
    means = SALES.groupby("n_bidders")["price"].mean()
    assert np.all(dummies["std_error"] > 0.1)
    assert np.all(np.abs(dummies["estimate"].to_numpy() - means) < 3 * dummies["std_error"].array)


def keeping(count, n_bidders):
    rare = SALES["n_bidders"] == n_bidders
    return SALES[~rare | (rare.cumsum() <= count)]


def test_a_game_with_one_sale_has_no_standard_error():
    for lone in (2, 5):
        errors = ab.fit_least_squares(keeping(1, lone), location="x", family=None).summary()
        blind = errors[errors["identified"] & errors["std_error"].isna()]
        assert blind.index.tolist() == [("dummy", lone)]


def test_a_coefficient_that_rests_on_one_sale_warns():
    with pytest.warns(ab.ModelWarning, match=r"location\[Intercept\].*single sale"):
        fit = ab.fit_least_squares(keeping(1, 3), location="x", family=None, symmetric=True)
    assert fit.summary().loc["location", "std_error"].isna().tolist() == [True, False]
    odd = SALES.assign(odd=1 * (SALES.index == 7))
    with pytest.warns(ab.ModelWarning, match=r"location\[odd\].*single sale"):
        fit = ab.fit_least_squares(odd, location="x + w + odd", scale="w")
    assert fit.summary()["std_error"].isna().sum() == 1
    with pytest.warns(ab.ModelWarning, match="the 4 sales with three bidders"):
        ab.fit_least_squares(keeping(4, 3), family=None, symmetric=True)


@quietly
@pytest.mark.parametrize("term", ["I(x - x.mean())", "I(x / x.max())", "I(x / x.std())"])
def test_a_formula_with_a_sample_statistic_cannot_describe_another_lot(term):
    with pytest.raises(ab.DataError, match=r"center\(\)"):
        ab.fit_least_squares(SALES, location=term).distribution_at({"x": 2})
    centred, plain = (ab.fit_least_squares(SALES, location=f) for f in ("center(x)", "x"))
    assert centred.distribution_at({"x": 2}).mean() == pytest.approx(
        plain.distribution_at({"x": 2}).mean()
    )


def test_games_with_mixed_labels_are_refused():
    mixed = SALES.assign(rule=[1, "a"] * (len(SALES) // 2))
    with pytest.raises(ab.DataError, match="mixes kinds of label"):
        ab.fit_least_squares(mixed, family=None, game="rule")
