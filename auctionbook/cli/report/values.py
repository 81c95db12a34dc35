"""The estimates for each row of the file, and the reasons why some rows have none."""

from pathlib import Path

import numpy as np
import pandas as pd

from auctionbook.cli.report.analysis import Analysis
from auctionbook.cli.report.measures import distribution, margins
from auctionbook.cli.report.source import Source
from auctionbook.cli.text import spreadsheet_safe

LEFT_OUT = {
    "unsold": "no price",
    "no_rival": "fewer than two bidders, so no competition set the price",
    "single_bid": "the only bidder, so no rival shaped the bid",
    "blank_bid": "no bid",
    "too_few": "too few auctions with this number, or line-up, of bidders",
    "no_history": "too few earlier bids to learn from",
    "unmatched": "no ascending auctions to compare with, or an extreme bid",
}
DOUBTFUL = {
    "outlier": "far from all other bids: check it",
    "negative_cost": "the estimated cost is negative",
}


def row_flags(analysis: Analysis, source: Source) -> "pd.Series[str]":
    """Return a key of LEFT_OUT or DOUBTFUL for each row, or ``""``."""
    fit, flags = analysis.fit, source.unusable.copy()
    if source.amount == "price":
        return flags
    if hasattr(fit, "flags"):
        return fit.flags.astype(object)
    flags[fit.pseudo_values.isna()] = analysis.model.unestimated
    flags[analysis.measures.n_bidders == 1] = "single_bid"
    flags[source.table["bid"].isna()] = "blank_bid"
    return flags


def values_table(analysis: Analysis) -> pd.DataFrame:
    """Return each row with its estimate or, as prices reveal no single bidder, the quantiles."""
    name, source = f"estimated_{analysis.request.noun}", analysis.source
    if analysis.measures.bid is None:
        if distribution(analysis.fit) is None:
            return pd.DataFrame(columns=["probability", name, "lower", "upper"])
        return analysis.bootstrap.band().rename(columns={"estimate": name}).reset_index()
    values = analysis.fit.pseudo_values.to_numpy()
    added = {
        name: values,
        "margin": margins(analysis.measures.bid, values, analysis.request.procurement),
        "note": row_flags(analysis, source).map(LEFT_OUT | DOUBTFUL),
        "row_in_file": np.asarray(source.reading.file_rows),
    }
    table = source.reading.table.copy()
    for header, column in added.items():
        while header in table:  # a user's column keeps its name
            header += "_"
        table[header] = column
    return table


def save_values(analysis: Analysis, path: str) -> None:
    """Write `values_table` as a new CSV file, with the mark by which Excel knows UTF-8."""
    with Path(path).open("x", encoding="utf-8-sig", newline="") as file:
        spreadsheet_safe(values_table(analysis)).to_csv(file, index=False)
