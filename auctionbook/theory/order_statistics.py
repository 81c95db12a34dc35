"""The distribution of the highest, second-highest, ... of several draws."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy import stats

from auctionbook._distributions import as_law
from auctionbook._errors import DataError
from auctionbook._options import check_count
from auctionbook._types import Distribution, Floats, Seed
from auctionbook.theory.extrapolation import warn_if_extrapolated
from auctionbook.theory.quadrature import mean_from_tails


class OrderStatistic:
    """The distribution of one of several ranked draws; see `order_statistic`."""

    def __init__(self, dist: Distribution, n_draws: int, rank: int) -> None:
        self._law = as_law(dist)
        self._description = f"rank {rank} from the top among {n_draws} draws"
        self._quantile = stats.beta(n_draws - rank + 1, rank)
        self._upper_quantile = stats.beta(rank, n_draws - rank + 1)
        self.known_range = self._law.known

    def cdf(self, x: ArrayLike) -> Any:
        """Return the chance of lying at or below `x`."""
        return self._quantile.cdf(self._law.cdf(x))

    def sf(self, x: ArrayLike) -> Any:
        """Return the chance of lying above `x`."""
        return self._upper_quantile.cdf(self._law.sf(x))

    def pdf(self, x: ArrayLike) -> Any:
        """Return the density at `x`."""
        weight = self._quantile.pdf(self._law.cdf(x))
        return weight * np.where(weight > 0, self._law.pdf(x), 0)  # which may be infinite

    def ppf(self, q: ArrayLike) -> Any:
        """Return the quantile at probability `q`."""
        return self._law.ppf(self._quantile.ppf(q))

    def rvs(self, size: int | tuple[int, ...] | None = None, random_state: Seed = None) -> Floats:
        """Draw at random; `random_state` is a seed or a Generator, as in SciPy."""
        rng = np.random.default_rng(random_state)
        return self._law.ppf(self._quantile.rvs(size=size, random_state=rng))

    def mean(self) -> float:
        """Return the expected value."""
        return mean_from_tails(self.sf, self.cdf, self._law)

    def __repr__(self) -> str:
        return f"<OrderStatistic: {self._description}>"


def order_statistic(dist: Distribution, n_draws: int, *, rank: int = 1) -> OrderStatistic:
    r"""Return the distribution of the `rank`-th highest of independent draws.

    The :math:`k`-th highest of :math:`n` draws is at most :math:`v` when fewer than
    :math:`k` of them exceed :math:`v`:

    .. math:: F_{(k)}(v) = \sum_{j=0}^{k-1} \binom{n}{j} [1 - F(v)]^j F(v)^{n-j}.

    Parameters
    ----------
    dist
        The distribution :math:`F` of one draw.
    n_draws
        The number of draws, :math:`n`.
    rank
        1 for the highest draw, 2 for the second highest, `n_draws` for the lowest.

    Returns
    -------
    OrderStatistic
        A distribution with ``cdf``, ``sf``, ``pdf``, ``ppf``, ``rvs`` and ``mean``.

    Examples
    --------
    >>> from scipy import stats
    >>> import auctionbook as ab
    >>> round(ab.order_statistic(stats.uniform(), 4, rank=2).mean(), 6)
    0.6
    """
    n_draws, rank = check_count("n_draws", n_draws), check_count("rank", rank)
    if rank > n_draws:
        raise DataError(f"rank must lie between 1 and n_draws = {n_draws}, not {rank}.")
    warn_if_extrapolated(as_law(dist), n_draws, rank=rank)
    return OrderStatistic(dist, n_draws, rank)
