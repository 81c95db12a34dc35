"""Moments of the second-highest of n standardised draws, and what they imply."""

from collections.abc import Mapping, Sequence
from functools import lru_cache
from numbers import Number
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from auctionbook._errors import DataError
from auctionbook._options import check_numbers
from auctionbook._types import Distribution, Floats
from auctionbook.theory.location_scale import expect_over_ranks, standardised

_MOST_BIDDERS = 10_000


def expected_second_highest(n: ArrayLike, family: str | Distribution = "gumbel") -> Any:
    r"""Return a(n), the mean second-highest of n draws that have mean 0 and variance 1.

    .. math:: a(n) = n(n-1) \int t\, F(t)^{n-2}\, [1 - F(t)]\, dF(t).

    By revenue equivalence, values with mean :math:`\mu` and standard deviation
    :math:`\sigma` fetch an expected price of :math:`\mu + \sigma a(n)`. The integral is
    computed to about nine decimals.

    Parameters
    ----------
    n
        A number of bidders from 2 to 10,000, or an array of them.
    family
        ``"uniform"``, ``"normal"``, ``"logistic"``, ``"laplace"``, ``"gumbel"``, or any
        distribution with a variance, unless its tail is about as heavy as :math:`t^{-2.2}`.
        Only its shape matters.

    Returns
    -------
    float or numpy.ndarray

    Examples
    --------
    >>> import auctionbook as ab
    >>> ab.expected_second_highest([2, 5, 20], "gumbel").round(5)
    array([-0.54044,  0.38495,  1.5359 ])
    """
    return moments(n, family)[0]


def variance_second_highest(n: ArrayLike, family: str | Distribution = "gumbel") -> Any:
    r"""Return the variance of the second-highest of n draws that have variance 1.

    .. math:: n(n-1) \int [t - a(n)]^2\, F(t)^{n-2}\, [1 - F(t)]\, dF(t).

    The parameters are those of `expected_second_highest`.

    Examples
    --------
    >>> import auctionbook as ab
    >>> round(ab.variance_second_highest(3, "uniform"), 6)
    0.6
    """
    return moments(n, family)[1]


def order_statistic_means(second_highest: Sequence[Any] | Mapping[int, Any]) -> pd.DataFrame:
    r"""Return the mean of every order statistic below the highest, from those of the second.

    Write :math:`\omega(k, n)` for the mean :math:`k`-th highest of :math:`n` draws. This
    applies Lemma 1 of Rezende (2007):

    .. math:: k\,\omega(k + 1, n) = n\,\omega(k, n - 1) - (n - k)\,\omega(k, n).

    It magnifies errors about threefold with each further draw, so ordinary floats are of no
    use beyond 30. Fractions and Decimals are kept as they are.

    Parameters
    ----------
    second_highest
        :math:`a(2), a(3), \dots`, in order. A dict or Series must be labelled 2, 3, and so on.

    Returns
    -------
    pandas.DataFrame
        A row for each ``n``, and a column for each ``rank`` from 2; NaN beyond ``n``.

    Examples
    --------
    >>> import auctionbook as ab
    >>> ab.order_statistic_means([1 / 3, 2 / 4, 3 / 5]).loc[4].round(6).tolist()
    [0.6, 0.4, 0.2]
    """
    given = _in_order(second_highest)
    rows: list[list[Any]] = []
    for n, a in enumerate(given, start=2):
        row = [a]
        for k in range(2, n):
            row.append((n * rows[-1][k - 2] - (n - k) * row[-1]) / k)
        rows.append(row)
    numbers = pd.RangeIndex(2, len(given) + 2)
    rows = [row + [np.nan] * (len(given) - len(row)) for row in rows]
    return pd.DataFrame(rows, index=numbers.rename("n"), columns=numbers.rename("rank"))


def _in_order(means: Any) -> list[Any]:
    if isinstance(means, Mapping | pd.Series):
        numbers = range(2, len(means) + 2)
        if set(means.keys()) != set(numbers):
            raise DataError(
                "second_highest must be labelled by the numbers of bidders 2, 3, and so on, with "
                "no gap. Otherwise pass a plain list."
            )
        means = [means[n] for n in numbers]
    given = list(means) if np.iterable(means) else []
    if not given or not all(isinstance(a, Number) and abs(a) < np.inf for a in given):  # type: ignore[arg-type]
        raise DataError("second_highest must list the finite numbers a(2), a(3), and so on.")
    return [a.item() if isinstance(a, np.generic) else a for a in given]  # small types overflow


def moments(n: ArrayLike, family: Any, *, lowest: bool = False) -> tuple[Any, Any]:
    """Return the mean and variance of the second-highest draw, or of the second-`lowest`."""
    try:
        sizes = np.asarray(n)
    except ValueError as error:
        raise DataError("n must be a number, or an array whose rows are equally long.") from error
    if sizes.dtype.kind not in "iuf":
        sizes = check_numbers("n", sizes.ravel().tolist()).reshape(sizes.shape)
    if not np.all(np.isfinite(sizes)) or np.any((sizes < 2) | (sizes % 1 != 0)):
        raise DataError("n must be whole numbers from 2 up: a lone bidder has no runner-up.")
    if np.any(sizes > _MOST_BIDDERS):
        raise DataError(f"n may be at most {_MOST_BIDDERS:,}. Check that it counts bidders.")
    distinct, place = np.unique(sizes, return_inverse=True)
    compute = _remembered if isinstance(family, str) else _integrate
    mean, variance = compute(tuple(distinct.tolist()), family, lowest)[:, place.ravel()]
    if sizes.ndim == 0:
        return float(mean[0]), float(variance[0])
    return mean.reshape(sizes.shape), variance.reshape(sizes.shape)


def _integrate(sizes: tuple[float, ...], family: Any, lowest: bool) -> Floats:
    n, shape = np.array(sizes, dtype=float), standardised(family)

    def powers(draw: Floats, log_below: Floats, log_above: Floats) -> Floats:
        beaten, winner = (log_above, log_below) if lowest else (log_below, log_above)
        density = n * (n - 1) * np.exp((n - 2) * beaten[:, None] + winner[:, None])
        return np.stack([draw[:, None] * density, draw[:, None] ** 2 * density], axis=1)

    mean, square = expect_over_ranks(shape, powers)
    return np.array([mean, square - mean**2])


_remembered = lru_cache(maxsize=256)(_integrate)
