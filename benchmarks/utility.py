"""Accuracy from two formats, and whether intervals for c cover at the paper's sizes."""

from functools import partial

import numpy as np
import pandas as pd

import auctionbook as ab
from benchmarks.designs import DESIGNS

_CRRA = 0.6
_ASCENDING, _SEALED = 240, 107
_CHOSEN = ["uniform", "skewed right: beta(1.5, 6)", "long tail: lognormal(0.7)"]


def _small(design: str, rng: np.random.Generator) -> dict[str, float]:
    total = _ASCENDING + _SEALED
    tables = ab.simulate.two_formats(
        DESIGNS[design],
        n_auctions=total,
        n_bidders=2,
        crra=_CRRA,
        sealed_share=_SEALED / total,
        rng=rng,
    )
    ours = ab.fit_utility(*tables).bootstrap(rng=rng, progress=False).summary().loc["crra"]
    printed = ab.fit_utility(*tables, method="paper").summary().loc["all"]
    found = ours.to_dict() | printed.to_dict()
    return {
        "default, covers": found["lower"] < _CRRA < found["upper"],
        "default, width": found["upper"] - found["lower"],
        "paper, covers": abs(found["crra"] - _CRRA) < 1.96 * found["std_error"],
        "paper, width": 2 * 1.96 * found["std_error"],
    }


def _large(design: str, rng: np.random.Generator) -> dict[str, float]:
    dist, ranks = DESIGNS[design], np.linspace(0.1, 0.9, 81)
    sales = ab.simulate.ascending(dist, n_auctions=100_000, n_bidders=[2, 3], rng=rng)
    values = ab.fit_ascending(sales).distribution
    errors = {"cdf": np.abs(dist.cdf(values.ppf(ranks)) - ranks).max()}
    for crra in (0, _CRRA):
        sealed = ab.simulate.first_price(
            dist, n_auctions=30_000, n_bidders=[2, 3], crra=crra, rng=rng
        )
        errors[f"c = {crra}"] = abs(ab.fit_utility(sales.head(30_000), sealed).crra - crra)
    return errors


def main() -> None:
    """Print the worst errors in large samples, then the coverage in small ones."""
    worst = {
        d: ab.monte_carlo(partial(_large, d), replications=10, rng=0, n_jobs=-1).max()
        for d in DESIGNS
    }
    print(pd.DataFrame(worst).T.to_markdown(floatfmt=".3f"), end="\n\n", flush=True)
    found = {
        d: ab.monte_carlo(partial(_small, d), replications=150, rng=0, n_jobs=-1) for d in _CHOSEN
    }
    means = {design: table.astype(float).mean() for design, table in found.items()}
    print(pd.DataFrame(means).T.to_markdown(floatfmt=".3f"), end="\n\n", flush=True)
