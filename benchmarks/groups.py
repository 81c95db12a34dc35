"""Accuracy and speed for groups of unlike bidders."""

import time
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from scipy import stats

import auctionbook as ab

_RANKS = np.linspace(0.25, 0.9, 66)
_PAIRS = {
    "uniform to 4/3 and 4/5": (stats.uniform(0, 4 / 3), stats.uniform(0, 4 / 5)),
    "beta(5, 2) and beta(2, 3)": (stats.beta(5, 2), stats.beta(2, 3)),
    "lognormal(0.4), one twice the other": (stats.lognorm(0.4, scale=2), stats.lognorm(0.4)),
    **{f"uniform to {top} and 1": (stats.uniform(0, top), stats.uniform()) for top in (3, 5, 10)},
}
_FORMATS = {
    "sealed": (ab.simulate.first_price, ab.fit_asymmetric),
    "Dutch": (ab.simulate.dutch, ab.fit_dutch),
}


def _errors(groups: dict[str, Any], rng: np.random.Generator) -> dict[str, float]:
    found = {}
    for name, (simulate, fit) in _FORMATS.items():
        estimates = fit(simulate(groups, n_auctions=100_000, rng=rng)).distributions
        misses = [estimates[g].cdf(dist.ppf(_RANKS)) - _RANKS for g, dist in groups.items()]
        found[name] = float(np.abs(misses).max())
    return found


def main() -> None:
    """Print a row for each pair of bidders."""
    table = {}
    for name, pair in _PAIRS.items():
        groups = dict(zip(["strong", "weak"], pair, strict=True))
        errors = ab.monte_carlo(partial(_errors, groups), replications=20, rng=0, n_jobs=-1)
        start = time.perf_counter()
        ab.solve_first_price(groups)
        table[name] = {
            **{
                f"{kind}, {how}": errors[kind].agg(how)
                for kind in errors
                for how in ("mean", "max")
            },
            "seconds to solve": time.perf_counter() - start,
        }
    print(pd.DataFrame(table).T.to_markdown(floatfmt=".3f"), end="\n\n", flush=True)
