"""The symmetric equilibrium of a first-price auction, for any utility function."""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy import integrate, special

from auctionbook._distributions import Law
from auctionbook._errors import ConvergenceError, DataError
from auctionbook._types import Floats

Utility = Callable[[Floats], Floats]
_REACH = 27.0  # in log odds of the rank
_STEP = 1e-4
_ONE_LOT = np.ones(1)


def utility_ratio(utility: Utility, gain: Floats) -> Floats:
    """Return U / U' at positive gains, from the slope of log U against log x."""
    with np.errstate(all="ignore"):
        growth = np.log(utility(gain * np.exp(_STEP)) / utility(gain * np.exp(-_STEP)))
    return gain * 2 * _STEP / np.maximum(growth, 1e-15)


class UtilityEquilibrium:
    """A bidding strategy and its inverse, as `solve_first_price` returns them for a `utility`."""

    # Everything private is a sale. `sizes` solves for lots that are so many times as large.
    def __init__(
        self,
        law: Law,
        n_bidders: int,
        reserve: float,
        utility: Utility,
        sign: float,
        sizes: Floats = _ONE_LOT,
    ) -> None:
        self._law, self._sign, self._n_bidders = law, sign, n_bidders
        self._lowest, spread = max(reserve, law.support[0]), law.spread()
        tiny = 1e-6 * spread
        _check_utility(utility, sizes.min() * np.geomspace(tiny, spread / 100, 20))

        def slope(odds: float, bid: Floats) -> Floats:
            # U / U' is a straight line near zero, which spares U the tiniest arguments.
            gain = self._value(odds) - bid
            safe = np.maximum(gain, tiny)
            ratio = utility_ratio(utility, sizes * safe) / sizes * gain / safe
            return (n_bidders - 1) * special.expit(-odds) * ratio

        # Against the rank's log odds the lower end is no longer singular, but infinitely far.
        # An error in the start dies out on the way up.
        first = max(-_REACH, float(special.logit(law.cdf(self._lowest))))
        start = np.full(len(sizes), self._value(first))
        limits = {"rtol": 1e-10, "atol": 1e-10 * spread, "lband": 0, "uband": 0}
        path = integrate.solve_ivp(
            slope, (first, _REACH), start, "LSODA", dense_output=True, **limits
        )
        if not path.success or not np.isfinite(path.y).all():
            raise ConvergenceError(
                "The equilibrium was not found. Check that utility is smooth and increasing."
            )
        self._path, self._first = path.sol, first

    def bid(self, values: ArrayLike) -> Any:
        """Return the equilibrium bid at each value, or cost; NaN for one who does not bid."""
        values = self._sign * np.asarray(values, dtype=float)
        return (self._sign * self.sale_bids(values.ravel())[0].reshape(values.shape))[()]

    def inverse(self, bids: ArrayLike) -> Any:
        """Return the value, or cost, behind each bid; NaN for a bid that nobody makes."""
        values = self._value(np.linspace(self._first, _REACH, 20_001))
        made = np.maximum.accumulate(self.sale_bids(np.maximum(values, self._lowest))[0])
        bids, slack = self._sign * np.asarray(bids, dtype=float), 1e-7 * self._law.spread()
        inside = (bids >= made[0] - slack) & (bids <= made[-1] + slack)
        return (self._sign * np.where(inside, np.interp(bids, made, values), np.nan))[()]

    def sale_bids(self, values: Floats) -> Floats:
        """Return the bids for each size of lot (rows), on the scale of the values."""
        known = np.nan_to_num(values, nan=float(self._law.ppf(0.5)))
        with np.errstate(divide="ignore"):
            odds = np.log(self._law.cdf(known)) - np.log(self._law.sf(known))
        bids = self._path(np.append(odds, 0).clip(self._first, _REACH))[:, :-1]
        return np.where(values >= self._lowest, np.minimum(bids, values), np.nan)

    def __repr__(self) -> str:
        return f"<UtilityEquilibrium: {self._n_bidders} symmetric bidders>"

    def _value(self, odds: Any) -> Any:
        if np.ndim(odds):
            return np.where(
                odds < 0, self._law.ppf(special.expit(odds)), self._law.isf(special.expit(-odds))
            )
        return (
            self._law.ppf(special.expit(odds)) if odds < 0 else self._law.isf(special.expit(-odds))
        )


def _check_utility(utility: Any, gains: Floats) -> None:
    advice = "such as lambda x: 1 - np.exp(-x). It must take arrays, rise, and be 0 at 0"
    try:
        levels = np.asarray(utility(np.append(0, gains)), dtype=float)
    except (TypeError, ValueError) as error:
        raise DataError(f"utility must be a function, {advice}.") from error
    if levels.shape != (len(gains) + 1,) or levels[0] != 0 or not np.all(np.diff(levels) > 0):
        raise DataError(f"utility must be a function, {advice}.")
