"""The public solver, for symmetric bidders or for groups."""

from collections.abc import Mapping
from typing import Any

from auctionbook._distributions import as_law
from auctionbook._errors import DataError
from auctionbook._options import by_group, check_count, check_crra, direction
from auctionbook._types import Distribution
from auctionbook.theory.any_utility import Utility, UtilityEquilibrium
from auctionbook.theory.asymmetric import AsymmetricEquilibrium, Group
from auctionbook.theory.equilibrium import Equilibrium, sale_reserve
from auctionbook.theory.extrapolation import warn_if_extrapolated


def solve_first_price(
    dist: Distribution | Mapping[Any, Distribution],
    n_bidders: int | Mapping[Any, int] | None = None,
    *,
    reserve: float | None = None,
    crra: float | Mapping[Any, float] = 0.0,
    utility: Utility | None = None,
    procurement: bool = False,
) -> Any:
    r"""Solve a first-price auction among bidders with independent private values.

    If they are symmetric, and :math:`k = (n - 1)/(1 - c)`, one with value :math:`v \ge r` bids

    .. math:: \beta(v) = v - \int_r^v \left[\frac{F(s)}{F(v)}\right]^k ds.

    In a procurement, one with cost :math:`x \le r` asks
    :math:`x + \int_x^r \{[1 - F(s)]/[1 - F(x)]\}^k\,ds`.

    Groups of unlike bidders have no such formula. Their inverse strategies solve

    .. math::

        \sum_{j \ne i} \frac{d}{db} \log F_j(\xi_j(b)) = \frac{1 - c_i}{\xi_i(b) - b},

    where the sum is over bidder :math:`i`'s rivals. We solve this by collocation, in
    about a second, and allow a weak group's bids to end below the top bid. The groups'
    values may have different upper ends, or none. But they must share a finite lower
    end (for costs, an upper one), unless a reserve screens out part of every group.

    Parameters
    ----------
    dist
        The continuous distribution :math:`F` of values, or of costs; or a mapping from
        each group's name to its own.
    n_bidders
        The number of potential bidders, :math:`n`. A lone bidder bids the reserve or,
        without one, the worst value that the distribution allows. For groups, a mapping
        to their sizes; a group that it leaves out has one bidder.
    reserve
        The lowest bid accepted; in a procurement, the highest.
    crra
        :math:`c` in the utility :math:`U(x) = x^{1-c}`; 0 is risk neutral. For groups
        it may be a mapping.
    utility
        In place of `crra`, for symmetric bidders: any increasing function of an array of gains
        that is 0 at 0. The strategy then solves
        :math:`\beta' = (n-1)\,(f/F)\,U(v - \beta)/U'(v - \beta)`.
    procurement
        Whether the lowest bid wins.

    Returns
    -------
    Equilibrium or AsymmetricEquilibrium
        With ``bid(values)`` and ``inverse(bids)``; for groups, ``bid(values, group)``,
        ``inverse(bids, group)`` and ``largest_gain``.

    Raises
    ------
    ConvergenceError
        If the integral is infinite, as it can be for costs with a very long tail. For
        groups, if the solver does not converge, or a bidder could still gain more than
        0.1% of the range of bids by deviating. That can happen if a group's density is
        zero over part of its range or very rough, and with more than about 40 bidders.

    Examples
    --------
    >>> from scipy import stats
    >>> import auctionbook as ab
    >>> equilibrium = ab.solve_first_price(stats.uniform(), n_bidders=3)
    >>> equilibrium.bid([0.3, 0.9]).round(8)
    array([0.2, 0.6])
    >>> equilibrium.inverse([0.2, 0.6]).round(8)
    array([0.3, 0.9])
    >>> groups = {"strong": stats.uniform(0, 4 / 3), "weak": stats.uniform(0, 4 / 5)}
    >>> unequal = ab.solve_first_price(groups)
    >>> [round(float(unequal.bid(0.75, group)), 4) for group in groups]
    [0.3333, 0.4514]
    """
    sign = direction(procurement)
    if utility is not None and (isinstance(dist, Mapping) or crra != 0):
        raise DataError("utility= is for symmetric bidders, and replaces crra=.")
    if not isinstance(dist, Mapping):
        law = as_law(dist, mirror=procurement)
        count = check_count("n_bidders", n_bidders, least=1 if utility is None else 2)
        floor = sale_reserve(law, reserve, sign)
        warn_if_extrapolated(law, count, floor)
        if utility is not None:
            return UtilityEquilibrium(law, count, floor, utility, sign)
        return Equilibrium(law, count, floor, check_crra(crra), sign)

    counts, aversion = group_sizes(n_bidders, dist), by_group("crra", crra, dist, 0.0)
    groups = {
        name: Group(as_law(dist[name], mirror=procurement), int(count), check_crra(c))
        for name, count, c in zip(dist, counts, aversion, strict=True)
        if check_count("n_bidders", count, least=0)
    }
    if (total := sum(group.count for group in groups.values())) < 2:
        raise DataError("An auction among groups needs at least two bidders. Raise n_bidders.")
    floors = [sale_reserve(group.law, reserve, sign) for group in groups.values()]
    least_seen = max((group.law for group in groups.values()), key=lambda law: law.seen[0])
    warn_if_extrapolated(least_seen, total, floors[0])
    return AsymmetricEquilibrium(groups, floors[0], sign)


def group_sizes(n_bidders: Any, groups: Mapping[Any, Distribution]) -> list[Any]:
    """Return the entry of `n_bidders` for each group, which is 1 unless given."""
    if n_bidders is not None and not hasattr(n_bidders, "keys"):
        example = dict.fromkeys(groups, 2)
        raise DataError(f"With groups, n_bidders must give each one's size, as in {example}.")
    return by_group("n_bidders", {} if n_bidders is None else n_bidders, groups, 1)
