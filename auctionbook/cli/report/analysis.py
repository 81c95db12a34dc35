"""Read, fit, resample and refit: all the computing behind a report."""

import re
import sys
import time
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from typing import Any

import joblib
import numpy as np
import pandas as pd

from auctionbook._errors import ConvergenceError, DataError
from auctionbook.cli.report.measures import Measures, distribution
from auctionbook.cli.report.messages import for_command_line
from auctionbook.cli.report.models import DEFAULTS, MODELS, Model
from auctionbook.cli.report.options import arguments, check_options
from auctionbook.cli.report.policy import typical_market
from auctionbook.cli.report.request import Request
from auctionbook.cli.report.source import Source, load, with_columns
from auctionbook.inference.bootstrap import Bootstrap
from auctionbook.smoothing import EstimatedDistribution

BANDWIDTHS = {"narrow": 0.02, "medium": 0.06, "wide": 0.2}
_SLOW_SECONDS = 20  # a shorter bootstrap does not repay the start of other processes
_MOST_WORKERS = 4  # each holds a copy of the data


@dataclass(frozen=True)
class Analysis:
    """Everything that the page reports."""

    request: Request
    name: str
    model: Model
    source: Source
    prices: Source | None  # the second file of the model "utility"
    keywords: dict[str, Any]
    fit: Any
    checks: pd.DataFrame  # the fit's, worded for the command line
    measures: Measures
    bootstrap: Bootstrap
    estimates: pd.DataFrame  # the bootstrap's summary
    variants: pd.DataFrame  # the measures under other bandwidths or families


def analyse(request: Request, *, progress: bool = False) -> Analysis:
    """Run every stage. Errors and checks come worded for the command line."""

    def announce(stage: str) -> None:
        if progress:
            print(stage, file=sys.stderr, flush=True)

    announce("1/4 Reading the file")
    with _reworded(None):
        source = load(request.file, _kind(request), request)
        name = request.model or DEFAULTS[source.reading.kind]
        check_options(name, request)
        prices = _second_file(request)
    model, request = MODELS[name], with_columns(request, source)
    keywords = arguments(name, request, source.table)
    tables = [one.table for one in (prices, source) if one is not None]

    announce(f"2/4 Fitting the model {name}")
    # With two files, a message does not say whose rows it lists.
    origin = source if prices is None else None
    with _reworded(origin):
        started = time.process_time()
        fit = model.estimator(*tables, **keywords)
        slow = (time.process_time() - started) * request.draws > _SLOW_SECONDS
        measures = _measures(model, request, source, fit)

    announce(f"3/4 Resampling the auctions {request.draws:,} times")
    workers = min(joblib.cpu_count(), _MOST_WORKERS) if slow else 1
    resampling = {"draws": request.draws, "rng": request.seed, "n_jobs": workers}
    with _reworded(None):
        bootstrap = fit.bootstrap(statistic=measures, progress=progress, **resampling)
        announce("4/4 Testing the model")
        asked = {"progress": progress, **resampling} if model.resamples_checks else {}
        checks = fit.checks(**asked)
        variants = _variants(model, tables, keywords, measures)
    checks["message"] = [
        for_command_line(m, origin, request.procurement) for m in checks["message"]
    ]
    found = fit, checks, measures, bootstrap, bootstrap.summary(), variants
    return Analysis(request, name, model, source, prices, keywords, *found)


@contextmanager
def _reworded(source: Source | None) -> Iterator[None]:
    """Reword an error. Warnings would only repeat the checks, and the count of failed draws."""
    with warnings.catch_warnings(action="ignore"):
        try:
            yield
        except (DataError, ConvergenceError) as error:
            raise type(error)(for_command_line(str(error), source)) from None


def _kind(request: Request) -> str:
    if request.model is not None:
        return MODELS[request.model].kind
    named = set(request.columns.values())
    if "bid" in named or request.reading.get("wide"):
        return "bids"
    return "prices" if "price" in named else "auto"


def _second_file(request: Request) -> Source | None:
    if request.ascending is None:
        return None
    shared = {key: x for key, x in request.reading.items() if key in ("encoding", "decimal")}
    try:
        return load(request.ascending, "prices", Request(request.ascending, reading=shared))
    except DataError as error:
        cause = re.split(r"(?<=\.) (?=[A-Z])", str(error))[0]
        raise DataError(
            f"In the file given by --ascending: {cause} Correct that file, and give it the "
            "headers price and n_bidders: the options for reading apply to the first file."
        ) from None


def _measures(model: Model, request: Request, source: Source, fit: Any) -> Measures:
    table = source.reading.table
    if not model.counts_bidders:
        n_bidders = np.zeros(len(table), dtype=np.intp)
        counts = fit.summary()["auctions"].drop("all")
    else:
        counted = "n_bidders" not in table
        stated = table.groupby("auction")["auction"].transform("size") if counted else None
        n_bidders = (table["n_bidders"] if stated is None else stated).fillna(0).to_numpy(np.intp)
        auctions = source.table.assign(n_bidders=n_bidders[source.table.index])
        if source.reading.kind == "bids":
            auctions = auctions.drop_duplicates("auction")
        counts = auctions["n_bidders"].value_counts().sort_index().loc[2:]
    typical = int(counts.index[np.searchsorted(counts.cumsum(), counts.sum() / 2)])
    bid = table["bid"].to_numpy(float, na_value=np.nan) if source.amount == "bid" else None
    sizes = {int(n): round(count) for n, count in counts.items()}
    measures = Measures(
        model, request.procurement, request.crra or 0.0, bid, n_bidders, sizes, None
    )
    if (dist := distribution(fit)) is None:
        return measures
    if model.hidden_part:  # one reserve must serve good lots and poor ones
        remove = np.subtract if request.additive else np.divide
        dist = EstimatedDistribution(remove(fit.pseudo_values, fit.lot_effects).dropna())
    market = typical_market(dist, typical, request.procurement, request.outside_option)
    return replace(measures, market=market)


def _variants(
    model: Model, tables: list[pd.DataFrame], keywords: dict[str, Any], measures: Measures
) -> pd.DataFrame:
    """Refit under each bandwidth or family. One that cannot be fitted is a blank row."""
    choices: dict[Any, Any] = {
        "bandwidth": BANDWIDTHS,
        "family": {name: name for name in model.families},
        None: {},
    }
    rows = {}
    for label, choice in choices[model.varies].items():
        try:
            rows[label] = measures(
                model.estimator(*tables, **keywords | {str(model.varies): choice})
            )
        except (DataError, ConvergenceError):
            rows[label] = {}
    return pd.DataFrame(list(rows.values()), index=list(rows), dtype=float)
