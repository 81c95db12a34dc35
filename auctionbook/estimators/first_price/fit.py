"""The public function."""

from typing import Literal

import pandas as pd

from auctionbook._types import Heterogeneity
from auctionbook.estimators.first_price.estimate import estimate
from auctionbook.estimators.first_price.result import FirstPriceFit
from auctionbook.estimators.shared.data_checks import refuse_collinear_covariates
from auctionbook.estimators.shared.options import check_options
from auctionbook.tables.bids import check_bids


def fit_first_price(
    bids: pd.DataFrame,
    *,
    covariates: str | None = None,
    heterogeneity: Heterogeneity = "multiplicative",
    procurement: bool = False,
    reserve: float | str | None = None,
    crra: float = 0.0,
    method: Literal["quantile", "paper"] = "quantile",
    bandwidth: float | None = None,
    kernel: str = "gaussian",
    trim: bool = False,
) -> FirstPriceFit:
    r"""Recover values from the bids in first-price auctions.

    This is the estimator of Guerre, Perrigne and Vuong, for symmetric bidders with
    independent private values. Among :math:`n` potential bidders, the value behind a
    bid :math:`b` is

    .. math:: v = b + \frac{1 - c}{n - 1} \cdot \frac{G(b) + p/(1 - p)}{g(b)},

    where :math:`G` and :math:`g` are the cdf and density of the bids made, and
    :math:`p` is the share of bidders whom the reserve screens out. In a procurement the
    markup is subtracted, with :math:`1 - G` for :math:`G`. Each number of bidders is
    estimated as a game of its own.

    Parameters
    ----------
    bids
        A row for each bid, with columns ``auction`` and ``bid``. A column ``n_bidders``
        gives the number of potential bidders; without it, rows are counted. A blank
        bid stands for a bidder who made none.
    covariates
        A formula for what makes lots differ, such as ``"np.log(size) + C(year)"``. Its
        columns must not vary within an auction. The regression always controls for the
        number of bidders.
    heterogeneity
        Whether covariates multiply values or add to them.
    procurement
        Whether the lowest bid wins. The results are then costs.
    reserve
        A binding reserve price, or the name of a column that holds it. Auctions without
        bids need not be in the table. With covariates, the reserve must scale with the
        lot as values do; if the regression bears that out, bids are put on one scale by
        the reserve itself.
    crra
        A known :math:`c` in the utility :math:`U(x) = x^{1-c}`; 0 is risk neutral.
    method
        ``"quantile"`` takes :math:`1/g` from the gaps between sorted bids. It smooths them
        by fitting an equilibrium, in which the log slope of the quantiles of values is a
        penalised cosine series, so values increase with bids. ``"paper"`` follows section 6.2
        of Bajari and Hortaçsu (2003): a kernel density and the empirical cdf, with no correction.
    bandwidth
        For ``"quantile"``, this replaces the series by the local lines of
        :func:`~auctionbook.smoothing.quantile_density`; 0.02 is narrow and 0.2 wide. For
        ``"paper"`` it is in the units of bids on the average lot, and replaces Silverman's rule.
    kernel
        For ``"paper"``: ``"gaussian"``, ``"epanechnikov"``, ``"biweight"`` or
        ``"triweight"``.
    trim
        For ``"paper"``: give no value to a bid within one bandwidth of the lowest or
        highest bid, or within two for the Gaussian kernel.

    Returns
    -------
    FirstPriceFit

    Raises
    ------
    DataError
        If the table or an option cannot be used.

    Warns
    -----
    ModelWarning
        For each of the result's ``checks()`` that is doubtful or rejected.

    Examples
    --------
    >>> from scipy import stats
    >>> import auctionbook as ab
    >>> bids = ab.simulate.first_price(stats.uniform(), n_auctions=2000, n_bidders=2, rng=0)
    >>> fit = ab.fit_first_price(bids)
    >>> print(f"top bid {bids['bid'].max():.1f}, top value {fit.pseudo_values.max():.1f}")
    top bid 0.5, top value 1.0
    """
    choices = heterogeneity, method, bandwidth, kernel
    options = check_options(procurement, [crra], *choices, default_kernel="gaussian", trim=trim)
    checked = check_bids(bids, covariates=covariates, reserve=reserve, procurement=procurement)
    found = estimate(checked, options)
    refuse_collinear_covariates(found.rows.lots.coefficients)
    return FirstPriceFit(checked, options, found)._with_warnings()
