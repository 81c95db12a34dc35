"""Repeat a random computation, reproducibly and in parallel."""

import threading
import warnings
from collections.abc import Callable, Iterable, Mapping
from copy import deepcopy
from dataclasses import dataclass
from functools import cache
from typing import Any

import joblib
import numpy as np
import pandas as pd
from threadpoolctl import ThreadpoolController
from tqdm import tqdm

from auctionbook._errors import ConvergenceError, DataError, warn
from auctionbook._options import check_count, generator
from auctionbook._progress import pace
from auctionbook._types import Seed

Trial = Callable[[np.random.Generator], Any]

_ONE_AT_A_TIME = threading.RLock()


@dataclass(frozen=True)
class _Outcome:
    result: Any
    error: Exception | None
    warned: list[tuple[type[Warning], str | None, str]]  # with the check that failed, if any


def replicate(
    trial: Trial, count: int, *, rng: Seed, n_jobs: int, progress: bool, noun: str
) -> tuple[dict[int, Any], dict[int, str]]:
    """Run a trial on `count` independent streams; return results and failures by number.

    Failures and warnings are reported once, with their counts, whatever the workers.
    """
    pending = _start(trial, generator(rng).spawn(count), n_jobs)
    bar = tqdm(pending, total=count, desc=noun, disable=not progress, leave=False, **pace())
    outcomes = list(bar)

    errors = {i: outcome.error for i, outcome in enumerate(outcomes) if outcome.error}
    if len(errors) == count:
        raise errors[0]
    failures = {i: f"{type(error).__name__}: {error}" for i, error in errors.items()}
    if failures:
        first = next(iter(failures.values()))
        message = f"{len(failures)} of {count} {noun} failed and are NaN. The first: {first}"
        warn("failed_draws", message)
    said: dict[tuple[type[Warning], str | None], dict[int, str]] = {}
    for i, outcome in enumerate(outcomes):
        for category, check, text in outcome.warned:
            said.setdefault((category, check), {}).setdefault(i, text)
    for (category, check), texts in said.items():
        message = f"{len(texts)} of {count} {noun} warned. The first: {texts[min(texts)]}"
        if check is None:
            warnings.warn(message, category, stacklevel=3)
        else:
            warn(check, message)
    return {i: o.result for i, o in enumerate(outcomes) if i not in errors}, failures


def _start(trial: Trial, streams: list[np.random.Generator], n_jobs: int) -> Iterable[_Outcome]:
    """Yield the outcomes in order, from the joblib backend that is in force."""
    chosen = joblib.parallel.get_active_backend()[0]
    if type(chosen).__name__ == "DaskDistributedBackend":
        from auctionbook.inference.cluster import Backend

        backend = Backend(chosen)
        run = joblib.Parallel(backend=backend, return_as="generator")
        return run(map(backend.call(_attempt_on_worker, trial), streams))
    if joblib.effective_n_jobs(n_jobs) == 1:
        return (_attempt(trial, stream) for stream in streams)
    run = joblib.Parallel(n_jobs=n_jobs, return_as="generator")
    return run(joblib.delayed(_attempt_on_worker)(trial, stream) for stream in streams)


def _attempt_on_worker(trial: Trial, stream: np.random.Generator) -> _Outcome:
    # Warning filters and BLAS limits belong to the whole process, so its threads take turns.
    # A bootstrap inside the trial stays here: the other workers are busy.
    with _ONE_AT_A_TIME, joblib.parallel_config(backend="sequential"):
        # A cluster may run a task twice, and must then find its stream unused.
        return _attempt(trial, deepcopy(stream))


@cache
def _thread_pools() -> ThreadpoolController:
    return ThreadpoolController()


def _attempt(trial: Trial, stream: np.random.Generator) -> _Outcome:
    # BLAS sums in another order on more threads, which would tie results to n_jobs.
    with _thread_pools().limit(limits=1), warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        result, error = None, None
        try:
            result = trial(stream)
        except (DataError, ConvergenceError, np.linalg.LinAlgError) as failure:
            error = failure
    warned = [(w.category, getattr(w.message, "check", None), str(w.message)) for w in caught]
    return _Outcome(result, error, warned)


def as_row(result: Any, name: str) -> dict[Any, Any]:
    """Return a number, dict, Series or list of numbers as a dict."""
    if isinstance(result, Mapping | pd.Series):
        return dict(result.items())
    if result is None or np.asarray(result).dtype.kind not in "biuf" or np.ndim(result) > 1:
        raise TypeError(
            f"The function returned {type(result).__name__}. Return a number, or a dict, "
            "Series or list of numbers."
        )
    return dict(enumerate(result)) if np.ndim(result) else {name: result}


def monte_carlo(
    trial: Trial, *, replications: int, rng: Seed = None, n_jobs: int = 1, progress: bool = True
) -> pd.DataFrame:
    r"""Repeat an experiment on independent random streams, and collect its results.

    Replication :math:`j` always gets the :math:`j`-th stream spawned from `rng`, so the
    table is the same for any `n_jobs`. The mean of a column estimates
    :math:`E[T]` with standard error :math:`s_T / \sqrt{R}` in :math:`R` replications.

    Parameters
    ----------
    trial
        A function that takes a Generator, draws all its randomness from it, and returns
        a number, or a dict, Series or list of numbers.
    replications
        The number of trials, :math:`R`.
    rng
        A seed or a Generator.
    n_jobs
        The number of processes; -1 for all cores. Inside
        ``joblib.parallel_config(backend="dask")`` the whole cluster is used instead.
    progress
        Whether to show a progress bar.

    Returns
    -------
    pandas.DataFrame
        A row for each replication. One that raised `DataError`, `ConvergenceError` or
        NumPy's ``LinAlgError`` is NaN, and ``.attrs["failures"]`` holds its message. Any
        other error is raised, as is the first if all replications fail.

    Warns
    -----
    ModelWarning
        With the number of replications that failed, or that warned.

    Examples
    --------
    >>> import auctionbook as ab
    >>> def trial(rng):
    ...     return {"highest": rng.random(3).max()}
    >>> study = ab.monte_carlo(trial, replications=2000, rng=0, progress=False)
    >>> print(f"{study['highest'].mean():.2f}")
    0.75
    """
    count = check_count("replications", replications)
    rows, failures = replicate(
        lambda stream: as_row(trial(stream), "result"),
        count,
        rng=rng,
        n_jobs=n_jobs,
        progress=progress,
        noun="replications",
    )
    table = pd.DataFrame(list(rows.values()), index=list(rows))
    table = table.reindex(pd.RangeIndex(count, name="replication"))
    table.attrs["failures"] = failures
    return table
