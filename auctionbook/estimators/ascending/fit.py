"""The public function."""

from dataclasses import replace

import numpy as np
import pandas as pd

from auctionbook._options import check_heterogeneity, direction
from auctionbook._types import Heterogeneity
from auctionbook.estimators.ascending.result import AscendingFit
from auctionbook.estimators.shared.data_checks import refuse_collinear_covariates
from auctionbook.tables.ascending import check_ascending
from auctionbook.tables.bids import centred_covariates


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
        For each of the result's ``checks()`` that is doubtful or rejected.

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
    return fit._with_warnings()
