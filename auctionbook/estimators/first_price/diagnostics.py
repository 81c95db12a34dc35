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
            "the number of bidders, which is always controlled for. Remove one of them."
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
    if correlation > max(_MATERIAL_CORRELATION, _STANDARD_ERRORS * error):
        yield (
            f"The bids reject independence: rivals' ranks have a correlation of {correlation:.2f}. "
            "Bidders may see something about the lots that the covariates miss, and then margins "
            "are overstated. Add covariates for it if you can."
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
    if _reserves_differ(found):
        yield (
            "The reserve is not the same for every lot once covariates are removed, so these "
            "auctions are different games, and the estimate is biased. Fit auctions with "
            "similar reserves and lots separately or, if the reserve tracks the lot's worth, "
            "use it as the covariate, as in covariates='np.log(reserve)'."
        )


def _reserves_differ(found: Estimate) -> bool:
    if found.reserves is None:
        return False
    sale_bids = np.concatenate([game.bids for game in found.games.values()])
    # Noise in the coefficients alone spreads the reserves by about this share of the bids.
    noise = np.sqrt(len(found.lots.coefficients) / len(sale_bids))
    return bool(found.reserves.std() > (0.05 + 3 * noise) * sale_bids.std())
