"""Reasons for care that the estimators do not give themselves."""

import re
from collections.abc import Iterator

import numpy as np
import pandas as pd

from auctionbook.cli.report.analysis import Analysis
from auctionbook.cli.report.models import MODELS

_NOT_LOTS = {"auction", "bid", "price", "bidder", "n_bidders", "value"}
_FEWEST_LOTS = 30
_MATERIAL_FIT = 0.25
_MATERIAL_FAILURES = 0.05
_SAFE_TO_PASTE = re.compile(r"[\w .-]{1,40}")


def cautions(analysis: Analysis) -> list[str]:
    """Return the report's own advice, and then the estimator's warnings."""
    return [*_about_lots(analysis), *_about_the_setting(analysis), *analysis.doubts]


def _about_the_setting(analysis: Analysis) -> Iterator[str]:
    request, source = analysis.request, analysis.source
    reserves = [name for name in source.reading.table if "reserve" in str(name).casefold()]
    if reserves and request.reserve is None:
        header = source.reading.headers.get(str(reserves[0]), reserves[0])
        remedy = "Give its amount, or the column of amounts, with --reserve."
        if "reserve" not in MODELS[analysis.model].options:
            remedy = "Keep only the auctions in which it was low."
        yield (
            f"The column {header!r} suggests a reserve. If that kept bidders out, the estimates "
            f"are biased. {remedy}"
        )
    draws = analysis.bootstrap.draws
    lost = draws["present"].isna().mean() if "present" in draws else 0
    if lost > _MATERIAL_FAILURES:
        yield (
            f"In {lost:.0%} of the resamples the model gave no usable {request.noun}s. The "
            "intervals rest on the others, and so are too narrow."
        )


def _about_lots(analysis: Analysis) -> Iterator[str]:
    """Name the column that best predicts the amounts, if the fit does not allow for it."""
    source, formula = analysis.source, analysis.request.covariates
    table = source.table
    amounts = table[source.amount].astype(float)
    if formula is not None:
        if analysis.request.additive or not hasattr(analysis.fit, "lot_effects"):
            return
        amounts = amounts / analysis.fit.lot_effects
    lots = table["auction"] if source.amount == "bid" else pd.Series(table.index, table.index)
    names = [str(name) for name in table.select_dtypes("number") if name not in _NOT_LOTS]
    numbers = table[names].astype(float).assign(bid=amounts)
    logs = pd.DataFrame(np.log(numbers.where(numbers > 0))).groupby(lots)
    lowest, means = logs.min(), logs.mean()
    describe_lots = [name for name in names if (lowest[name] == logs[name].max()).all()]
    usable = [name for name in describe_lots if lowest[name].nunique() > 1]
    if not usable or means["bid"].count() < _FEWEST_LOTS:
        return
    explained = means[usable].corrwith(means["bid"]) ** 2
    if not explained.max() > _MATERIAL_FIT:
        return
    header = source.reading.headers.get(str(explained.idxmax()), str(explained.idxmax())).strip()
    typed = header if _SAFE_TO_PASTE.fullmatch(header) else "its header"
    remedy = f'try --covariates "log({typed})"'
    if formula is not None:
        remedy = f"put log({typed}) among the --covariates"
    elif analysis.model == "least-squares":
        remedy = f'try --covariates "{typed}" --scale "{typed}"'
    elif "covariates" not in MODELS[analysis.model].options:
        remedy = "choose a --model that takes --covariates"
    yield (
        f"The lots are not alike: the column {header!r} explains {explained.max():.0%} of the "
        f"differences in {source.amount}s between auctions, and the estimates put these down to "
        f"the bidders. If it was known before the bidding, {remedy}."
    )
