"""The public function."""

import contextlib
import warnings
from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import pandas as pd

from auctionbook._errors import DataError, ModelWarning
from auctionbook._options import check_heterogeneity, direction
from auctionbook._types import Heterogeneity
from auctionbook.estimators.ascending.result import AscendingFit
from auctionbook.estimators.shared.doubts import refuse_collinear_covariates
from auctionbook.tables.ascending import Ascending, check_ascending
from auctionbook.tables.bids import centred_covariates

_STRICT_LEVEL = 0.001


def fit_ascending(
    auctions: pd.DataFrame,
    *,
    by: str | None = None,
    covariates: str | None = None,
    heterogeneity: Heterogeneity = "multiplicative",
    reserve: float | None = None,
    procurement: bool = False,
) -> AscendingFit:
    r"""Recover the distribution of values from the prices of ascending or second-price auctions.

    Whatever bidders' attitude to risk, the price is the second-highest value. So its cdf is

    .. math:: W(v) = n\,F(v)^{n-1} - (n-1)\,F(v)^n,

    which rises with :math:`F` and can be inverted. This is equation 2 of Lu and Perrigne (2006).
    The pooled estimate inverts the average of these over the sales.

    Parameters
    ----------
    auctions
        A row for each sale, with columns ``price`` and ``n_bidders``, the potential bidders.
    by
        For unlike bidders, the column with the *winner's* group. Each group then needs a column
        that counts its bidders, such as ``n_weak``. The estimate is by maximum likelihood.
    covariates, heterogeneity, procurement
        As in `fit_first_price`.
    reserve
        A binding reserve, the same for all sales, which a lone bidder pays. Unsold lots have no
        row. It cannot go with `by` or `covariates`.

    Returns
    -------
    AscendingFit

    Warns
    -----
    ModelWarning
        If values clearly differ between numbers of bidders, some number is too rare, or prices
        pile up as if at a reserve.

    Examples
    --------
    >>> from scipy import stats
    >>> import auctionbook as ab
    >>> sales = ab.simulate.ascending(stats.uniform(), n_auctions=5000, n_bidders=[2, 5], rng=0)
    >>> ab.fit_ascending(sales).distribution.ppf([0.2, 0.8]).round(1)
    array([0.2, 0.8])
    """
    check_heterogeneity(heterogeneity)
    table = check_ascending(auctions, by, reserve, covariates, procurement)
    everyone = np.arange(len(auctions)), np.ones(len(auctions), dtype=bool)
    table = replace(table, covariates=centred_covariates(auctions, covariates, *everyone))
    fit = AscendingFit(table, direction(procurement), heterogeneity)
    refuse_collinear_covariates(fit.coefficients)
    for doubt in (*_about_reserve(table, procurement), *_doubts(fit)):
        warnings.warn(doubt, ModelWarning, stacklevel=2)
    return fit


def _about_reserve(table: Ascending, procurement: bool) -> Iterator[str]:
    prices, counts = np.unique(table.sales.price, return_counts=True)
    worst = -1 if procurement else 0
    # Rounded prices tie everywhere, so the pile must stand out from all other ties.
    pile = max(5, 0.02 * counts.sum(), 2 * np.delete(counts, worst).max())
    if table.reserve is None and counts[worst] >= pile:
        yield (
            f"{counts[worst]:,} sales have exactly the price {prices[worst]:g}, and none a worse "
            "one. If that is a reserve, pass reserve=, or the estimate is biased."
        )


def _doubts(fit: AscendingFit) -> Iterator[str]:
    if rare := [key for key in fit.summary().index if key not in fit.distributions]:
        yield (
            f"Too few sales have n_bidders = {rare} for distributions of their own. "
            "They are pooled."
        )
    with contextlib.suppress(DataError):
        if (p_value := fit.tests()["p_value"].item()) < _STRICT_LEVEL:
            yield (
                f"Values differ between numbers of bidders (p = {p_value:.1g}), so the pooled "
                "distribution describes none of them. Use .distributions, or add covariates."
            )
