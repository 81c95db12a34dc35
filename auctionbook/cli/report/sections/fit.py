"""Whether the model fits, and how far the answer rests on the analyst's choices."""

import numpy as np

from auctionbook.cli.report import blocks
from auctionbook.cli.report.analysis import BANDWIDTHS, Analysis
from auctionbook.cli.report.checks import run_checks
from auctionbook.cli.report.models import MODELS
from auctionbook.cli.report.sections.phrases import (
    figure,
    interval,
    nothing_to_show,
    reserve_writer,
)

_MATERIAL = 0.05
_SEE_ABOVE = "See the top of the page."
_RESULTS = {True: "not rejected", False: "REJECTED", None: "cannot be tested here"}


def restrictions(analysis: Analysis) -> list[blocks.Block]:
    """List what the model predicts, and what the data say of it."""
    rows = [
        (check.claim, _RESULTS[check.holds], check.evidence or _SEE_ABOVE * (check.holds is False))
        for check in run_checks(analysis)
    ]
    parts = [
        blocks.paragraph(
            "Data can show that a model is wrong, but never that it is right. With few auctions, "
            "these tests notice only gross failures."
        ),
        blocks.table(["The model predicts that", "Result", "Evidence"], rows),
    ]
    if analysis.model == "qre":
        alt = "Observed and fitted cumulative shares of bids, for each number of bidders."
        parts += blocks.figure(analysis.fit.plot, alt, "If the model fits, each pair coincides.")
    if analysis.model in ("least-squares", "max-likelihood"):
        alt = "The observed and the fitted mean price, against the number of bidders."
        caption = (
            "If the model fits, the points scatter about the line, widely where sales are few."
        )
        parts += blocks.figure(analysis.fit.plot, alt, caption)
    return parts


def sensitivity(analysis: Analysis) -> list[blocks.Block]:
    """Show the main figures under other bandwidths, or other families."""
    noun, variants, smooths = (
        analysis.request.noun,
        analysis.variants,
        MODELS[analysis.model].smooths,
    )
    if analysis.measures.market is None:
        return nothing_to_show(analysis)
    if not len(variants):
        return [blocks.paragraph(f"This model's {noun}s need no bandwidth, so none was varied.")]
    figures = {
        "median": (f"Median {noun}", blocks.money),
        "margin": ("Margin", blocks.percent),
        "best_reserve": ("Best reserve", reserve_writer(analysis)),
        "bidder_gain": ("One more bidder", blocks.money),
    }
    variants = variants.reindex(columns=list(figures))
    rows = [
        ["as reported", *(figure(analysis, key, write) for key, (_, write) in figures.items())],
        ["its interval", *(interval(analysis, key, write) for key, (_, write) in figures.items())],
    ]
    for label, row in variants.iterrows():
        name = f"{label} ({BANDWIDTHS[str(label)]})" if smooths else str(label)
        rows.append([name, *(write(row[key], 0) for key, (_, write) in figures.items())])

    ends = analysis.estimates.reindex(list(figures))
    material = (variants - ends["estimate"]).abs().gt(_MATERIAL * np.abs(ends["estimate"]))
    outside = material & (variants.lt(ends["lower"]) | variants.gt(ends["upper"]))
    choice = "bandwidth" if smooths else "family"
    verdict = (
        f"The {choice} matters little: each figure stays within its interval, or moves by under "
        f"{_MATERIAL:.0%}."
    )
    if moved := [title.lower() for key, (title, _) in figures.items() if outside[key].any()]:
        under = " or ".join(outside.index[outside.any(axis=1)])
        verdict = (
            f"The {choice} matters. With the {under} one, these figures leave their intervals: "
            f"{', '.join(moved)}. Treat them as less certain than the intervals say."
        )
    lead = (
        "The estimates smooth the bids, and the reported figures let the data choose how much. "
        "Here they are again, smoothed over windows of three fixed widths, or bandwidths."
        if smooths
        else f"This model needs no bandwidth. It assumes a shape, or family, for the {noun}s, "
        "so here are its figures for each --family. A dash marks one that could not be fitted."
    )
    headers = [choice.capitalize(), *(title for title, _ in figures.values())]
    return [blocks.paragraph(lead), blocks.table(headers, rows), blocks.paragraph(verdict)]
