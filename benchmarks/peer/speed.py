"""Time and memory, beside the peer's. Times are CPU seconds, which a busy machine disturbs less."""

import multiprocessing
import os
import time
import tracemalloc
import warnings
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from threadpoolctl import threadpool_limits

import auctionbook as ab
from benchmarks import machine

_RUNS = {10**5: 10, 10**6: 5, 10**7: 3}
_DRAWS = 1000


def _clock() -> float:
    """Return the CPU time of this process and of the workers that it has waited for."""
    return time.process_time() + sum(os.times()[2:4])


def _seconds(task: Callable[[], Any]) -> float:
    start = _clock()
    task()
    return _clock() - start


def _megabytes(task: Callable[[], Any]) -> float:
    tracemalloc.start()
    task()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak / 1e6


def _peer_fit(bids: pd.DataFrame) -> None:
    from benchmarks.peer import simple

    simple.fit(simple.identical_lots(bids), simple.Settings())


def _fits(size: int) -> dict[str, float]:
    """Time each task in turn, several times over, so that all meet the same load."""
    values = np.random.default_rng(0).random(size)
    bids = pd.DataFrame({"auction": np.arange(size) // 4, "bid": 0.75 * values})  # in equilibrium
    tasks: dict[str, Callable[[], Any]] = {
        "ours": partial(ab.fit_first_price, bids),
        "np.argsort": partial(np.argsort, values),
    }
    if size <= 10**6:
        tasks["peer"] = partial(_peer_fit, bids)
    memory = _megabytes(tasks["ours"])
    times = [{name: _seconds(task) for name, task in tasks.items()} for _ in range(_RUNS[size])]
    return {**pd.DataFrame(times).min().add_suffix(", s"), "ours, MB": memory}


def _band(side: str) -> dict[str, float]:
    """Time a band on the timber data after a warm-up, and read this process's peak memory."""
    warnings.simplefilter("ignore", ab.ModelWarning)
    bids = ab.datasets.load("timber")
    band: Callable[..., Any]
    if side == "peer":
        from benchmarks.peer import simple

        model = simple.unlike_lots(bids, ["advertised_value"], ["year"])
        simple.fit(model, simple.Settings(trim_percent=10))
        model.predict()
        band = partial(model.make_cicb, 95)
    else:
        fit = ab.fit_first_price(bids, covariates="np.log(advertised_value) + C(year)")
        band = partial(fit.fast_band, rng=0)
    with threadpool_limits(1):
        band(draws=10)
        seconds = min(_seconds(partial(band, draws=_DRAWS)) for _ in range(2))
    return {"s": seconds, "MB": machine.peak_megabytes()}


def main() -> None:
    """Print the cost of a band, then that of a fit as the sample grows."""
    # A process inherits its parent's peak memory, but a fork server's children start small.
    fresh = multiprocessing.get_context("forkserver")
    with ProcessPoolExecutor(1, fresh, max_tasks_per_child=1) as pool:
        bands = {side: pool.submit(_band, side).result() for side in ("ours", "peer")}
    print(pd.DataFrame(bands).T.to_markdown(floatfmt=".2f"), end="\n\n", flush=True)
    with threadpool_limits(1):
        fits = {f"{size:,} bids": _fits(size) for size in _RUNS}
    print(pd.DataFrame(fits).T.to_markdown(floatfmt=".3f"))
    print(f"\n{machine.load(5)}")
