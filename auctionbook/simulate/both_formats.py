"""A seller who uses ascending auctions for some lots, and sealed bids for the rest."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
from scipy import interpolate

from auctionbook._errors import DataError
from auctionbook._options import check_number, generator
from auctionbook._types import Distribution, Floats, Heterogeneity, Seed
from auctionbook.simulate.formats import equilibrium_bids
from auctionbook.simulate.market import Bidders, Market, draw_market
from auctionbook.theory.any_utility import Utility, UtilityEquilibrium

_SIZES = 25


def two_formats(
    dist: Distribution,
    *,
    n_auctions: int,
    n_bidders: Bidders = None,
    crra: float | Mapping[Any, float] = 0.0,
    utility: Utility | None = None,
    sealed_share: float = 0.5,
    selection: float = 0.0,
    reserve: float | None = None,
    procurement: bool = False,
    covariates: pd.DataFrame | None = None,
    coefficients: Mapping[str, float] | None = None,
    heterogeneity: Heterogeneity = "multiplicative",
    rng: Seed = None,
) -> tuple[pd.DataFrame, pd.DataFrame]:
    r"""Simulate ascending and first-price auctions among the same kind of bidders.

    The format follows a probit. The lots with the lowest

    .. math:: \kappa\, s + \varepsilon

    are sold by sealed bid, where :math:`s` is the covariates' index :math:`z'\gamma`,
    standardised, and :math:`\varepsilon` is standard normal. Options not listed here are those
    of `first_price`.

    Parameters
    ----------
    utility
        In place of `crra`, for symmetric bidders: any utility function, as in
        :func:`~auctionbook.solve_first_price`.
    sealed_share
        The share of lots that are sold by sealed bid.
    selection
        :math:`\kappa`. If it is positive, larger lots tend to go to ascending auctions.

    Returns
    -------
    ascending, sealed : pandas.DataFrame
        Tables as from `ascending` and `first_price`.

    Examples
    --------
    >>> from scipy import stats
    >>> import auctionbook as ab
    >>> ascending, sealed = ab.simulate.two_formats(
    ...     stats.uniform(), n_auctions=100, n_bidders=2, crra=0.5, sealed_share=0.3, rng=0
    ... )
    >>> len(ascending), len(sealed)
    (70, 60)
    """
    if not 0 <= check_number("sealed_share", sealed_share) <= 1:
        raise DataError(f"sealed_share must lie between 0 and 1, not {sealed_share!r}.")
    stream, lots = generator(rng), (covariates, coefficients, heterogeneity)
    market = draw_market(dist, n_auctions, n_bidders, reserve, procurement, *lots, stream)
    index = market.effect if market.additive else np.log(market.effect)
    if check_number("selection", selection) and not np.ptp(index):
        raise DataError("selection needs lots that differ. Pass covariates and coefficients.")
    score = selection * (index - index.mean()) / (index.std() or 1) + stream.standard_normal(
        len(index)
    )
    is_sealed = (score.argsort().argsort() < round(sealed_share * len(score)))[market.auction]

    if utility is None:
        bids = equilibrium_bids(market, market.laws, market.potential, crra)
    elif crra != 0 or None not in market.laws or market.potential.min() < 2:
        raise DataError("utility= is for two or more symmetric bidders, and replaces crra=.")
    else:
        bids = _bids_for(utility, market)
    winners = ~is_sealed & (market.rank(market.values) == 0)
    ascending = market.table(price=market.second_prices())[winners].drop(columns="bidder")
    return ascending.reset_index(drop=True), market.table(bid=bids)[is_sealed].reset_index(
        drop=True
    )


def _bids_for(utility: Utility, market: Market) -> Floats:
    """Solve for a range of lot sizes, since bids need not scale with them, and interpolate."""
    logs = np.zeros(len(market.effect)) if market.additive else np.log(market.effect)
    knots = np.linspace(logs.min(), logs.max(), _SIZES if np.ptp(logs) else 1)
    weights = np.ones((len(market.values), 1))
    if len(knots) > 1:
        weights = interpolate.CubicSpline(knots, np.eye(len(knots)))(logs[market.auction])
    sizes, bids = market.potential.sum(axis=1)[market.auction], np.empty(len(market.values))
    for n in np.unique(sizes).tolist():
        solved = UtilityEquilibrium(market.laws[None], n, market.reserve, utility, 1, np.exp(knots))
        bids[sizes == n] = np.sum(
            weights[sizes == n] * solved.sale_bids(market.values[sizes == n]).T, axis=1
        )
    return np.clip(bids, market.reserve, market.values)
