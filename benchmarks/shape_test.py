"""The size and power of the test of a family's a(n), and the coverage of Method 1."""

from functools import partial

import numpy as np
import pandas as pd
from scipy import stats

import auctionbook as ab

_SIZES = {
    "2 to 6, equally often": np.full(5, 1 / 5),
    "2 to 19, rare at the ends": stats.betabinom.pmf(range(18), 17, 3, 4),
}
_STD = np.pi / np.sqrt(6)


def _trial(sizes: str, count: int, rng: np.random.Generator) -> dict[str, bool]:
    n = 2 + rng.choice(len(_SIZES[sizes]), count, p=_SIZES[sizes])
    sales = pd.DataFrame({"n_bidders": n, "price": stats.gumbel_r.ppf(rng.beta(n - 1, 2))})
    fit = ab.fit_least_squares(sales)
    rejects = fit.shape_test(["gumbel", "uniform"])[["p_value", "robust_p_value"]] < 0.05
    scale = fit.summary().iloc[1]
    labels = ["size, F", "size, robust", "power, F", "power, robust"]
    found = dict(zip(labels, rejects.to_numpy().ravel(), strict=True))
    return {**found, "scale covered": scale["lower"] < _STD < scale["upper"]}


def main() -> None:
    """Print a row for each design. Values are Gumbel, and power is against the uniform."""
    table = {}
    for sizes in _SIZES:
        for count in (200, 654, 10_000):
            trial = partial(_trial, sizes, count)
            found = ab.monte_carlo(trial, replications=1000, rng=0, n_jobs=-1)
            table[f"{sizes}; {count:,}"] = found.astype(float).mean()
    print(pd.DataFrame(table).T.to_markdown(floatfmt=".3f"), end="\n\n", flush=True)
