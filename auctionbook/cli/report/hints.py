"""Reasons for care that the estimators do not give themselves."""

import re
from collections.abc import Iterator
from itertools import chain

import numpy as np
import pandas as pd

from auctionbook.cli.report.analysis import Analysis
from auctionbook.cli.report.source import list_rows
from auctionbook.files.wording import count

_NOT_LOTS = {"auction", "bid", "price", "bidder", "n_bidders", "value"}
_FEW_AUCTIONS = 100
_FEWEST_LOTS = 30
_MATERIAL_FIT = 0.25
_MATERIAL_FAILURES = 0.05
_SAFE_TO_PASTE = re.compile(r"\w[\w .,'()/-]{0,59}")


def cautions(analysis: Analysis) -> list[str]:
    """Return the report's own advice, and the fit's failed checks."""
    own = _about_rows(analysis), _about_lots(analysis), _about_the_setting(analysis)
    failed = analysis.checks.query("verdict in ['doubtful', 'rejected']")["message"]
    typos = failed.index == "outliers"  # they can cause all the rest
    return [*failed[typos], *chain(*own), *failed[~typos]]


def contested_auctions(analysis: Analysis) -> int:
    """Count the auctions that had rivals."""
    return sum(analysis.measures.sizes.values())


def _about_rows(analysis: Analysis) -> Iterator[str]:
    source = analysis.source
    table, amount = source.table, source.amount
    if (auctions := contested_auctions(analysis)) < _FEW_AUCTIONS:
        yield (
            f"Only {count(auctions, 'auction')} had rivals. With so few, the tests notice little "
            "and the intervals are too narrow."
        )
    if amount == "bid" and "bidder" in table:
        repeats = table.index[table.duplicated(["auction", "bidder"]) & table["bidder"].notna()]
        if len(repeats):
            yield (
                f"A bidder bids again in the same auction in {count(len(repeats), 'row')} "
                f"({list_rows(source, repeats.to_numpy())}), and counts as her own rival. Look "
                "for repeated rows, or for several lots under one id."
            )
    if len(unlikely := table.index[table[amount] <= 0]):
        yield (
            f"The {amount} is zero or negative in {count(len(unlikely), 'row')} "
            f"({list_rows(source, unlikely.to_numpy())}), and is taken as it stands. If that "
            f"means no {amount}, leave the cell blank."
        )


def _about_the_setting(analysis: Analysis) -> Iterator[str]:
    request, source = analysis.request, analysis.source
    reserves = [name for name in source.reading.table if "reserve" in str(name).casefold()]
    if reserves and request.reserve is None:
        header = source.reading.headers.get(str(reserves[0]), reserves[0])
        remedy = "Give it with --reserve, as an amount of money or a column of such amounts."
        if analysis.model.one_reserve or source.amount == "price":
            remedy = "Remove from the file the auctions in which it was strict."
        if analysis.model.one_reserve:
            remedy += " If it was one amount for all lots, give it with --reserve instead."
        yield (
            f"The column {header!r} suggests a reserve. If that kept bidders out, the estimates "
            f"are biased. {remedy}"
        )
    if "group" in request.columns.values() and not analysis.keywords.get("by"):
        yield "This model takes all groups to be alike. To tell them apart, use --model asymmetric."
    if analysis.model.caution:
        yield analysis.model.caution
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
    taken = _NOT_LOTS | {analysis.keywords.get(key) for key in ("instrument", "proxy")}
    lots = table["auction"] if source.amount == "bid" else pd.Series(table.index, table.index)
    names = [str(name) for name in table.select_dtypes("number") if name not in taken]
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
    remedy = f'try --covariates "log({header})"'
    if "covariates" not in analysis.model.options:
        remedy = "choose a --model that takes --covariates"
    elif not _SAFE_TO_PASTE.fullmatch(header):
        remedy = "give it a plain header such as Size, and put log(Size) among the --covariates"
    elif formula is not None:
        remedy = f"put log({header}) among the --covariates"
    elif "scale" in analysis.model.options:
        remedy = f'try --covariates "{header}" --scale "{header}"'
    yield (
        f"The lots are not alike: the column {header!r} explains {explained.max():.0%} of the "
        f"differences in {source.amount}s between auctions, and the estimates put these down to "
        f"the bidders. If it was known before the bidding, {remedy}."
    )
