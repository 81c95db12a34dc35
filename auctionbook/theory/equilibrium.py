"""The symmetric equilibrium of a first-price auction."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy.optimize import elementwise

from auctionbook._distributions import Law
from auctionbook._errors import ConvergenceError, DataError
from auctionbook._options import check_number
from auctionbook._types import Floats
from auctionbook.theory import quadrature


class Equilibrium:
    """A bidding strategy and its inverse, as `solve_first_price` returns them."""

    # Everything private is a sale: a procurement has its costs and bids negated.
    def __init__(self, law: Law, n_bidders: int, reserve: float, crra: float, sign: float) -> None:
        self._law, self._sign, self._n_bidders = law, sign, n_bidders
        self._power = (n_bidders - 1) / (1 - crra)
        self._lowest = max(reserve, law.support[0])
        if n_bidders == 1:
            self._values = np.array([self._lowest])
            self._bids = np.array([lone_bid(reserve, law)])
            return
        edges = quadrature.quantile_edges(law, reserve)
        self._values = quadrature.refine(edges, self._panel_error, law, self._power)
        self._bids = self._tabulate(self._values)

    def bid(self, values: ArrayLike) -> Any:
        """Return the equilibrium bid at each value, or cost.

        A bidder whom the reserve screens out, or who is weaker than the distribution
        allows, gets NaN. One stronger than it allows makes the best equilibrium bid.
        """
        values = self._sign * np.asarray(values, dtype=float)
        bids = np.full(values.shape, np.nan)
        bidding = values >= self._lowest
        bids[bidding] = self._sale_bid(values[bidding])
        return (self._sign * bids)[()]

    def inverse(self, bids: ArrayLike) -> Any:
        """Return the value, or cost, behind each bid; NaN for a bid that nobody makes."""
        if self._n_bidders == 1:
            raise DataError("A lone bidder bids the same at every value: there is no inverse.")
        bids = self._sign * np.asarray(bids, dtype=float)
        values = np.full(bids.shape, np.nan)
        # An end of the range, typed from a closed form, may miss ours by rounding.
        slack = 1e-11 * self._law.spread()
        first = self._bids[0] if np.isfinite(self._lowest) else -np.inf
        made = np.isfinite(bids) & (bids >= first - slack) & (bids <= self._bids[-1] + slack)
        values[made] = self._sale_value(np.clip(bids[made], first, self._bids[-1]))
        return (self._sign * values)[()]

    def __repr__(self) -> str:
        game = "sale" if self._sign > 0 else "procurement"
        return f"<Equilibrium: first-price {game}, {self._n_bidders} symmetric bidders>"

    def _relative_chance(self, rival: Floats, own_cdf: Floats) -> Floats:
        """Return (F(rival) / F(own)) ** power, taking 0 / 0 as 1."""
        ratio = np.ones(np.broadcast_shapes(np.shape(rival), np.shape(own_cdf)))
        np.divide(self._law.cdf(rival), own_cdf, out=ratio, where=own_cdf > 0)
        return np.minimum(ratio, 1) ** self._power

    def _step(self, left: Floats, right: Floats) -> tuple[Floats, Floats]:
        """Return the pair for which bid(right) = weight * bid(left) + rest."""
        own_cdf = self._law.cdf(right)
        weight = self._relative_chance(left, own_cdf)
        rise = quadrature.lobatto(lambda s: 1 - self._relative_chance(s, own_cdf), left, right)
        return weight, (1 - weight) * left + rise

    def _panel_error(self, left: Floats, middle: Floats, right: Floats) -> Floats:
        weight, second_half = self._step(middle, right)
        return self._step(left, right)[1] - (weight * self._step(left, middle)[1] + second_half)

    def _tabulate(self, values: Floats) -> Floats:
        bids = [values[0] if np.isfinite(self._lowest) else self._tail_bid(values[:1])[0]]
        for weight, rest in zip(*self._step(values[:-1], values[1:]), strict=True):
            bids.append(weight * bids[-1] + rest)
        return np.maximum.accumulate(bids)

    def _tail_bid(self, values: Floats) -> Floats:
        """Return bids in an unbounded lower tail, straight from the formula."""
        own_cdf = self._law.cdf(values)
        chance = self._relative_chance
        markdown, error = quadrature.tail_integral(chance, values, self._law, own_cdf, upward=False)
        possible = own_cdf > 0
        quadrature.check_error((error * own_cdf ** min(self._power, 1))[possible], self._law)
        return np.where(possible, values - markdown, values)

    def _sale_bid(self, values: Floats) -> Floats:
        if self._n_bidders == 1:
            return np.full_like(values, self._bids[0])
        inside = np.clip(values, self._values[0], self._values[-1])
        panel = np.searchsorted(self._values, inside, side="right") - 1
        weight, rest = self._step(self._values[panel], inside)
        bids = weight * self._bids[panel] + rest
        far = values < self._values[0]
        if far.any():
            bids[far] = self._tail_bid(values[far])
        return np.minimum(bids, values)

    def _sale_value(self, bids: Floats) -> Floats:
        # A value is never below its bid, which brackets it even beyond the table.
        above = np.searchsorted(self._bids, bids)
        upper = self._values[above]
        lower = np.where(above > 0, self._values[above - 1], bids)
        values = np.where(self._sale_bid(upper) <= bids, upper, lower)
        between = (self._sale_bid(lower) < bids) & (bids < self._sale_bid(upper))
        root = elementwise.find_root(
            lambda value, bid: self._sale_bid(value) - bid,
            (lower[between], upper[between]),
            args=(bids[between],),
        )
        if not np.all(root.success):
            raise ConvergenceError("The bid function could not be inverted; check the cdf.")
        values[between] = root.x
        return values


def lone_bid(reserve: float, law: Law) -> float:
    """Return what a bidder without rivals pays: the reserve, or else the lowest value."""
    bid = reserve if np.isfinite(reserve) else law.support[0]
    if not np.isfinite(bid):
        raise DataError("A lone bidder's bid is unbounded with this distribution. Set a reserve.")
    return bid


def check_identified(law: Law, reserve: Any, sign: float) -> None:
    """Refuse a reserve that would admit bidders whom an estimate's data never showed."""
    if np.any(reserve < law.known[0]):
        side = "least" if sign > 0 else "most"
        raise DataError(
            f"This distribution was estimated under a reserve of {sign * law.known[0]:.6g}, "
            f"which hid the bidders beyond it. Pass a reserve of at {side} that; its exact "
            "value is in the distribution's .known_range."
        )


def sale_reserve(law: Law, reserve: float | None, sign: float) -> float:
    """Return the reserve of the equivalent sale; minus infinity stands for none."""
    floor = -np.inf if reserve is None else sign * check_number("reserve", reserve)
    check_identified(law, floor, sign)
    if floor >= law.support[1]:
        raise DataError(
            f"A reserve of {reserve} screens out every bidder, or a whole group. Check its "
            "units, or leave that group out."
        )
    return floor
