"""How each estimator's time and memory grow with the number of auctions."""

import time
import tracemalloc
from collections.abc import Callable
from functools import cache, partial
from typing import Any

import numpy as np
import pandas as pd
from scipy import stats
from threadpoolctl import threadpool_limits
from tqdm import tqdm

import auctionbook as ab

_SIZES = (10_000, 100_000)
_VALUES = stats.beta(2, 3)
_GROUPS = {"strong": stats.uniform(0, 2), "weak": stats.uniform(0, 1)}
_SIMULATORS: dict[str, Callable[..., Any]] = {
    "sealed": partial(ab.simulate.first_price, _VALUES, n_bidders=[2, 5], crra=0.3),
    "uniform": partial(ab.simulate.first_price, stats.uniform(3, 2), n_bidders=[2, 4, 6]),
    "groups": partial(ab.simulate.first_price, _GROUPS),
    "dutch": partial(ab.simulate.dutch, _GROUPS),
    "prices": partial(ab.simulate.ascending, stats.norm(30, 4), n_bidders=[2, 3, 4, 6]),
    "group prices": partial(ab.simulate.ascending, _GROUPS),
    "hidden": partial(ab.simulate.unknown_n, _VALUES, reserve=0.25),
    "proxied": partial(ab.simulate.unknown_n, _VALUES, design="shifter"),
    "logit": partial(ab.simulate.qre, stats.uniform(0, 30), n_bidders=[3, 6], precision=5),
    "formats": partial(ab.simulate.two_formats, _VALUES, n_bidders=3, crra=0.5),
}
_PAPER, _X, _XW = {"method": "paper"}, {"covariates": "x"}, {"covariates": "x + w"}
_WINNERS = {"proxy": "proxy", "winners_only": True}
# The estimator, its data, and the options of each variant.
_CASES: list[tuple[Callable[..., Any], str, list[dict[str, Any]]]] = [
    (ab.fit_first_price, "sealed", [_PAPER, _X]),
    (ab.fit_asymmetric, "groups", [{}, _PAPER, _X]),
    (ab.fit_asymmetric, "laboratory", [{"by": "bidder"}, {"by": "bidder", **_PAPER}]),
    (ab.fit_dutch, "dutch", [{}, _PAPER, _X]),
    (ab.fit_unknown_n, "hidden", [{}, _PAPER]),
    (ab.fit_unknown_n, "proxied", [{"proxy": "proxy", **_X}, {"proxy": "proxy", **_X, **_PAPER}]),
    (ab.fit_unknown_n, "winners", [_WINNERS, _WINNERS | _PAPER]),
    (ab.fit_crra, "sealed", [{}, _PAPER, _X]),
    (ab.fit_crra, "laboratory", [{"across": "bidder"}, {"across": "bidder", **_PAPER}]),
    (ab.fit_learning, "laboratory", [{}, _PAPER]),
    (ab.fit_qre, "logit", [{}, _PAPER, {"crra": None}]),
    (ab.fit_least_squares, "prices", [{}, {"location": "x", "scale": "w"}, {"family": None}]),
    (ab.fit_least_squares, "prices", [{"location": "x + w", "scale": "w", "family": None}]),
    (ab.fit_max_likelihood, "prices", [{"model": "second_price_normal"}]),
    (ab.fit_max_likelihood, "uniform prices", [{"model": "first_price_uniform"}]),
    (ab.fit_ascending, "prices", [{}, _X]),
    (ab.fit_ascending, "group prices", [{"by": "group"}]),
    (ab.fit_utility, "formats", [{}, _X, _PAPER, _X | _PAPER, _XW | _PAPER]),
    (ab.fit_utility, "formats", [{"covariates": "x + w + y", **_PAPER}]),
]


@cache
def _tables(kind: str, size: int) -> tuple[pd.DataFrame, ...]:
    """Simulate about `size` auctions."""
    if kind == "laboratory":  # three runs, each with three auctions in a period
        return (ab.simulate.experiment(n_periods=size // 9, crra=[0.2, 0.4, 0.6] * 2, rng=0),)
    if kind in ("winners", "uniform prices"):
        (bids,) = _tables("proxied" if kind == "winners" else "uniform", size)
        best = bids.sort_values("bid").drop_duplicates("auction", keep="last").sort_index()
        return (best if kind == "winners" else best.rename(columns={"bid": "price"}),)
    rng = np.random.default_rng(0)
    drawn = _SIMULATORS[kind](n_auctions=size, rng=rng)
    tables = drawn if isinstance(drawn, tuple) else (drawn,)
    return tuple(_with_lots(table, rng) for table in tables)


def _with_lots(table: pd.DataFrame, rng: np.random.Generator) -> pd.DataFrame:
    """Add three covariates, which have no effect on values."""
    auction = pd.factorize(table["auction"])[0]
    x, w, y = rng.normal(size=(3, auction.max() + 1))[:, auction]
    return table.assign(x=x, w=w, y=y)


def _seconds(fit: Callable[[], Any]) -> float:
    start = time.process_time()
    fit()
    return time.process_time() - start


def _megabytes(fit: Callable[[], Any]) -> float:
    """Return the peak that a fit allocates. Tracing is slow, so it has a run of its own."""
    tracemalloc.start()
    try:
        fit()
        return tracemalloc.get_traced_memory()[1] / 1e6
    finally:
        tracemalloc.stop()


def main() -> None:
    """Print CPU time and peak memory for each estimator, at two sizes."""
    rows = []
    for estimator, kind, variants in tqdm(_CASES, leave=False):
        for options in variants:
            fits = {n: partial(estimator, *_tables(kind, n), **options) for n in _SIZES}
            with threadpool_limits(1):
                if options is variants[0]:
                    fits[_SIZES[0]]()  # the first call imports libraries
                seconds = {f"time at {n // 1000}k": _seconds(f) for n, f in fits.items()}
                memory = {f"MB at {n // 1000}k": _megabytes(f) for n, f in fits.items()}
            call = ", ".join(f"{name}={value!r}" for name, value in options.items())
            label = f"`{estimator.__name__}({call})`".replace("'", '"')
            rows.append({"Call": label, **seconds, **memory})
    formats = ["", ".2f", ".2f", ".0f", ".0f"]
    print(pd.DataFrame(rows).to_markdown(index=False, floatfmt=formats), end="\n\n", flush=True)
