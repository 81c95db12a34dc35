"""What an auction earns, and the reserve price that earns most."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy import optimize, special

from auctionbook._distributions import Law, as_law
from auctionbook._errors import ConvergenceError, DataError, warn
from auctionbook._options import (
    check_count,
    check_crra,
    check_number,
    check_outside_option,
    direction,
)
from auctionbook._types import Distribution, Floats
from auctionbook.theory import quadrature
from auctionbook.theory.equilibrium import check_identified
from auctionbook.theory.extrapolation import MATERIAL, warn_if_extrapolated

_FEW_BIDDERS = 0.02


@dataclass(frozen=True)
class _Sale:
    """The seller's side of a first-price sale. A procurement is its mirror image."""

    law: Law
    n: int
    crra: float
    outside_option: float

    @property
    def power(self) -> float:
        """Return k, the exponent in the equilibrium bid."""
        return (self.n - 1) / (1 - self.crra)

    def log_cdf(self, s: Floats) -> Floats:
        cdf = self.law.cdf(s)
        with np.errstate(divide="ignore"):
            logs = np.where(cdf < 0.5, np.log(cdf), np.log1p(-self.law.sf(s)))
        return np.maximum(logs, -1e5)  # finite, so that 0 * log(0) is 0

    def markdown_weight(self, log_cdf: Floats) -> Floats:
        """Return n (F^k - F^n) / (n - k)."""
        return self.n * np.exp(min(self.power, self.n) * log_cdf) * self._gap(log_cdf)

    def above(self, s: Floats) -> Floats:
        log_cdf = self.log_cdf(s)
        return -np.expm1(self.n * log_cdf) - self.markdown_weight(log_cdf)

    def below(self, s: Floats) -> Floats:
        log_cdf = self.log_cdf(s)
        return np.exp(self.n * log_cdf) + self.markdown_weight(log_cdf)

    def payoff(self, reserves: Floats) -> Floats:
        # Among rivals, a reserve below every value is as good as one at the lowest value.
        reserves = np.maximum(reserves, self.law.support[0]) if self.n > 1 else reserves
        payoff = self.payoff_at_reserve(reserves)
        if self.n == 1:
            return payoff
        return payoff + quadrature.integral_above(self.above, reserves, self.law)

    def payoff_at_reserve(self, reserves: Floats) -> Floats:
        """Return the payoff if every winner paid only the reserve."""
        sold = -np.expm1(self.n * self.log_cdf(reserves))
        return self.outside_option + sold * (reserves - self.outside_option)

    def slope(self, reserves: Floats) -> Floats:
        """Return the payoff's derivative over n F^(n-1), which could underflow."""
        log_cdf, k = self.log_cdf(reserves), self.power
        with np.errstate(all="ignore"):  # both terms may be infinite at an end
            gain = np.exp((min(k, self.n) - self.n + 1) * log_cdf) * self._gap(log_cdf)
            loss = np.nan_to_num(self.law.pdf(reserves) * (reserves - self.outside_option))
        return np.nan_to_num(gain - loss)

    def _gap(self, log_cdf: Floats) -> Floats:
        """Return (1 - F^d) / d for d = |n - k|, in a form that holds at d = 0 too."""
        return np.asarray(-log_cdf * special.exprel(abs(self.n - self.power) * log_cdf))


def as_sale(
    dist: Distribution, n_bidders: int, crra: float, outside_option: float, procurement: bool
) -> _Sale:
    """Check the rules, and return the auction as a sale."""
    return _Sale(
        as_law(dist, mirror=procurement),
        check_count("n_bidders", n_bidders),
        check_crra(crra),
        direction(procurement) * check_number("outside_option", outside_option),
    )


def revenue(
    dist: Distribution,
    n_bidders: int,
    *,
    reserve: ArrayLike | None = None,
    crra: float = 0.0,
    outside_option: float = 0.0,
    procurement: bool = False,
) -> Any:
    r"""Return the expected revenue of a first-price auction, or a buyer's spending.

    With :math:`k = (n - 1)/(1 - c)` and an unsold lot worth :math:`v_0`,

    .. math::

        R(r) = v_0 F(r)^n + r\,[1 - F(r)^n]
        + \int_r^{\bar v} \left[1 - F^n - n\,\frac{F^k - F^n}{n - k}\right] ds.

    At ``crra=0`` this is the revenue of all four standard formats. Risk aversion does
    not move second-price or ascending revenue, so use ``crra=0`` for those.

    Parameters
    ----------
    dist
        The distribution :math:`F` of values, or of costs.
    n_bidders
        The number of potential bidders, :math:`n`.
    reserve
        The reserve price :math:`r`, or an array of them.
    crra
        :math:`c` in the bidders' utility :math:`U(x) = x^{1-c}`.
    outside_option
        :math:`v_0`: what an unsold lot is worth to the seller, or what a buyer pays
        elsewhere when nobody bids. At 0, only money paid in the auction counts.
    procurement
        Whether the lowest bid wins. The result is then expected spending.

    Returns
    -------
    float or numpy.ndarray
        One figure for each reserve.

    Warns
    -----
    ModelWarning
        If the distribution is an estimate, and over 15% of prices would turn on values that its
        data do not reach.

    Examples
    --------
    >>> from scipy import stats
    >>> import auctionbook as ab
    >>> ab.revenue(stats.uniform(), n_bidders=2, reserve=[0, 0.5]).round(4)
    array([0.3333, 0.4167])
    """
    sale, sign = (
        as_sale(dist, n_bidders, crra, outside_option, procurement),
        direction(procurement),
    )
    if reserve is None:
        check_identified(sale.law, -np.inf, sign)
        if sale.n == 1:
            raise DataError("A lone bidder pays the reserve, so revenue needs one. Set reserve=.")
        warn_if_extrapolated(sale.law, sale.n)
        return sign * quadrature.mean_from_tails(sale.above, sale.below, sale.law)
    reserves = sign * np.array([check_number("reserve", r) for r in np.ravel(reserve).tolist()])
    check_identified(sale.law, reserves, sign)
    warn_if_extrapolated(sale.law, sale.n, reserves.min(initial=sale.law.support[1]))
    payoff = sign * sale.payoff(reserves) if len(reserves) else reserves
    return payoff.reshape(np.shape(reserve)) if np.ndim(reserve) else float(payoff[0])


def optimal_reserve(
    dist: Distribution,
    n_bidders: int,
    *,
    crra: float = 0.0,
    outside_option: float | None = None,
    procurement: bool = False,
) -> float:
    r"""Return the reserve price that maximises `revenue`, or minimises spending.

    With risk-neutral bidders, an interior optimum solves

    .. math:: r - \frac{1 - F(r)}{f(r)} = v_0.

    The equation can have several roots. We compare the revenue at every local
    maximum and at both ends of the range, so the answer can depend on `n_bidders`.
    For a distribution estimated under a reserve, the search covers only reserves at
    least as strict as that one.

    Parameters
    ----------
    dist
        The distribution :math:`F` of values, or of costs.
    n_bidders
        The number of potential bidders.
    crra
        :math:`c` in the bidders' utility :math:`U(x) = x^{1-c}`.
    outside_option
        :math:`v_0`, as in `revenue`. It is 0 for a sale unless given. A procurement
        needs it: a buyer who loses nothing by going without would never buy.
    procurement
        Whether the lowest bid wins.

    Returns
    -------
    float
        The best reserve. At an end of the distribution's range it means that the
        seller should screen out nobody, or everybody.

    Warns
    -----
    ModelWarning
        If the distribution is an estimate, and the answer lies in its far tail, or beyond the
        ranks that its data reach.

    Examples
    --------
    >>> from scipy import stats
    >>> import auctionbook as ab
    >>> round(ab.optimal_reserve(stats.uniform(), n_bidders=3, outside_option=0.2), 8)
    0.6
    """
    fallback = check_outside_option(outside_option, procurement)
    sale = as_sale(dist, n_bidders, crra, fallback, procurement)
    # No seller gains by accepting less than the lot is worth to them.
    start = min(max(sale.outside_option, sale.law.known[0]), sale.law.support[1])
    edges = quadrature.quantile_edges(sale.law, start)
    grid = np.unique(np.append(np.linspace(edges[:-1], edges[1:], 8, endpoint=False), edges))
    _check_revenue_peaks(sale.law, grid[-1])
    slope = sale.slope(grid)
    peaks = [
        optimize.brentq(sale.slope, grid[i], grid[i + 1], xtol=1e-14 * sale.law.spread())
        for i in np.flatnonzero((slope[:-1] > 0) & (slope[1:] <= 0))
    ]
    # Among many bidders revenue is flat to rounding, so an end must qualify by its slope.
    rising = slope[slope != 0] > 0
    ends = [grid[0]] * (not rising[:1].any()) + [grid[-1]] * bool(rising[-1:].any())
    candidates = np.array(peaks + ends)
    best = float(candidates[np.argmax(sale.payoff(candidates))])
    if hasattr(dist, "sample_size") and sale.law.sf(best) < _FEW_BIDDERS:
        warn(
            "extrapolation",
            f"Under {_FEW_BIDDERS:.0%} of bidders would meet this reserve, so it rests on the "
            "most extreme estimates, which are the least reliable. Compare revenue at "
            "moderate reserves instead.",
        )
    guessed = sale.law.seen[0] - sale.law.cdf(start)
    if guessed > MATERIAL and sale.law.cdf(best) < sale.law.seen[0]:
        warn(
            "extrapolation",
            "This reserve lies among weak bidders whom the data do not reach, so it is a guess. "
            "Compare revenue at reserves within the distribution's .seen_ranks instead.",
        )
    return direction(procurement) * best


def _check_revenue_peaks(law: Law, far: float) -> None:
    """Raise if asking ever more, of ever fewer bidders, keeps paying."""
    chance = law.sf(far)
    if far * chance > 1e-6 * law.spread() and chance >= (1 - 1e-6) * far * law.pdf(far):
        raise ConvergenceError(
            "This distribution's tail is so long that no reserve is best: a higher one "
            "always earns at least as much. Truncate the distribution."
        )
