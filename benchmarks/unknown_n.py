"""Accuracy with an unknown number of bidders, and the size and power of its tests."""

from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from scipy import stats

import auctionbook as ab

_UNIFORM = stats.uniform()
# Values, F(r), the largest n, the shares of each n, auctions, and samples.
_DESIGNS: dict[str, tuple[Any, float, int, list[float] | None, int, int]] = {
    "the paper's, n up to 4, 302 auctions": (_UNIFORM, 0.3, 4, None, 302, 400),
    "the paper's, n up to 6, 1,000": (_UNIFORM, 0.3, 6, None, 1000, 200),
    "the paper's, n up to 4, 30,000": (_UNIFORM, 0.3, 4, None, 30_000, 40),
    "gamma(3), shares 6:3:1, 30,000": (stats.gamma(3), 0.35, 4, [0.6, 0.3, 0.1], 30_000, 40),
    "beta(6, 2), shares 1:3:6, 30,000": (stats.beta(6, 2), 0.2, 4, [0.1, 0.3, 0.6], 30_000, 40),
}
_METHODS: dict[str, dict[str, Any]] = {
    "default": {},
    "free": {"counts": "free"},
    "paper": {"method": "paper"},
}


def _errors(design: str, rng: np.random.Generator) -> dict[str, float]:
    dist, screened, most, shares, size, _ = _DESIGNS[design]
    numbers, reserve = range(2, most + 1), float(dist.ppf(screened))
    counts = stats.binom.pmf(np.arange(1, most + 1)[:, None], numbers, 1 - screened)
    truth = np.vstack([counts[:2].sum(axis=0), counts[2:]]) / counts.sum(axis=0)
    bids = ab.simulate.unknown_n(
        dist, n_auctions=size, n_values=numbers, shares=shares, reserve=reserve, rng=rng
    )
    found = {}
    for name, options in _METHODS.items():
        fit = ab.fit_unknown_n(bids, reserve=reserve, **options)
        found[name] = np.abs(fit.misclassification.to_numpy() - truth).max()
        found[f"{name} F(r)"] = abs(fit.screened_share - screened)
    return found


def _rejections(size: int, case: str, rng: np.random.Generator) -> dict[str, float]:
    """Say which tests reject at 5%, in the paper's design or a departure from it."""
    reserves = [0.1, 0.5] if case == "two reserves, 0.1 and 0.5" else [0.3, 0.3]
    accuracy = {"irrelevant instrument": 0.0, "weak instrument, q = 0.4": 0.4}.get(case, 0.8)
    halves = [
        ab.simulate.unknown_n(_UNIFORM, n_auctions=size // 2, reserve=r, accuracy=accuracy, rng=rng)
        for r in reserves
    ]
    bids = pd.concat([halves[0], halves[1].assign(auction=halves[1]["auction"] + size)])
    if case == "instrument blind to 3 against 4":
        coin = rng.integers(3, 5, 2 * size)[bids["auction"]]
        bids["z"] = np.where(bids["z"] == 2, 2, coin)
    if case == "one bid in ten lost, only with n = 4":
        bids = bids[(bids["true_n"] < 4) | (rng.random(len(bids)) > 0.1)]
    return dict(ab.fit_unknown_n(bids).tests()["p_value"] < 0.05)


def main() -> None:
    """Print the errors by design, then the tests' rates of rejection."""
    table = {}
    for name, design in _DESIGNS.items():
        errors = ab.monte_carlo(partial(_errors, name), replications=design[-1], rng=0, n_jobs=-1)
        table[name] = {
            **{f"{method}, median": errors[method].median() for method in _METHODS},
            "default, worst": errors["default"].max(),
            "F(r), worst": errors["default F(r)"].max(),
        }
    print(pd.DataFrame(table).T.to_markdown(floatfmt=".3f"), end="\n\n", flush=True)

    cases = [
        "the paper's design",
        "weak instrument, q = 0.4",
        "instrument blind to 3 against 4",
        "irrelevant instrument",
        "two reserves, 0.1 and 0.5",
        "one bid in ten lost, only with n = 4",
    ]
    rates: dict[str, dict[str, float]] = {case: {} for case in cases}
    for case in cases:
        for size in (302, 3000):
            trial = partial(_rejections, size, case)
            found = ab.monte_carlo(trial, replications=400, rng=0, n_jobs=-1).astype(float)
            rates[case] |= {f"{test}, {size:,}": rate for test, rate in found.mean().items()}
    print(pd.DataFrame(rates).T.to_markdown(floatfmt=".3f"), end="\n\n", flush=True)
