"""Accuracy, coverage and speed for symmetric bidders."""

import time
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from scipy import stats

import auctionbook as ab
from benchmarks.designs import DESIGNS

_RANKS = np.arange(10, 91) / 100


def _average(trial: Callable[[np.random.Generator], Any], count: int) -> "pd.Series[float]":
    return ab.monte_carlo(trial, replications=count, rng=0, n_jobs=-1).mean()


def _errors(dist: Any, rng: np.random.Generator) -> dict[str, float]:
    found = {}
    for n in (2, 5):
        bids = ab.simulate.first_price(dist, n_auctions=3000, n_bidders=n, rng=rng)
        fits = {
            "default": ab.fit_first_price(bids),
            "paper": ab.fit_first_price(bids, method="paper"),
        }
        for name, fit in fits.items():
            miss = (fit.pseudo_values - bids["value"]) / bids["value"].std()
            found[f"{name}, n = {n}"] = float(np.sqrt(np.mean(miss**2)))
    return found


def _covers(dist: Any, quantiles: Any, rng: np.random.Generator) -> dict[str, float]:
    bids = ab.simulate.first_price(dist, n_auctions=400, n_bidders=3, rng=rng)
    boot = ab.fit_first_price(bids).bootstrap(draws=100, rng=rng, progress=False)
    band, median = boot.band(_RANKS), boot.summary().loc["median_value"]
    return {
        "band covers": float(
            band["lower"].le(quantiles).all() and band["upper"].ge(quantiles).all()
        ),
        "band's width": (band["upper"] - band["lower"]).mean() / bids["value"].std(),
        "median's interval covers": float(median["lower"] <= quantiles[40] <= median["upper"]),
    }


def _alarms(rng: np.random.Generator) -> dict[str, float]:
    def flagged(bids: pd.DataFrame) -> float:
        return float(ab.fit_first_price(bids).summary()["non_monotone"].iloc[-1])

    found = {}
    for size in (400, 2000):
        valid = [
            ab.simulate.first_price(d, n_auctions=size, n_bidders=2, rng=rng)
            for d in DESIGNS.values()
        ]
        found[f"equilibrium bids, {size} auctions"] = float(np.mean([flagged(b) for b in valid]))
        for apart in (4, 6):
            clumps = rng.normal(10 + apart * rng.integers(2, size=2 * size))
            bids = pd.DataFrame({"auction": np.arange(2 * size) // 2, "bid": clumps})
            found[f"clumps {apart} standard deviations apart, {size} auctions"] = flagged(bids)
    return found


def _seconds(n_bids: int) -> float:
    bids = ab.simulate.first_price(stats.uniform(), n_auctions=n_bids // 4, n_bidders=4, rng=0)
    times = []
    for _ in range(3):
        start = time.perf_counter()
        ab.fit_first_price(bids)
        times.append(time.perf_counter() - start)
    return min(times)


def main() -> None:
    """Measure accuracy, coverage, the test of monotonicity and speed."""
    accuracy = {name: _average(partial(_errors, d), 50) for name, d in DESIGNS.items()}
    print(pd.DataFrame(accuracy).T.to_markdown(floatfmt=".3f"), end="\n\n", flush=True)

    coverage = {}
    for name, dist in DESIGNS.items():
        quantiles = (dist.ppf if hasattr(dist, "ppf") else dist.icdf)(_RANKS)
        coverage[name] = _average(partial(_covers, dist, quantiles), 200)
    print(pd.DataFrame(coverage).T.to_markdown(floatfmt=".3f"), end="\n\n", flush=True)

    print(_average(_alarms, 100).rename("flagged").to_markdown(floatfmt=".3f"), end="\n\n")
    speed = pd.Series({f"{n:,} bids": _seconds(n) for n in (10**4, 10**5, 10**6)}, name="seconds")
    print(speed.to_markdown(floatfmt=".3f"))
