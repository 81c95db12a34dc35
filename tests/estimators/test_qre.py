import matplotlib.pyplot as plt
import numpy as np
import pytest
from scipy import stats

import auctionbook as ab

UNIFORM, GRID = stats.uniform(0, 30), np.arange(0, 40.1, 0.5)
quietly = pytest.mark.filterwarnings("ignore::auctionbook.ModelWarning")


def simulate(dist=UNIFORM, size=4000, precision=5, **options):
    settings = {"n_bidders": [3, 6], "bids": GRID, "rng": 0, **options}
    return ab.simulate.qre(dist, n_auctions=size, precision=precision, **settings)


BIDS = simulate()


@pytest.mark.parametrize(
    ("dist", "family"),
    [
        (UNIFORM, "uniform"),
        (stats.norm(18, 4), "normal"),
        (stats.lognorm(0.3, scale=15), "lognormal"),
        (stats.beta(2, 4, scale=30), "beta"),
        (stats.beta(2, 4, loc=3, scale=30), stats.beta(2, b=4)),
    ],
)
def test_each_family_is_recovered(dist, family):
    bids = simulate(dist)
    fit = ab.fit_qre(bids[["auction", "bid"]], family=family)
    assert fit.precision == pytest.approx(5, rel=0.15)
    assert ab.compare_values(fit.distribution, dist)["ks"] < 0.03
    assert (fit.pseudo_values - bids["value"]).mean() == pytest.approx(0, abs=0.3)


def test_risk_aversion_is_estimated_or_given():
    bids = simulate(size=10_000, precision=10, crra=0.5)
    assert ab.fit_qre(bids, crra=None).crra == pytest.approx(0.5, abs=0.06)
    assert ab.fit_qre(bids, crra=0.5).precision == pytest.approx(10, rel=0.1)


@quietly
def test_the_two_steps_maximise_equation_21():
    fit = ab.fit_qre(BIDS, method="paper", bid_range=(0, 40))

    def log_likelihood(lower, upper, precision):
        values, total = np.linspace(lower, upper, 601)[1::2, None], 0
        for n, bids in BIDS["bid"].groupby(BIDS["n_bidders"]):
            chance = (bids.to_numpy() < GRID[:, None]).mean(axis=1) ** (n - 1)
            weights = np.exp(precision * (values - GRID) * chance)
            shares = (weights / weights.sum(axis=1, keepdims=True)).mean(axis=0)
            total += np.log(shares[np.searchsorted(GRID, bids)]).sum()
        return total

    best = fit.parameters[["lower", "upper", "precision"]].to_numpy()
    assert fit.summary()["log_likelihood"].sum() == pytest.approx(log_likelihood(*best))
    for step in [*np.eye(3), *-np.eye(3)]:
        assert log_likelihood(*(best + 0.05 * step)) < log_likelihood(*best)


@quietly
@pytest.mark.parametrize("method", ["equilibrium", "paper"])
def test_the_error_falls_as_the_sample_grows(method):
    dist = stats.lognorm(0.3, scale=15)

    def error(size):
        fits = [
            ab.fit_qre(simulate(dist, size, rng=s), family="lognormal", method=method)
            for s in (0, 1)
        ]
        return np.mean([abs(np.log(fit.precision / 5)) for fit in fits])

    assert error(20_000) < error(100) / 2


@quietly
@pytest.mark.parametrize(
    ("dist", "family"), [(UNIFORM, "uniform"), (stats.lognorm(0.3, scale=15), "lognormal")]
)
def test_almost_noiseless_bidders_do_not_overflow(dist, family):
    fit = ab.fit_qre(simulate(dist, precision=1e4), family=family)
    assert fit.precision > 100
    assert ab.compare_values(fit.distribution, dist)["ks"] < 0.05


def test_order_units_and_the_mirror_do_not_matter():
    fit = ab.fit_qre(BIDS)
    other = BIDS.sample(frac=1, random_state=0).eval("bid = 100 * (50 - bid)")
    mirrored = ab.fit_qre(other, procurement=True)
    assert 100 * mirrored.precision == pytest.approx(fit.precision, rel=1e-3)
    assert np.allclose(50 - mirrored.pseudo_values.sort_index() / 100, fit.pseudo_values, atol=0.01)


@quietly
@pytest.mark.parametrize(
    ("bids", "message"),
    [
        (BIDS.query("n_bidders == 3"), "not identified"),
        (BIDS.head(90), "With only 90 bids"),
        (BIDS.assign(bid=BIDS["bid"].mask(BIDS.index == 0, 900)), "Outliers"),
        (BIDS.eval("bid = bid + 4 * (n_bidders == 6)"), "reject the model"),
        (
            BIDS.assign(n_bidders=BIDS["n_bidders"].mask(BIDS["auction"] == 0, 4)),
            r"n_bidders = \[4\]",
        ),
    ],
)
def test_warnings(bids, message):
    with pytest.warns(ab.ModelWarning, match=message):
        ab.fit_qre(bids)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"family": "cauchy"}, "family must be"),
        ({"family": stats.cauchy()}, "finite variance"),
        ({"bid_range": (5, 30)}, "outside bid_range"),
        ({"bid_range": 30}, "a lowest and a highest"),
        ({"crra": 1}, "below 1"),
        ({"method": "fast"}, "method must be"),
    ],
)
def test_bad_options(options, message):
    with pytest.raises(ab.DataError, match=message):
        ab.fit_qre(BIDS, **options)


def test_reports_and_the_bootstrap():
    fit = ab.fit_qre(BIDS)
    assert "uniform family, precision" in repr(fit)
    assert fit.summary()["bids"].tolist() == [6000, 12_000]
    assert len(fit.plot().lines) == 4
    plt.close("all")
    boot = fit.bootstrap(draws=8, rng=0, progress=False)
    row = boot.summary().loc["precision"]
    assert abs(row["estimate"] - 5) < 4 * row["std_error"] < 2
    assert boot.band().notna().all(axis=None)


def test_a_ceiling_on_bids_is_noticed():
    bids = simulate(stats.uniform(), precision=8, bids=np.linspace(0, 1, 51))
    assert ab.fit_qre(bids).precision == pytest.approx(8, rel=0.1)


def test_a_stray_bid_or_an_odd_range_keeps_the_steps():
    stray = BIDS.assign(bid=BIDS["bid"].mask(BIDS.index == 0, 10.333))
    found = ab.fit_qre(stray, bid_range=(0, 40.07)).precision
    assert found == pytest.approx(ab.fit_qre(BIDS).precision, rel=0.01)
