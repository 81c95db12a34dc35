"""The doubts about its data that any model can have."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from auctionbook._errors import DataError
from auctionbook._types import Floats, Integers
from auctionbook.estimators.shared.checks import Check, doubtful_if
from auctionbook.estimators.shared.pseudo_values import Flag, PseudoValues
from auctionbook.smoothing.samples import distinct, has_spread
from auctionbook.tables.bids import Bids

FEW = 30  # bids, prices or values
_GROSS = 5  # times the range of all the other amounts
_AUCTIONS_FOR_A_COEFFICIENT, _HARMLESS_COEFFICIENTS = 10, 3
_MEDIAN = 0.5


def about_bids(bids: Bids, found: PseudoValues, *, flagged: bool) -> Iterator[Check]:
    """Yield the checks of any fit that gives bids values. `flagged` if it sets outliers aside."""
    made = bids.contested_bids
    amounts = np.where(made, found.lots.remove(bids.bid, bids.auction), np.nan)
    if flagged and (marked := found.flags == Flag.outlier).any():
        effect = ". They were given the markdown of the nearest other bid. .flags marks them"
        yield outliers(bids.index, marked, "bids", effect)
    else:
        games = None if flagged else bids.lineup[bids.auction]
        yield outliers(bids.index, far_out(amounts, games), "bids")
    yield coefficients_for(bids)
    if bids.reserve is not None:
        yield doubtful_if(
            found.lots.reserves_differ,
            "reserve",
            "The reserve is not the same for every lot once covariates are removed, so these "
            "auctions are different games, and the estimate is biased. Fit auctions with "
            "similar reserves and lots separately or, if the reserve tracks the lot's worth, "
            "use it as the covariate, as in covariates='np.log(reserve)'.",
        )


def far_out(amounts: Floats, games: Integers | None) -> NDArray[np.bool_]:
    """Return which amounts dwarf all others or, given `games`, are stranded beyond their own."""
    far, known = np.zeros(len(amounts), bool), np.flatnonzero(~np.isnan(amounts))
    for side in (amounts[known], -amounts[known]):
        rest = side[side < side.max()]
        if len(rest) >= 10 and has_spread(rest) and side.max() - rest.max() > _GROSS * np.ptp(rest):
            far[known] |= (side > rest.max()) & (len(side) - len(rest) < len(rest) / 10)
    if games is not None:
        for places in pd.Series(known).groupby(games[known]).indices.values():
            far[known[places]] |= distinct(amounts[known[places]]).is_outlier
    return far


def outliers(
    index: pd.Index,
    far: NDArray[np.bool_],
    noun: str,
    effect: str = ", and can distort every estimate",
) -> Check:
    """Name the rows that lie far out."""
    labels = index[far]
    return doubtful_if(
        len(labels),
        "outliers",
        f"Outliers: {len(labels):,} of the {noun} (index {', '.join(map(str, labels[:5]))}) lie "
        f"far beyond all others{effect}. Check them for recording errors.",
        len(labels),
    )


def sample_size(count: Any, noun: str, fewest: int = FEW) -> Check:
    """Doubt an estimate from a handful of data."""
    return doubtful_if(
        count < fewest,
        "sample_size",
        f"The estimate rests on only {count:,} {noun}, so it is very imprecise. Supply more "
        "auctions.",
        count,
    )


def missing_bids(bids: Bids, advice: str = "") -> Check:
    """Doubt bids that are missing with no reserve to explain it."""
    short = np.sum(bids.n_bids < bids.n_bidders)
    return doubtful_if(
        short and bids.reserve is None,
        "missing_bids",
        f"Auctions with fewer bids than bidders: {short:,}. The estimate takes the others to be "
        f"missing at random, and is biased if a reserve kept them out. {advice}".strip(),
        short,
    )


def reserve_binds(everybody_came: Any) -> Check:
    """Doubt a reserve that never kept anyone out."""
    return doubtful_if(
        everybody_came,
        "reserve",
        "Every potential bidder came, so the reserve seems to screen out nobody. If it does bind, "
        "the table must count potential bidders, not bids. If not, omit reserve=.",
    )


def reach(unseen: float, whose: str = "bidders") -> Check:
    """Doubt a distribution whose median lies beyond what winners and prices show."""
    return doubtful_if(
        unseen > _MEDIAN,
        "extrapolation",
        f"The data show only the keenest {whose}: for the other {unseen:.0%} the distribution is "
        "a guess, and so are its median and its mean. Add auctions with fewer bidders.",
        unseen,
    )


def overfitted(coefficients: int, amounts: int) -> bool:
    """Tell whether the regression shrinks the spread of values so much that intervals miss.

    The spread loses the share K / 2N, against a standard error of about 1 / sqrt(2N).
    """
    return bool(coefficients > max(np.sqrt(amounts), _HARMLESS_COEFFICIENTS))


def many_coefficients(coefficients: int, auctions: int, amounts: int) -> Check:
    """Doubt a regression with so many coefficients that it explains chance."""
    crowded = coefficients > max(auctions / _AUCTIONS_FOR_A_COEFFICIENT, _HARMLESS_COEFFICIENTS)
    return doubtful_if(
        crowded or overfitted(coefficients, amounts),
        "many_coefficients",
        f"There are {coefficients:,} coefficients for {auctions:,} auctions. By chance alone they "
        f"explain about {coefficients / amounts:.0%} of the variance that belongs to the bidders, "
        "so estimates are too alike, and intervals are unreliable. Merge rare categories.",
        coefficients,
    )


def regression_size(bids: Bids) -> tuple[int, int, int]:
    """Return the coefficients of the regression on covariates, its auctions and its amounts."""
    auctions = np.count_nonzero((bids.n_bidders > 1) & (bids.n_bids > 0))
    coefficients = 0 if bids.covariates is None else bids.covariates.shape[1]
    return coefficients, int(auctions), int(bids.contested_bids.sum())


def coefficients_for(bids: Bids) -> Check:
    """Check the size of the regression of these bids on their covariates."""
    return many_coefficients(*regression_size(bids))


def refuse_collinear_covariates(coefficients: "pd.Series[float]") -> None:
    """Refuse covariates whose effects the regression left unknown."""
    if coefficients.isna().any():
        names = list(coefficients.index[coefficients.isna()])
        raise DataError(
            f"The covariates {names[:8]} are constant, or collinear with one another or with "
            "the number of bidders, which is always controlled for. Remove one of them, "
            "or centre a variable before taking its powers."
        )
