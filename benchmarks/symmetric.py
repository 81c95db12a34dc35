"""Accuracy, and the test of monotonicity, for symmetric bidders."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

import auctionbook as ab
from benchmarks.designs import DESIGNS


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


def main() -> None:
    """Measure accuracy and the test of monotonicity."""
    accuracy = {name: _average(partial(_errors, d), 50) for name, d in DESIGNS.items()}
    print(pd.DataFrame(accuracy).T.to_markdown(floatfmt=".3f"), end="\n\n", flush=True)

    print(_average(_alarms, 100).rename("flagged").to_markdown(floatfmt=".3f"), end="\n\n")
