"""Amounts that look like recording errors."""

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from auctionbook._types import Floats, Integers
from auctionbook.estimators.shared.checks import Check, doubtful_if
from auctionbook.smoothing.samples import distinct

# The gap to a gross error, over the range of all other amounts. In logs it must be fivefold too.
_GROSS, _GROSS_IN_LOGS = 5, 2
_FEWEST_OTHERS = 10


def stranded(amounts: Floats, games: Integers) -> NDArray[np.bool_]:
    """Return which amounts lie beyond a gap that dwarfs the next ones in their own game."""
    far, known = np.zeros(len(amounts), bool), np.flatnonzero(~np.isnan(amounts))
    for places in pd.Series(known).groupby(games[known]).indices.values():
        far[known[places]] = distinct(amounts[known[places]]).is_outlier
    return far


def gross(amounts: Floats) -> NDArray[np.bool_]:
    """Return which amounts dwarf all the others, or are dwarfed by them."""
    known, far = amounts[~np.isnan(amounts)], np.zeros(len(amounts), bool)
    for end in (known.min(), known.max()):
        rest = known[known != end]
        if len(rest) < _FEWEST_OTHERS * (len(known) - len(rest)):
            continue
        low, high = rest.min(), rest.max()
        nearest = low if end < low else high
        beyond = abs(end - nearest) > _GROSS * (high - low)
        if min(end, low) > 0 or max(end, high) < 0:
            gap, width = np.abs(np.log([end / nearest, high / low]))
            beyond |= gap > max(_GROSS_IN_LOGS * width, np.log(_GROSS))
        if beyond and high > low:
            far |= amounts == end
    return far


def outliers(
    index: pd.Index, amounts: Floats, far: NDArray[np.bool_], noun: str, treatment: str = ""
) -> Check:
    """Name the rows that are `far` out, the worst first, or else the gross errors alone.

    Through a regression, one gross error pushes innocent rows far out too.
    """
    worst = gross(amounts)
    rows = np.flatnonzero(worst if worst.any() else far)
    if len(rows) > 1:
        rows = rows[np.argsort(-np.abs(amounts[rows] - np.nanmedian(amounts)), kind="stable")]
    return doubtful_if(
        len(rows),
        "outliers",
        f"Outliers: {len(rows):,} of the {noun} (index {', '.join(map(str, index[rows[:5]]))}), "
        "far beyond all others, can distort every estimate and make other checks fail. Look for "
        f"recording errors. {treatment * bool(far[rows].all())}".strip(),
        len(rows),
    )
