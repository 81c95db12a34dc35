"""How often 95% bands and intervals contain the truth, and how wide they are."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

import auctionbook as ab
from auctionbook._distributions import as_law, draw
from benchmarks import coverage_models
from benchmarks.designs import REPORTING

_BIDDERS = 3
_CRRA = 0.4
_SAMPLES = 200
_AVERSE = ["uniform", "skewed right: beta(1.5, 6)", "long tail: lognormal(0.7)"]
_BAND = np.arange(10, 91) / 100
_FINE = (np.arange(1000) + 0.5) / 1000


class Design:
    """A distribution of values, its equilibrium, and the truth that intervals should cover."""

    def __init__(self, dist: Any) -> None:
        law = as_law(dist)
        self.dist, self.equilibrium = dist, ab.solve_first_price(dist, _BIDDERS)
        self.quantiles, self.unit = law.ppf(_BAND), law.ppf(_FINE).std()
        # With this outside option, the best reserve lies inside the range of values.
        self.lowest = law.support[0]
        self.truth = {
            "median_value": law.ppf(0.5),
            "revenue": ab.revenue(dist, _BIDDERS),
            "reserve": ab.optimal_reserve(dist, _BIDDERS, outside_option=self.lowest),
        }

    def sample(self, auctions: int, rng: np.random.Generator) -> pd.DataFrame:
        """Return simulated bids for identical lots."""
        bids = self.equilibrium.bid(draw(self.dist, auctions * _BIDDERS, rng))
        return pd.DataFrame({"auction": np.arange(len(bids)) // _BIDDERS, "bid": bids})

    def policy(self, fit: Any) -> dict[str, float]:
        """Return ab.revenue and ab.optimal_reserve, from sums over ranks, which are quicker."""
        n, u, values = _BIDDERS, _FINE, fit.distribution.ppf(_FINE)
        second = values * n * (n - 1) * u ** (n - 2) * (1 - u) / len(u)
        above = np.cumsum(second[::-1])[::-1] - second / 2
        payoff = self.lowest * u**n + values * n * u ** (n - 1) * (1 - u) + above
        return {"revenue": second.sum(), "reserve": values[payoff.argmax()]}

    def score(self, name: str, found: Any, truth: Any) -> dict[str, float]:
        """Return whether a band or interval covers, and its width in standard deviations."""
        covers = np.all((found["lower"] <= truth) & (truth <= found["upper"]))
        width = np.mean(found["upper"] - found["lower"]) / self.unit
        return {f"{name} covers": float(covers), f"{name} width": width}


def _bootstrap(auctions: int, design: Design, rng: np.random.Generator) -> dict[str, float]:
    fit = ab.fit_first_price(design.sample(auctions, rng))
    boot = fit.bootstrap(draws=100, rng=rng, statistic=design.policy, progress=False)
    found, intervals = design.score("band", boot.band(_BAND), design.quantiles), boot.summary()
    for name, truth in design.truth.items():
        found |= design.score(name, intervals.loc[name], truth)
    return found


def _fast(auctions: int, design: Design, rng: np.random.Generator) -> dict[str, float]:
    band = ab.fit_first_price(design.sample(auctions, rng)).fast_band(_BAND, draws=200, rng=rng)
    return design.score(f"{auctions:,} auctions,", band, design.quantiles)


def _fast_with_covariates(design: Design, rng: np.random.Generator) -> dict[str, float]:
    lots = pd.DataFrame(rng.normal(size=(400, 3)), columns=["x", "y", "z"])
    bids = design.sample(400, rng).join(lots - lots.mean(), on="auction")
    bids["bid"] *= np.exp(bids["x"] + bids["y"] / 2)
    fit = ab.fit_first_price(bids, covariates="x + y + z")
    return design.score("covariates,", fit.fast_band(_BAND, draws=200, rng=rng), design.quantiles)


def _risk_aversion(name: str, rng: np.random.Generator) -> dict[str, float]:
    market: dict[str, Any] = {"n_auctions": 400, "crra": _CRRA, "rng": rng}
    sizes = ab.simulate.first_price(REPORTING[name], n_bidders=[3, 6], **market)
    formats = ab.simulate.two_formats(REPORTING[name], n_bidders=_BIDDERS, **market)
    found: dict[str, float] = {}
    for label, fit in {"sizes": ab.fit_crra(sizes), "formats": ab.fit_utility(*formats)}.items():
        ends = fit.bootstrap(draws=100, rng=rng, progress=False).summary()
        lower, upper = ends["lower"]["crra"], ends["upper"]["crra"]
        found |= {
            f"{label} covers": float(lower <= _CRRA <= upper),
            f"{label} width": upper - lower,
        }
    return found


def risk_aversion() -> pd.DataFrame:
    """Return the coverage and width of intervals for c, from two sizes and from two formats."""
    study = partial(ab.monte_carlo, replications=100, rng=0, n_jobs=-1)
    return pd.DataFrame({name: study(partial(_risk_aversion, name)).mean() for name in _AVERSE}).T


def _print(trials: list[Callable[..., dict[str, float]]]) -> None:
    rows = {}
    for seed, (name, dist) in enumerate(REPORTING.items()):
        study = partial(ab.monte_carlo, replications=_SAMPLES, rng=seed, n_jobs=-1)
        rows[name] = pd.concat([study(partial(trial, Design(dist))).mean() for trial in trials])
    table = pd.DataFrame(rows).T
    table.loc["all"] = table.mean()
    print(table.to_markdown(floatfmt=".3f"), end="\n\n", flush=True)


def main() -> None:
    """Print coverage and widths for the fast band, the bootstrap, and then the other models."""
    _print([partial(_fast, 400), partial(_fast, 4000), _fast_with_covariates])
    for auctions in 400, 2000:
        _print([partial(_bootstrap, auctions)])
    print(risk_aversion().to_markdown(floatfmt=".3f"), end="\n\n", flush=True)
    coverage_models.main()
