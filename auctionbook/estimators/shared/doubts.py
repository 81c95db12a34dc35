"""Reasons to refuse a fit, or to doubt it, that hold for any model of bidding."""

import warnings
from collections.abc import Iterable, Iterator

import numpy as np
import pandas as pd

from auctionbook._errors import DataError, ModelWarning
from auctionbook.estimators.shared.pseudo_values import Flag, PseudoValues
from auctionbook.estimators.shared.restrictions import RankCorrelation
from auctionbook.smoothing.samples import distinct
from auctionbook.tables.bids import Bids

FEW_BIDS = 30
_MATERIAL_CORRELATION = 0.1
_STANDARD_ERRORS = 4


def report(bids: Bids, found: PseudoValues, own_doubts: Iterable[str], depth: int = 3) -> None:
    """Refuse covariates that the data cannot tell apart, and warn of every doubt."""
    refuse_collinear_covariates(found.lots.coefficients)
    for doubt in [*own_doubts, *_doubts_about_rows(bids, found)]:
        warnings.warn(doubt, ModelWarning, stacklevel=depth)


def refuse_collinear_covariates(coefficients: "pd.Series[float]") -> None:
    """Refuse covariates whose effects the regression left unknown."""
    if coefficients.isna().any():
        names = list(coefficients.index[coefficients.isna()])
        raise DataError(
            f"The covariates {names[:8]} are constant, or collinear with one another or with "
            "the number of bidders, which is always controlled for. Remove one of them, "
            "or centre a variable before taking its powers."
        )


def falling_values(where: str) -> str:
    """Return the message for bids that fail the test of monotonicity."""
    return (
        f"The bids reject the model for {where}: somewhere a higher bid implies a clearly "
        "lower value or cost. The estimate was made monotone. Look for omitted covariates, "
        "recording errors, bunched bids or collusion."
    )


def clear_correlation(rivals: RankCorrelation) -> float:
    """Return the size of correlation that is both material and beyond chance."""
    return max(_MATERIAL_CORRELATION, _STANDARD_ERRORS / rivals.pairs**0.5)


def doubts_about_rivals(bids: Bids, found: PseudoValues, rivals: RankCorrelation) -> Iterator[str]:
    """Yield a message if rivals' bids are clearly not independent."""
    correlation = rivals.correlation
    clear = clear_correlation(rivals)
    # Each coefficient fitted to the auctions pulls the correlation down a little.
    if correlation < -clear - 2 * len(found.lots.coefficients) / len(bids.n_bidders):
        yield (
            f"The bids reject the model: rivals' ranks have a correlation of {correlation:.2f}. "
            "Look for bidders who are always stronger than others, or who take turns to win."
        )
    if correlation > clear:
        yield (
            f"The bids reject independence: rivals' ranks have a correlation of {correlation:.2f}. "
            "Bidders may see something about the lots that the covariates miss, and then margins "
            "are overstated. Add covariates for it if you can. If you have none, use "
            "fit_unobserved_heterogeneity."
        )


def doubts_about_gaps(bids: Bids, found: PseudoValues | None) -> Iterator[str]:
    """Yield messages for missing bids, and for outliers that the estimator did not set aside."""
    if short := np.sum(bids.n_bids < bids.n_bidders):
        yield (
            f"Auctions with fewer bids than bidders: {short:,}. The estimate takes the others to "
            "be missing at random, and is biased if a reserve kept them out."
        )
    if found is not None and np.any(found.flags == Flag.outlier):
        return
    made = bids.contested_bids
    amounts = bids.bid if found is None else found.lots.remove(bids.bid, bids.auction)
    if len(outliers := bids.index[made][distinct(amounts[made]).is_outlier]):
        yield (
            f"Outliers: {len(outliers)} of the bids (index {', '.join(map(str, outliers[:5]))}) "
            "lie far beyond all others, and can distort other bids' values too. Check them for "
            "recording errors."
        )


def _doubts_about_rows(bids: Bids, found: PseudoValues) -> Iterator[str]:
    if len(outliers := bids.index[found.flags == Flag.outlier]):
        yield (
            f"Outliers: {len(outliers)} of the bids (index {', '.join(map(str, outliers[:5]))}) "
            "lie far beyond all others; .flags marks them. They were given the markdown of "
            "the nearest other bid. Check them for recording errors."
        )
    if negative := np.sum(found.flags == Flag.negative_cost):
        yield (
            f"{negative:,} of the estimated costs are negative; .flags marks them. The bids "
            "are more spread out than competition alone explains, or true costs are near "
            "zero. Add covariates for the size of the job, and check for outlying bids."
        )
    if found.lots.reserves_differ:
        yield (
            "The reserve is not the same for every lot once covariates are removed, so these "
            "auctions are different games, and the estimate is biased. Fit auctions with "
            "similar reserves and lots separately or, if the reserve tracks the lot's worth, "
            "use it as the covariate, as in covariates='np.log(reserve)'."
        )
