"""A coefficient for each bidder, from bidders who share a distribution of values."""

import numpy as np
from scipy import sparse

from auctionbook._errors import DataError
from auctionbook._types import Floats, Integers
from auctionbook.estimators.crra import regression
from auctionbook.estimators.crra.regression import PAPER_RANKS, BidQuantiles
from auctionbook.estimators.crra.risk_aversion import RiskAversion
from auctionbook.estimators.groups.estimate import FEWEST_BIDS
from auctionbook.estimators.groups.pools import Pool
from auctionbook.estimators.shared.checks import Check
from auctionbook.estimators.shared.options import Options
from auctionbook.estimators.shared.rank_means import rank_weights

_RANKS = (np.arange(50) + 0.5) / 50
MOST_BIDDERS = 500


def across_bidders(
    pools: list[Pool], halves: list[list[Pool]], n_labels: int, options: Options
) -> RiskAversion:
    """Estimate each bidder's θ; NaN for one with too few bids. `halves` split each pool."""
    members = [_regulars(pool, FEWEST_BIDS) for pool in pools]
    # The paper regresses within a run. The default assumes one distribution for all of them.
    batches = [list(range(len(pools)))]
    if options.method == "paper":
        met = np.array([np.bincount(pool.bidder, minlength=n_labels) > 0 for pool in pools])
        run = sparse.csgraph.connected_components(met @ met.T, directed=False)[1] if pools else []
        batches = [np.flatnonzero(run == one).tolist() for one in np.unique(run)]
    theta, std_error = np.full((2, n_labels), np.nan)
    checks: list[Check] = []
    for batch in batches:
        bidders = np.unique([member for i in batch for member in members[i]]).astype(np.intp)
        if len(bidders) < 2:
            continue
        if len(bidders) > MOST_BIDDERS:
            raise DataError(
                f"Over {MOST_BIDDERS} bidders would each get a c. Use across='n_bidders'."
            )
        whole, *parts = (
            _bid_quantiles([(some[i], members[i]) for i in batch], bidders)
            for some in (pools, *halves)
        )
        if whole is None:
            continue
        if options.method == "paper":
            theta[bidders], std_error[bidders] = regression.as_printed(whole)
        else:
            theta[bidders] = regression.bounded(whole)
        if parts and not any(check.failed for check in checks):
            one, other = parts
            checks = [*regression.check_halves(whole, (one, other) if one and other else None)]
    if np.isnan(theta).all():
        raise DataError(
            f"Comparing bidders needs two or more with {FEWEST_BIDS} bids each, in auctions of one "
            "size. Supply more auctions, or use across='n_bidders'."
        )
    return RiskAversion(theta, checks, std_error if options.method == "paper" else None)


def _regulars(pool: Pool, fewest: int) -> list[int]:
    return np.flatnonzero(np.bincount(pool.bidder) >= fewest).tolist()


def _bid_quantiles(pools: list[tuple[Pool, list[int]]], bidders: Integers) -> BidQuantiles | None:
    """Return each member's bids and markdowns by rank, or None if some are unknown."""
    bids: list[Floats] = []
    markdowns: list[Floats] = []
    owner: list[int] = []
    for pool, members in pools:
        if not members:
            continue
        if not set(members) <= set(_regulars(pool, 2)):
            return None
        ranks = PAPER_RANKS if pool.options.method == "paper" else _RANKS
        at = np.array([np.quantile(pool.bids[pool.bidder == i], ranks) for i in members])
        found = pool.markdowns(at.ravel(), np.repeat(members, len(ranks)))[0].reshape(at.shape)
        if pool.options.method != "paper":
            # Averaging over ranks removes much of the noise, which would bias the regression.
            weights = rank_weights(ranks)[0]
            at, found = (x @ (weights.T / weights.sum(axis=1)) for x in (at, found))
        bids, markdowns, owner = [*bids, at], [*markdowns, found], [*owner, *members]
    profiles = BidQuantiles(np.vstack(bids), np.vstack(markdowns), np.searchsorted(bidders, owner))
    return profiles if np.isfinite(profiles.markdowns).all() else None
