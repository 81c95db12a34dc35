"""Accuracy for risk aversion from two market sizes, and for the logit's precision."""

from functools import partial

import numpy as np
import pandas as pd
from scipy import stats

import auctionbook as ab
from benchmarks.designs import DESIGNS

_CRRA = 0.4


def _crra_errors(design: str, rng: np.random.Generator) -> dict[str, float]:
    bids = ab.simulate.first_price(
        DESIGNS[design], n_auctions=40_000, n_bidders=[3, 6], crra=_CRRA, rng=rng
    )
    samples = {"200": bids[bids["auction"] < 400], "20,000": bids}
    return {size: ab.fit_crra(sample).crra - _CRRA for size, sample in samples.items()}


def _precisions(precision: float, rng: np.random.Generator) -> dict[str, float]:
    values, grid = stats.uniform(0, 30), np.arange(0, 40, 0.25)
    bids = ab.simulate.qre(
        values, n_auctions=2000, n_bidders=[3, 6], precision=precision, bids=grid, rng=rng
    )
    return {
        "default": ab.fit_qre(bids).precision,
        "paper": ab.fit_qre(bids, method="paper").precision,
    }


def main() -> None:
    """Print the errors in c by design, then the estimated precisions."""
    table = {}
    for name in DESIGNS:
        errors = ab.monte_carlo(partial(_crra_errors, name), replications=30, rng=0, n_jobs=-1)
        table[name] = {f"{size} auctions": np.sqrt(np.mean(errors[size] ** 2)) for size in errors}
        table[name]["20,000, worst"] = errors["20,000"].abs().max()
    print(pd.DataFrame(table).T.to_markdown(floatfmt=".3f"), end="\n\n", flush=True)

    rows = {}
    for true in (1, 10, 100):
        found = ab.monte_carlo(partial(_precisions, true), replications=30, rng=0, n_jobs=-1)
        rows[true] = {f"{m}, {how}": found[m].agg(how) for m in found for how in ("mean", "std")}
    print(pd.DataFrame(rows).T.to_markdown(floatfmt=".2f"), end="\n\n", flush=True)
