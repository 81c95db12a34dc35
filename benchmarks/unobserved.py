"""Lots with a hidden part: accuracy, coverage, the checks, and the field files."""

import time
import tracemalloc
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from scipy import stats

import auctionbook as ab


def _humps(centres: tuple[float, float], deviation: float) -> Any:
    parts = [stats.Normal(mu=centre, sigma=deviation) for centre in centres]
    return stats.Mixture(
        [stats.truncate(part, part.mu - 3 * deviation, part.mu + 3 * deviation) for part in parts]
    )


_OWN = {
    "uniform": stats.uniform(1, 1),
    "beta": stats.beta(2, 5, loc=0.3),
    "lognormal": stats.lognorm(0.3),
    "two-humped": _humps((1, 1.6), 0.15),
}
_LOTS = {
    "lognormal": stats.lognorm(0.3),
    "skewed": stats.gamma(1.5, loc=0.6, scale=0.3),
    "two-humped": _humps((0.75, 1.35), 0.08),
    "alike": stats.uniform(1, 1e-9),
}
# The own part, the lots, the numbers of bidders, and whether the lowest bid wins.
Design = tuple[str, str, list[int], bool]
_LEVEL: list[Design] = [
    ("uniform", "lognormal", [2], False),
    ("beta", "skewed", [3], False),
    ("beta", "two-humped", [2, 3, 4], False),
    ("lognormal", "lognormal", [2, 3, 4], False),
    ("lognormal", "skewed", [2, 4, 6], True),
    ("two-humped", "lognormal", [4], False),
    ("beta", "alike", [2, 3, 4], False),
]
_BOTH: list[Design] = [
    ("uniform", "lognormal", [3], False),
    ("beta", "skewed", [2, 3, 5], False),
    ("beta", "two-humped", [5], False),
    ("lognormal", "lognormal", [3, 4, 5], False),
    ("lognormal", "skewed", [2, 4, 6], True),
    ("two-humped", "lognormal", [4], False),
]
_COVERED = [(_LEVEL[2], False), (_LEVEL[4], False), (_BOTH[1], True), (_BOTH[3], True)]
_TIMBER = "np.log(advertised_value) + np.log(volume) + hhi + C(year)"


def _name(design: Design) -> str:
    own, lots, sizes, procurement = design
    return f"{own} {'costs' if procurement else 'values'}, {lots} lots, n = {str(sizes)[1:-1]}"


def _simulate(design: Design, two_factors: bool, auctions: int, rng: Any) -> pd.DataFrame:
    own, lots, sizes, procurement = design
    spread: dict[str, Any] = {"spread": stats.lognorm(0.4), "elasticity": 0.7}
    return ab.simulate.unobserved_heterogeneity(
        _OWN[own],
        _LOTS[lots],
        n_auctions=auctions,
        n_bidders=sizes,
        procurement=procurement,
        rng=rng,
        **(spread if two_factors else {}),
    )


def _figures(bids: pd.DataFrame, values: Any, procurement: bool) -> "pd.Series[float]":
    """Return the median margin and the winners' share that these values imply."""
    gain, base = (values - bids["bid"]).abs(), bids["bid"] if procurement else values
    won = (bids["bid"] * (-1 if procurement else 1)).groupby(bids["auction"]).idxmax()
    share = gain[won].sum() / base[won].sum()
    return pd.Series({"median_margin": (gain / base).median(), "winners_share": share})


def _errors(design: Design, two_factors: bool, rng: np.random.Generator) -> dict[str, float]:
    bids, procurement = (
        _simulate(design, two_factors, 1500 if two_factors else 3000, rng),
        design[3],
    )
    figure = "winners_share" if two_factors else "median_margin"
    fit = partial(ab.fit_unobserved_heterogeneity, bids, procurement=procurement)
    default, level = fit(), fit(factors="level")
    plain = ab.fit_first_price(bids, procurement=procurement).pseudo_values
    found: dict[str, Any] = {
        "default": default.summary().loc["all", figure],
        "level": level.summary().loc["all", figure],
        "fit_first_price": _figures(bids, plain, procurement)[figure],
    }
    if not two_factors:
        found["median of .margins"] = default.margins.median()
        found["deconvolution"] = fit(method="deconvolution").summary().loc["all", figure]
    truth = _figures(bids, bids["value"], procurement)[figure]
    right = "none" if design[1] == "alike" else "level_and_spread" if two_factors else "level"
    errors = {name: estimate / truth - 1 for name, estimate in found.items()}
    return {**errors, "right factors": default.factors == right}


def _study(trial: Callable[..., Any], samples: int) -> pd.DataFrame:
    found = ab.monte_carlo(trial, replications=samples, rng=0, n_jobs=-1, progress=False)
    if failures := found.attrs["failures"]:
        print(f"{len(failures)} of {samples} samples failed: {failures}")
    return found.astype(float)


def _show(table: dict[str, Any], style: str) -> None:
    print(pd.DataFrame(table).T.to_markdown(floatfmt=style), end="\n\n", flush=True)


def accuracy(samples: int = 8) -> None:
    """Print mean errors: of the median margin with one factor, and the winners' share with two."""
    for two_factors, designs in (False, _LEVEL), (True, _BOTH):
        table = {}
        for design in designs:
            errors = _study(partial(_errors, design, two_factors), samples)
            table[_name(design)] = {"absolute": errors["default"].abs().mean(), **errors.mean()}
        _show(table, ".1%")


def _covers(design: Design, two_factors: bool, truth: Any, rng: np.random.Generator) -> Any:
    bids = _simulate(design, two_factors, 500, rng)
    fit = ab.fit_unobserved_heterogeneity(bids, procurement=design[3])
    found = fit.bootstrap(draws=39, rng=rng, progress=False).summary().loc[truth.index]
    return (found["lower"] <= truth) & (truth <= found["upper"])


def coverage(samples: int = 50) -> None:
    """Print how often the default's 95% intervals cover, with 500 auctions."""
    table = {}
    for design, two_factors in _COVERED:
        population = _simulate(design, two_factors, 300_000, 1)
        truth = _figures(population, population["value"], design[3])
        covered = _study(partial(_covers, design, two_factors, truth), samples)
        table[f"{'two factors' if two_factors else 'level'}: {_name(design)}"] = covered.mean()
    _show(table, ".0%")


def field() -> None:
    """Print the fits of the field files, with their times, and how the cost grows."""
    timber, table = ab.datasets.load("timber"), {}
    ratio = timber["bid"] / timber["advertised_value"]
    fives = timber.groupby("auction")["bid"].transform("size") == 5
    for cut in 5, 10, 20:
        kept = ratio.between(1, cut).groupby(timber["auction"]).transform("all")
        table[f"timber, cut at {cut}"] = _describe(timber[kept], covariates=_TIMBER)
        table[f"its ratios, cut at {cut}"] = _describe(timber.assign(bid=ratio)[kept])
        table[f"five-bid ratios, cut at {cut}"] = _describe(timber.assign(bid=ratio)[kept & fives])
    table["timber, uncleaned"] = _describe(timber, covariates=_TIMBER)
    caltrans = ab.datasets.load("caltrans")
    table["Caltrans"] = _describe(caltrans, covariates="np.log(estimate)", procurement=True)
    _show(table, ".3f")
    costs = {}
    for auctions in 4_000, 40_000:
        bids = _simulate(_BOTH[1], True, auctions, 0)
        tracemalloc.start()
        start = time.process_time()
        ab.fit_unobserved_heterogeneity(bids)
        seconds, peak = time.process_time() - start, tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        costs[f"{auctions:,} auctions"] = {"seconds": seconds, "MB": peak / 1e6}
    _show(costs, ".1f")


def _describe(bids: pd.DataFrame, **options: Any) -> dict[str, float]:
    start = time.process_time()
    fit = ab.fit_unobserved_heterogeneity(bids, **options)
    seconds, best = time.process_time() - start, "min" if "procurement" in options else "max"
    contested = bids[fit.pseudo_values.notna()]
    tables = [contested, *(fit.simulate(rng=seed).loc[contested.index] for seed in range(20))]
    prices = [table.groupby("auction")["bid"].agg(best).mean() for table in tables]
    plain = (ab.fit_first_price(table, **options) for table in tables[:2])
    real, simulated = (each.summary().loc["all", "rival_correlation"] for each in plain)
    return {
        "winners' share, n = 5": fit.summary().loc[5, "winners_share"],
        "price, simulated / real": np.mean(prices[1:]) / prices[0],
        "correlation, real": real,
        "simulated": simulated,
        "seconds": seconds,
    }


def main() -> None:
    """Print every table."""
    accuracy()
    coverage()
    field()
