"""The public function for least squares."""

from collections.abc import Sequence
from functools import partial

import pandas as pd

from auctionbook._errors import DataError
from auctionbook._options import check_flag
from auctionbook._types import Distribution
from auctionbook.estimators.prices.free_shape import free_shape
from auctionbook.estimators.prices.known_shape import known_shape
from auctionbook.estimators.prices.regression import Sample
from auctionbook.estimators.prices.result import Model, PriceFit
from auctionbook.smoothing.samples import has_spread
from auctionbook.tables.formulas import location_and_scale
from auctionbook.tables.sales import check_sales
from auctionbook.theory.location_scale import standardised
from auctionbook.theory.second_highest import moments


def fit_least_squares(
    auctions: pd.DataFrame,
    *,
    location: str = "1",
    scale: str = "1",
    family: str | Distribution | None = "gumbel",
    weighted: bool = False,
    game: str | Sequence[str] | None = None,
    symmetric: bool = False,
    procurement: bool = False,
) -> PriceFit:
    r"""Estimate the mean and spread of values from prices and numbers of bidders.

    Let values have the mean :math:`x'\gamma` and the standard deviation :math:`z'\alpha`. In any
    standard auction among :math:`n` risk-neutral bidders, without a binding reserve,

    .. math:: E[\text{price}] = x'\gamma + a(n)\, z'\alpha,

    where :math:`a(n)` is :func:`expected_second_highest`. With a known family this is a linear
    regression: Method 1 of Rezende (2007). Its errors are robust to heteroskedasticity (HC1).

    With ``family=None``, Method 2 estimates each game's :math:`a`. It needs no revenue
    equivalence, but identifies less. The level of the scale is lost. If the location has all the
    scale's terms, its coefficients on them are lost too, the intercept included. Those are NaN.
    (If it lacks one, they are estimated, but only on the strength of that omission.) The
    location's other terms come from a linear regression on dummies, and the rest from the
    paper's nonlinear equation 4.

    Parameters
    ----------
    auctions
        A row for each sale, with columns ``price`` and ``n_bidders``.
    location, scale
        Formulas for :math:`x` and :math:`z`, such as ``"broken + np.log(size)"``. Each has an
        intercept, unless it starts with ``0 +``.
    family
        The shape of the values' distribution, as in `expected_second_highest`, or None.
    weighted
        With a family: whether to weight each sale by one over the variance that its price would
        have in a second-price auction. Errors stay robust, so other formats lose only precision.
    game
        With ``family=None``: further columns that describe the game, such as the format or the
        count of each type of bidder. Every combination gets a dummy.
    symmetric
        With ``family=None``: whether the distribution is symmetric. Then :math:`a(3) = 0`, which
        identifies the whole location.
    procurement
        Whether the lowest bid wins. The results, and the family, then describe costs.

    Returns
    -------
    PriceFit

    Raises
    ------
    DataError
        If a sale has one bidder, the number of bidders never varies, or regressors are collinear.

    Warns
    -----
    ModelWarning
        For each of the result's ``checks()`` that is doubtful or rejected.

    Examples
    --------
    >>> from scipy import stats
    >>> import auctionbook as ab
    >>> values = stats.norm(30, 4)
    >>> sales = ab.simulate.ascending(values, n_auctions=5000, n_bidders=[2, 4, 8], rng=0)
    >>> fit = ab.fit_least_squares(sales, family="normal")
    >>> round(fit.location["Intercept"]), round(fit.scale["Intercept"])
    (30, 4)
    """
    procurement, weighted = check_flag("procurement", procurement), check_flag("weighted", weighted)
    if family is None and weighted:
        raise DataError("The weights come from the family. Pass family=, or omit weighted=.")
    if (check_flag("symmetric", symmetric) or game is not None) and family is not None:
        raise DataError("game= and symmetric= belong to a free shape. Pass family=None too.")
    sales = check_sales(auctions, game)
    if len(sales.games) < 2:
        raise DataError(
            "Every sale has the same number of bidders, so the mean of values cannot be told from "
            "their spread. Add sales with other numbers."
        )
    if not has_spread(sales.price):
        raise DataError("All prices are equal. Check that column 'price' holds the amounts paid.")
    formulas = location_and_scale(
        auctions, location, scale, len(sales.games) if family is None else None
    )
    if family is None:
        method, name = partial(free_shape, symmetric=symmetric), "free shape"
    else:
        a, variance = moments(sales.games, family, lowest=procurement)
        method = partial(known_shape, a=a, variance=variance if weighted else None)
        name = f"{family if isinstance(family, str) else 'given'} family"
    shape = None if family is None else (standardised(family), a)
    model = Model(method, name, shape, formulas, auctions.index.copy(), procurement, symmetric)
    sample = Sample(sales, formulas[0].design, formulas[1].design)
    return PriceFit(sample, model)._with_warnings()
