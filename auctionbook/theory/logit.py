"""The logit equilibrium of a first-price auction, in which better bids are only likelier."""

import warnings
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from auctionbook._distributions import as_law
from auctionbook._errors import DataError, ModelWarning
from auctionbook._options import check_count, check_crra, check_number, check_numbers
from auctionbook._types import Distribution, Floats
from auctionbook.theory.logit_game import LogitGame, log_choices, utility

_NODES = 1000
_DEFAULT_BIDS = 201
_MOST_BIDS = 1001


class LogitEquilibrium:
    """A mixed strategy, as `solve_qre` returns it.

    Attributes
    ----------
    bids : numpy.ndarray
        The bids that may be made.
    win_chance : numpy.ndarray
        Each one's chance of winning.
    bid_probabilities : numpy.ndarray
        Each one's share of all bids.
    residual : float
        The largest gap between the bids' cdf and that of the noisy responses to it.
    """

    def __init__(
        self, values: Floats, bids: Floats, n_bidders: int, precision: float, crra: float
    ) -> None:
        self._n_bidders, self._precision, self._crra = n_bidders, precision, crra
        utilities = utility(values[:, None] - bids, crra)
        game = LogitGame(utilities, n_bidders - 1, precision)
        below = game.solve()
        self.bids, self.win_chance = bids, below ** (n_bidders - 1)
        self.bid_probabilities = self.probabilities(values).mean(axis=0)
        self.residual = float(np.abs(game.below(self.bid_probabilities) - below).max())

    def probabilities(self, values: ArrayLike) -> Floats:
        """Return the chance of each of `bids`, along the last axis, at each value."""
        gains = np.asarray(values, dtype=float)[..., None] - self.bids
        return np.exp(log_choices(utility(gains, self._crra), self.win_chance, self._precision))

    def bid(self, values: ArrayLike) -> Any:
        """Return the mean bid at each value."""
        return self.probabilities(values) @ self.bids

    def __repr__(self) -> str:
        return (
            f"<LogitEquilibrium: {self._n_bidders} bidders, precision {self._precision:g}, "
            f"{len(self.bids)} possible bids>"
        )


def solve_qre(
    dist: Distribution,
    n_bidders: int,
    *,
    precision: float,
    crra: float = 0.0,
    bids: ArrayLike | None = None,
) -> LogitEquilibrium:
    r"""Solve for the symmetric logit (quantal response) equilibrium of a first-price sale.

    A bidder with value :math:`v` chooses each bid :math:`b` on a grid with probability

    .. math:: \sigma(b \mid v) \propto \exp\{\lambda\, U(v - b)\, H(b)\},

    where :math:`H(b)` is the chance that all rivals, who do the same, bid strictly less.
    These are equations 18 and 20 of Bajari and Hortaçsu (2003). We start from random bids at
    :math:`\lambda = 0`, and raise it in steps, finding each fixed point by Newton's method.
    Values are represented by 1,000 of their quantiles.

    Parameters
    ----------
    dist
        The distribution of values.
    n_bidders
        The number of bidders, at least 2.
    precision
        :math:`\lambda`, per unit of utility: doubling all amounts of money halves it, if
        bidders are risk neutral. As it grows, bids approach the usual equilibrium.
    crra
        :math:`c` in :math:`U(x) = x^{1-c}`. A loss counts as :math:`-U(-x)`.
    bids
        Up to 1,001 increasing amounts. By default 201, evenly spaced from zero (or the
        lowest value, if that is negative) to the highest value.

    Returns
    -------
    LogitEquilibrium

    Raises
    ------
    ConvergenceError
        If the fixed point is not found to within 1e-9.

    Examples
    --------
    >>> from scipy import stats
    >>> import auctionbook as ab
    >>> noisy = ab.solve_qre(stats.uniform(0, 30), 3, precision=100)
    >>> print(f"{noisy.bid(24):.0f}, {noisy.residual < 1e-8}")
    16, True
    """
    law, count = as_law(dist), check_count("n_bidders", n_bidders, least=2)
    if check_number("precision", precision) < 0:
        raise DataError(f"precision must not be negative, but is {precision!r}.")
    values = law.ppf((np.arange(_NODES) + 0.5) / _NODES)
    if bids is None:
        top = law.support[1] if np.isfinite(law.support[1]) else values[-1]
        bids = np.linspace(min(values[0], 0), top, _DEFAULT_BIDS)
        if (step := bids[1] - bids[0]) > (law.ppf(0.75) - law.ppf(0.25)) / 10:
            warnings.warn(
                f"The default bids are {step:.3g} apart, which is coarse beside the spread of "
                "values. Pass a finer grid with bids=, or use values that start nearer zero.",
                ModelWarning,
                stacklevel=2,
            )
    grid = check_numbers("bids", bids)
    if not 2 <= len(grid) <= _MOST_BIDS or not np.all(np.diff(grid) > 0):
        raise DataError(f"bids must be a list of 2 to {_MOST_BIDS:,} increasing amounts.")
    return LogitEquilibrium(values, grid, count, float(precision), check_crra(crra))
