"""The four standard formats, played in equilibrium by symmetric bidders or groups."""

from collections.abc import Mapping
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from auctionbook._distributions import Function, Law
from auctionbook._options import by_group, check_crra
from auctionbook._types import Distribution, Floats, Heterogeneity, Integers, Seed
from auctionbook.simulate.market import Bidders, Market, draw_market
from auctionbook.theory.asymmetric import AsymmetricEquilibrium, Group
from auctionbook.theory.equilibrium import Equilibrium


def first_price(
    dist: Distribution,
    *,
    n_auctions: int,
    n_bidders: Bidders = None,
    reserve: float | None = None,
    crra: float | Mapping[Any, float] = 0.0,
    procurement: bool = False,
    covariates: pd.DataFrame | None = None,
    coefficients: Mapping[str, float] | None = None,
    heterogeneity: Heterogeneity = "multiplicative",
    rng: Seed = None,
) -> pd.DataFrame:
    r"""Simulate sealed-bid auctions in which the best bid wins and is paid.

    A bidder's value is :math:`e^{z'\gamma} V` or, if additive, :math:`z'\gamma + V`, with
    :math:`V` drawn from `dist`. Bids follow :func:`~auctionbook.solve_first_price`. The
    same seed gives the same values in all four formats.

    Parameters
    ----------
    dist
        The distribution of :math:`V`: values, or costs. For unlike bidders, a mapping
        from each group's name to its own.
    n_auctions
        The number of auctions held.
    n_bidders
        The number of potential bidders. A list is repeated across auctions in order, so
        it can give a few sizes in equal shares, or each auction's own. For groups, a
        mapping to such numbers or lists; a group that it leaves out has one bidder.
    reserve
        The reserve price on the scale of :math:`V`; it moves with the lot as values do.
        A bidder whom it screens out has no row, nor has an auction without bids.
    crra
        :math:`c` in the bidders' utility :math:`U(x) = x^{1-c}`, or a mapping by group.
    procurement
        Whether the lowest bid wins. The column ``value`` then holds costs.
    covariates
        A row for each auction. Its columns are copied to the result.
    coefficients
        :math:`\gamma`, by name of column. Other columns have no effect.
    heterogeneity
        Whether covariates multiply values or add to them.
    rng
        A seed or a Generator.

    Returns
    -------
    pandas.DataFrame
        A row for each bid: ``auction``, ``bidder``, ``bid``, ``value``, ``reserve`` if
        there is one, ``n_bidders`` and the covariates. Groups add ``group`` and, for a
        group called ``weak``, its number of potential bidders in ``n_weak``.

    Examples
    --------
    >>> from scipy import stats
    >>> import auctionbook as ab
    >>> bids = ab.simulate.first_price(stats.uniform(), n_auctions=2, n_bidders=[2, 4], rng=0)
    >>> (bids["bid"] / bids["value"]).round(6).tolist()
    [0.5, 0.5, 0.75, 0.75, 0.75, 0.75]
    """
    lots = covariates, coefficients, heterogeneity
    market = draw_market(dist, n_auctions, n_bidders, reserve, procurement, *lots, rng)
    return market.table(bid=equilibrium_bids(market, market.laws, market.potential, crra))


def dutch(
    dist: Distribution,
    *,
    n_auctions: int,
    n_bidders: Bidders = None,
    reserve: float | None = None,
    crra: float | Mapping[Any, float] = 0.0,
    procurement: bool = False,
    covariates: pd.DataFrame | None = None,
    coefficients: Mapping[str, float] | None = None,
    heterogeneity: Heterogeneity = "multiplicative",
    rng: Seed = None,
) -> pd.DataFrame:
    r"""Simulate descending-clock auctions, which reveal only the winning bid.

    Without a reserve, the winner bids as in a first-price auction. With one, bidders see
    who came: they bid as that many bidders with values from
    :math:`[F(v) - F(r)]/[1 - F(r)]` would, and one who is alone pays the reserve. The
    parameters are those of `first_price`.

    Returns
    -------
    pandas.DataFrame
        A row for each bidder present, as in `first_price`, with ``bid`` empty for losers.

    Examples
    --------
    >>> from scipy import stats
    >>> import auctionbook as ab
    >>> bids = ab.simulate.dutch(stats.uniform(), n_auctions=10, n_bidders=3, rng=0)
    >>> len(bids), int(bids["bid"].count())
    (30, 10)
    """
    lots = covariates, coefficients, heterogeneity
    market = draw_market(dist, n_auctions, n_bidders, reserve, procurement, *lots, rng)
    laws = {group: law.above(market.reserve) for group, law in market.laws.items()}
    bids = equilibrium_bids(market, laws, market.present(), crra)
    return market.table(bid=np.where(market.rank(bids) == 0, bids, np.nan))


def second_price(
    dist: Distribution,
    *,
    n_auctions: int,
    n_bidders: Bidders = None,
    reserve: float | None = None,
    procurement: bool = False,
    covariates: pd.DataFrame | None = None,
    coefficients: Mapping[str, float] | None = None,
    heterogeneity: Heterogeneity = "multiplicative",
    rng: Seed = None,
) -> pd.DataFrame:
    r"""Simulate sealed-bid auctions in which the winner pays the second-best bid.

    Everyone bids their value, whatever their attitude to risk, so the price is
    :math:`\max(V_{(2)}, r)`. The parameters are those of `first_price`.

    Returns
    -------
    pandas.DataFrame
        A row for each bid, as in `first_price`, with the auction's ``price``.

    Examples
    --------
    >>> from scipy import stats
    >>> import auctionbook as ab
    >>> bids = ab.simulate.second_price(stats.uniform(), n_auctions=1, n_bidders=3, rng=0)
    >>> bids[["bid", "price"]].round(2).to_dict("list")
    {'bid': [0.64, 0.27, 0.04], 'price': [0.27, 0.27, 0.27]}
    """
    lots = covariates, coefficients, heterogeneity
    market = draw_market(dist, n_auctions, n_bidders, reserve, procurement, *lots, rng)
    return market.table(bid=market.values, price=market.second_prices())


def ascending(
    dist: Distribution,
    *,
    n_auctions: int,
    n_bidders: Bidders = None,
    reserve: float | None = None,
    procurement: bool = False,
    covariates: pd.DataFrame | None = None,
    coefficients: Mapping[str, float] | None = None,
    heterogeneity: Heterogeneity = "multiplicative",
    rng: Seed = None,
) -> pd.DataFrame:
    r"""Simulate ascending-clock auctions, which reveal only the price.

    The clock stops when the last rival leaves, at :math:`\max(V_{(2)}, r)`. The
    parameters are those of `first_price`.

    Returns
    -------
    pandas.DataFrame
        A row for each sale: ``auction``, ``price``, the winner's ``value``, ``reserve``
        if there is one, ``n_bidders`` and the covariates.

    Examples
    --------
    >>> from scipy import stats
    >>> import auctionbook as ab
    >>> sales = ab.simulate.ascending(stats.uniform(), n_auctions=1, n_bidders=3, rng=0)
    >>> sales[["price", "value"]].round(2).to_dict("list")
    {'price': [0.27], 'value': [0.64]}
    """
    lots = covariates, coefficients, heterogeneity
    market = draw_market(dist, n_auctions, n_bidders, reserve, procurement, *lots, rng)
    winners = market.table(price=market.second_prices())[market.rank(market.values) == 0]
    return winners.drop(columns="bidder").reset_index(drop=True)


def equilibrium_bids(market: Market, laws: dict[Any, Law], counts: Integers, crra: Any) -> Floats:
    """Solve each line-up that occurs, given as counts by auction and group."""
    aversion = [check_crra(c) for c in by_group("crra", crra, laws, 0.0)]
    lineups, lineup = np.unique(counts, axis=0, return_inverse=True)
    lineup_by_row, bids = lineup.ravel()[market.auction], np.empty_like(market.values)
    for code in np.unique(lineup_by_row):
        members = enumerate(zip(laws.values(), lineups[code].tolist(), aversion, strict=True))
        groups = {index: Group(*member) for index, member in members if member[1]}
        for index, strategy in _strategies(groups, market.reserve).items():
            rows = (lineup_by_row == code) & (market.group == index)
            bids[rows] = strategy(market.values[rows])
    return bids


def _strategies(groups: dict[int, Group], reserve: float) -> dict[int, Function]:
    if len(groups) > 1:
        solved = AsymmetricEquilibrium(groups, reserve, sign=1)
        return {index: partial(solved.bid, group=index) for index in groups}
    return {i: Equilibrium(g.law, g.count, reserve, g.crra, sign=1).bid for i, g in groups.items()}
