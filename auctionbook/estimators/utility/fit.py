"""The public function."""

from typing import Literal

import pandas as pd

from auctionbook._errors import DataError
from auctionbook._options import check_flag
from auctionbook._types import Heterogeneity
from auctionbook.estimators.shared.data_checks import refuse_collinear_covariates
from auctionbook.estimators.shared.options import check_options
from auctionbook.estimators.utility.estimate import Estimate
from auctionbook.estimators.utility.result import UtilityFit
from auctionbook.estimators.utility.sample import check_sample


def fit_utility(
    ascending: pd.DataFrame,
    sealed: pd.DataFrame,
    *,
    covariates: str | None = None,
    heterogeneity: Heterogeneity = "multiplicative",
    reserve: float | None = None,
    by: str | None = None,
    same_utility: bool = False,
    procurement: bool = False,
    method: Literal["quantile", "paper"] = "quantile",
) -> UtilityFit:
    r"""Trace bidders' utility function, from ascending and first-price auctions of like lots.

    Ascending prices reveal the value :math:`V(u)` at each rank, and sealed bids the bid
    :math:`Q(u)`. With :math:`\lambda = U/U'`, the first-order condition says that

    .. math:: \lambda\big(V(u) - Q(u)\big) = \frac{u\,Q'(u)}{n - 1}.

    So the ranks trace :math:`\lambda`, and integrating :math:`1/\lambda` gives :math:`\log U`. This
    is Proposition 1 of Lu and Perrigne (2006). Values may depend on the number of bidders, so
    each number is matched with itself, and sealed bids without a match are counted and left out.

    Parameters
    ----------
    ascending
        A row for each sale, as for `fit_ascending`.
    sealed
        A row for each bid, as for `fit_first_price`.
    covariates
        A formula whose columns are in both tables. Bids scale with the lot only under CRRA, so
        the default measures their effect on the ascending prices alone and, given 300 sealed
        auctions, treats up to six sizes of lot apart. The paper's method conditions on each
        term with a kernel. Above 10,000 bids and prices for one number of bidders, it sums the
        kernels on a grid. With four or more continuous terms the grid is usually too large,
        and time then grows with the square of the sample.
    heterogeneity, procurement
        As in `fit_first_price`.
    reserve
        As in `fit_ascending`. Both tables then need ``n_bidders``, the potential bidders.
    by
        For unlike bidders, the column of groups; in `ascending`, the winner's. Each group has
        its own values, which must not depend on the line-up, and its own utility.
    same_utility
        With `by`: whether the groups differ in values only.
    method
        ``"quantile"`` estimates :math:`1 - c` as a weighted sum of gains over the same sum of
        markdowns, and :math:`\lambda` as an increasing broken line from the origin. ``"paper"``
        follows equations 5 to 8: triweight kernels, ranks from 0.05 to 0.95, and an average of
        ratios. It takes no reserve and no groups. The paper gives only the bandwidths' rates, so
        we use Silverman's constant, which one wild bid can inflate.

    Returns
    -------
    UtilityFit

    Raises
    ------
    DataError
        If the samples share no number of bidders, or their covariates do not overlap.

    Warns
    -----
    ModelWarning
        For each of the result's ``checks()`` that is doubtful or rejected.

    Examples
    --------
    >>> from scipy import stats
    >>> import auctionbook as ab
    >>> ascending, sealed = ab.simulate.two_formats(
    ...     stats.beta(2, 3), n_auctions=40_000, n_bidders=2, crra=0.6, rng=0
    ... )
    >>> round(ab.fit_utility(ascending, sealed).crra, 1)
    0.6
    """
    if method == "paper" and (by is not None or reserve is not None):
        raise DataError("The paper's estimator takes no reserve and no groups. Use the default.")
    if check_flag("same_utility", same_utility) and by is None:
        raise DataError("same_utility= belongs to groups. Pass by= too, or omit it.")
    sample = check_sample(ascending, sealed, by, covariates, reserve, procurement)
    neutral = [0.0] * len(sample.lineups.labels)
    options = check_options(
        procurement, neutral, heterogeneity, method, None, None, default_kernel="triweight"
    )
    if method != "paper":
        refuse_collinear_covariates(sample.lot_effects(heterogeneity)[0].coefficients)
    found = Estimate(sample, options, separate=by is not None and not same_utility)
    return UtilityFit(found)._with_warnings()
