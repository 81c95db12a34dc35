"""Wording that several sections share."""

from collections.abc import Callable

import numpy as np

from auctionbook.cli.report import blocks
from auctionbook.cli.report.analysis import Analysis
from auctionbook.cli.report.checks import run_checks


def estimate(analysis: Analysis, name: str) -> float:
    """Return one of the analysis's figures, or NaN if it has none of that name."""
    return float(analysis.estimates["estimate"].get(name, np.nan))


def interval(analysis: Analysis, name: str, write: Callable[[float], str] = blocks.money) -> str:
    """Write the 95% interval of a figure."""
    if np.isnan(estimate(analysis, name)):
        return "–"
    lower, upper = (write(analysis.estimates[end][name]) for end in ("lower", "upper"))
    return lower if lower == upper else f"{lower} to {upper}"


def reserve_writer(analysis: Analysis) -> Callable[[float], str]:
    """Return a writer of best reserves, which marks one at the strict end of the search."""
    market = analysis.measures.market
    assert market is not None
    beyond = " or less" if market.procurement else " or more"
    return lambda reserve: blocks.money(reserve) + beyond * bool(reserve == market.reserves[-1])


def quoted(analysis: Analysis, name: str, write: Callable[[float], str] = blocks.money) -> str:
    """Write a figure with its interval."""
    return f"{write(estimate(analysis, name))} ({interval(analysis, name, write)})"


def lot(analysis: Analysis) -> str:
    """Say which lot the amounts describe, if lots differ."""
    request = analysis.request
    return " for the average lot" if request.covariates or request.scale else ""


def rejected(analysis: Analysis) -> list[str]:
    """Return the claims that the data reject."""
    return [check.claim for check in run_checks(analysis) if check.holds is False]


def reminder(analysis: Analysis) -> list[blocks.Block]:
    """Warn a reader who has skipped to the figures that the model was rejected."""
    text = "The data reject the model, so these figures show only what it would imply."
    return [blocks.paragraph(text, "reminder")] if rejected(analysis) else []


def nothing_to_show(analysis: Analysis) -> list[blocks.Block]:
    """Say why a section is empty."""
    noun = analysis.request.noun
    return [
        blocks.paragraph(f"The model gives no usable {noun}s for these data, so there are none.")
    ]
