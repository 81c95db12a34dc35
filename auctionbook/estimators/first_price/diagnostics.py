"""Reasons to refuse a fit, or to doubt it."""

from collections.abc import Iterator

import numpy as np

from auctionbook._errors import DataError
from auctionbook.estimators.first_price.estimate import Estimate, Flag, rival_correlation
from auctionbook.tables.bids import Bids

_FEW_BIDS = 30
_MATERIAL_CORRELATION = 0.1
_STANDARD_ERRORS = 4


def check_coefficients(found: Estimate) -> None:
    """Refuse covariates whose effects the data cannot tell apart."""
    coefficients = found.lots.coefficients
    if coefficients.isna().any():
        names = list(coefficients.index[coefficients.isna()])
        raise DataError(
            f"The covariates {names[:8]} are constant, or collinear with one another or with "
            "the number of bidders, which is always controlled for. Remove one of them, "
            "or centre a variable before taking its powers."
        )


def doubts(bids: Bids, found: Estimate) -> Iterator[str]:
    """Yield a message for each reason to doubt the estimate."""
    if rejected := [n for n, game in found.games.items() if game.non_monotone]:
        yield (
            f"The bids reject the model for n_bidders = {rejected}: somewhere a higher bid "
            "implies a clearly lower value or cost. The estimate was made monotone. Look for "
            "omitted covariates, recording errors, bunched bids or collusion."
        )
    correlation, error = rival_correlation(found.games.values())
    clear = max(_MATERIAL_CORRELATION, _STANDARD_ERRORS * error)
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
            "are overstated. Add covariates for it if you can."
        )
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
    if left_out := np.unique(bids.n_bidders[bids.auction][found.flags == Flag.too_few]).tolist():
        yield (
            f"Too few auctions or different bids have n_bidders = {left_out}, so "
            f"{np.sum(found.flags == Flag.too_few):,} bids have no value; .summary() counts "
            "them. Each number of bidders needs its own data."
        )
    if small := [n for n, game in found.games.items() if len(game.bids) < _FEW_BIDS]:
        yield (
            f"Fewer than {_FEW_BIDS} bids have n_bidders = {small}, so their values are very "
            "imprecise. Rely on the other numbers of bidders, or supply more auctions."
        )
    if bids.reserve is None and (short := np.sum(bids.n_bids < bids.n_bidders)):
        yield (
            f"{short:,} auctions have fewer bids than bidders. The estimate takes the others "
            "to be missing at random. If a reserve price kept them out, pass reserve=."
        )
    if (
        bids.reserve is not None
        and np.ptp(bids.n_bidders)
        and np.all(bids.n_bids == bids.n_bidders)
    ):
        yield (
            "Every bidder made a bid, so the reserve seems to screen out nobody. If it does "
            "bind, 'n_bidders' must count potential bidders, not bids. If not, omit reserve=."
        )
    if found.lots.reserves_differ:
        yield (
            "The reserve is not the same for every lot once covariates are removed, so these "
            "auctions are different games, and the estimate is biased. Fit auctions with "
            "similar reserves and lots separately or, if the reserve tracks the lot's worth, "
            "use it as the covariate, as in covariates='np.log(reserve)'."
        )
