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

from auctionbook._errors import ConvergenceError, DataError, ModelWarning
from auctionbook.cli.report.measures import Measures, distribution
from auctionbook.cli.report.messages import for_command_line
from auctionbook.cli.report.models import DEFAULTS, MODELS, arguments, check_options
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
    model: str
    source: Source
    prices: Source | None  # the second file of the model "utility"
    keywords: dict[str, Any]
    fit: Any
    doubts: list[str]
    measures: Measures
    bootstrap: Bootstrap
    estimates: pd.DataFrame  # the bootstrap's summary
    variants: pd.DataFrame  # the measures under other bandwidths or families
    tests: pd.DataFrame | None


def analyse(request: Request, *, progress: bool = False) -> Analysis:
    """Run every stage. Errors and warnings come worded for the command line."""

    def announce(stage: str) -> None:
        if progress:
            print(stage, file=sys.stderr, flush=True)

    announce("1/4 Reading the file")
    with _reworded(None):
        source = load(request.file, _kind(request), request)
        name = request.model or DEFAULTS[source.reading.kind]
        check_options(name, request)
        prices = _second_file(request)
    request = with_columns(request, source)
    keywords = arguments(name, request, source.table)
    tables = [one.table for one in (prices, source) if one is not None]

    announce(f"2/4 Fitting the model {name}")
    # With two files, a message does not say whose rows it lists.
    with _reworded(source if prices is None else None, request.procurement) as doubts:
        started = time.process_time()
        fit = MODELS[name].estimator(*tables, **keywords)
        slow = (time.process_time() - started) * request.draws > _SLOW_SECONDS
        measures = _measures(name, request, source, fit)

    announce(f"3/4 Resampling the auctions {request.draws:,} times")
    workers = min(joblib.cpu_count(), _MOST_WORKERS) if slow else 1
    resampling = {"draws": request.draws, "rng": request.seed, "n_jobs": workers}
    # Resamples repeat the fit's own warnings. Those that fail are counted from the draws.
    with _reworded(None):
        bootstrap = fit.bootstrap(statistic=measures, progress=progress, **resampling)
        announce("4/4 Testing the model")
        tests = _tests(name, fit, {"progress": progress, **resampling})
        variants = _variants(name, tables, keywords, measures)
    found = fit, doubts, measures, bootstrap, bootstrap.summary(), variants, tests
    return Analysis(request, name, source, prices, keywords, *found)


@contextmanager
def _reworded(source: Source | None, procurement: bool = False) -> Iterator[list[str]]:
    """Reword an error, and collect the model's warnings in the list that is yielded."""
    doubts: list[str] = []
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        try:
            yield doubts
        except (DataError, ConvergenceError) as error:
            raise type(error)(for_command_line(str(error), source, procurement)) from None
    said = dict.fromkeys(str(one.message) for one in caught if one.category is ModelWarning)
    doubts += [for_command_line(message, source, procurement) for message in said]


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


def _measures(name: str, request: Request, source: Source, fit: Any) -> Measures:
    table = source.reading.table
    if name == "unknown-n":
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
    measures = Measures(name, request.procurement, request.crra or 0.0, bid, n_bidders, sizes, None)
    if (dist := distribution(fit)) is None:
        return measures
    if name == "unobserved":  # one reserve must serve good lots and poor ones
        remove = np.subtract if request.additive else np.divide
        dist = EstimatedDistribution(remove(fit.pseudo_values, fit.lot_effects).dropna())
    market = typical_market(dist, typical, request.procurement, request.outside_option)
    return replace(measures, market=market)


def _tests(name: str, fit: Any, resampling: dict[str, Any]) -> pd.DataFrame | None:
    try:
        if name == "utility":
            return fit.tests(**resampling)
        if name in ("least-squares", "max-likelihood"):
            return fit.shape_test()
        return fit.tests() if hasattr(fit, "tests") else None
    except DataError:  # these data cannot support the test, which the page then says
        return None


def _variants(
    name: str, tables: list[pd.DataFrame], keywords: dict[str, Any], measures: Measures
) -> pd.DataFrame:
    """Refit under each bandwidth or family. One that cannot be fitted is a blank row."""
    model, changes = MODELS[name], dict[str, dict[str, Any]]()
    if model.smooths:
        changes = {label: {"bandwidth": width} for label, width in BANDWIDTHS.items()}
    elif name in ("least-squares", "qre"):
        changes = {family: {"family": family} for family in model.families}
    rows = {}
    for label, change in changes.items():
        try:
            rows[label] = measures(model.estimator(*tables, **keywords | change))
        except (DataError, ConvergenceError):
            rows[label] = {}
    return pd.DataFrame(list(rows.values()), index=list(rows), dtype=float)
