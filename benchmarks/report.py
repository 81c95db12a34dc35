"""How long `auctionbook report` takes, and how often its intervals hold the truth."""

import subprocess
import sys
import tempfile
import time
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from scipy import stats

import auctionbook as ab
from auctionbook.cli.report.measures import Measures, margins
from auctionbook.cli.report.models import MODELS
from auctionbook.cli.report.policy import typical_market

_SAMPLES, _AUCTIONS, _BIDDERS = 100, 400, 3
# The distribution and, for a procurement, the outside option.
_DESIGNS = {
    "sale, gamma(2)": (stats.gamma(2), None),
    "procurement, beta(2, 3)": (stats.beta(2, 3, 100, 100), 200.0),
}


def _truth(dist: Any, fallback: float | None) -> "pd.Series[float]":
    buying = fallback is not None
    rules: dict[str, Any] = {"procurement": buying, "outside_option": fallback or 0.0}
    values = dist.ppf((np.arange(999) + 0.5) / 999)
    bids = ab.solve_first_price(dist, _BIDDERS, procurement=buying).bid(values)
    present, best = ab.revenue(dist, _BIDDERS, **rules), ab.optimal_reserve(dist, _BIDDERS, **rules)
    figures = {
        "median": dist.median(),
        "margin": np.median(margins(bids, values, buying)),
        "present": present,
        "best_reserve": best,
        "reserve_gain": abs(ab.revenue(dist, _BIDDERS, reserve=best, **rules) - present),
        "bidder_gain": abs(ab.revenue(dist, _BIDDERS + 1, **rules) - present),
    }
    return pd.Series(figures)


def _covers(
    dist: Any, fallback: float | None, truth: "pd.Series[float]", rng: np.random.Generator
) -> "pd.Series[float]":
    buying = fallback is not None
    bids = ab.simulate.first_price(
        dist, n_auctions=_AUCTIONS, n_bidders=_BIDDERS, procurement=buying, rng=rng
    )
    fit = ab.fit_first_price(bids, procurement=buying)
    market = typical_market(fit.distribution, _BIDDERS, buying, fallback)
    rows = bids["bid"].to_numpy(), bids["n_bidders"].to_numpy()
    measures = Measures(MODELS["first-price"], buying, 0.0, *rows, {_BIDDERS: _AUCTIONS}, market)
    found = fit.bootstrap(rng=rng, statistic=measures, progress=False).summary().loc[truth.index]
    return truth.between(found["lower"], found["upper"]).astype(float)


def seconds(*options: str) -> float:
    """Time the whole command on the timber data, saved as CSV."""
    with tempfile.TemporaryDirectory() as folder:
        ab.datasets.load("timber").to_csv(Path(folder, "timber.csv"), index=False)
        command = [sys.executable, "-m", "auctionbook.cli", "report", "timber.csv", *options]
        started = time.perf_counter()
        subprocess.run(command, cwd=folder, check=True, capture_output=True)
        return time.perf_counter() - started


def coverage() -> pd.DataFrame:
    """Return the share of samples in which each interval holds the truth."""
    found = {}
    for name, design in _DESIGNS.items():
        trial = partial(_covers, *design, _truth(*design))
        found[name] = ab.monte_carlo(trial, replications=_SAMPLES, rng=0, n_jobs=-1).mean()
    return pd.DataFrame(found)


def main() -> None:
    """Print the figures of book/reference/report.md."""
    covariates = "--covariates", "log(advertised_value), C(year)"
    print(f"Timber: {seconds():.0f} s, and {seconds(*covariates):.0f} s with covariates.\n")
    print(coverage().to_markdown(floatfmt=".2f"), end="\n\n")
