"""The public function."""

from typing import Literal

import pandas as pd
from threadpoolctl import threadpool_limits

from auctionbook._errors import DataError
from auctionbook._options import check_choice, check_crra, check_heterogeneity, direction
from auctionbook._types import Heterogeneity
from auctionbook.estimators.shared.options import Options
from auctionbook.estimators.unobserved.estimate import estimate
from auctionbook.estimators.unobserved.result import UnobservedFit
from auctionbook.tables import columns
from auctionbook.tables.bids import check_bids
from auctionbook.tables.limits import REFITTED


def fit_unobserved_heterogeneity(
    bids: pd.DataFrame,
    *,
    factors: Literal["auto", "level", "level_and_spread"] = "auto",
    covariates: str | None = None,
    heterogeneity: Heterogeneity = "multiplicative",
    procurement: bool = False,
    crra: float = 0.0,
    method: Literal["likelihood", "deconvolution"] = "likelihood",
) -> UnobservedFit:
    r"""Recover values from first-price bids, when bidders see more of each lot than we do.

    A value combines the lot's hidden part :math:`Y`, which all its bidders see, with the
    bidder's own part :math:`X`, which is drawn independently of :math:`Y` and of her rivals':

    .. math:: V = Y X \quad\text{or}\quad V = Y_1 + Y_2 X.

    The first is Krasnokutskaya's model. Bids take the same form, with the bid :math:`A` for
    identical lots in place of :math:`X`. If :math:`A` has the cdf :math:`G` and the density
    :math:`g`, the expected value behind a bid :math:`b` among :math:`n` bidders is

    .. math:: b + \frac{1 - c}{n - 1}\,
        E\left[Y_2 \frac{G(A)}{g(A)} \,\middle|\, \text{the auction's bids}\right].

    Numbers of bidders share the shapes of both parts, but not their levels or spreads, so
    every contested auction gets an estimate. No reserve may bind: it would cut off the own
    parts at a point that depends on the lot.

    Parameters
    ----------
    bids
        A row for each bid, as in `fit_first_price`.
    factors
        What is hidden. ``"level"`` is the first model, which two bids in an auction identify.
        ``"level_and_spread"`` is the second, and takes three: auctions with two bidders borrow
        the shape of the own part from those with three. ``"auto"`` fits both and prefers the
        second if it is clearly better by Akaike's criterion. But if rivals' bids look
        independent, it gives the values of `fit_first_price`, and ``.factors`` is ``"none"``.
    covariates
        A formula for what we do see of the lots, as in `fit_first_price`.
    heterogeneity
        Whether the covariates, and a hidden ``"level"``, multiply values or add to them.
    procurement
        Whether the lowest bid wins. The results are then costs.
    crra
        A known :math:`c` in the utility :math:`U(x) = x^{1-c}`; 0 is risk neutral.
    method
        ``"likelihood"`` fits flexible densities for both parts by penalised likelihood, passing
        the own part through the equilibrium. ``"deconvolution"`` inverts characteristic functions
        by Kotlarski's formula. It fits only the level, for each number of bidders alone.

    Returns
    -------
    UnobservedFit

    Raises
    ------
    DataError
        If the table or an option cannot be used, or fewer than 20 auctions have bids that differ.
    ConvergenceError
        If the search for the likelihood's maximum does not settle.

    Warns
    -----
    ModelWarning
        For each of the result's ``checks()`` that is doubtful or rejected.

    Examples
    --------
    Two bidders with uniform own parts bid half their values, whatever the lot.

    >>> from scipy import stats
    >>> import auctionbook as ab
    >>> bids = ab.simulate.unobserved_heterogeneity(
    ...     stats.uniform(), stats.lognorm(0.5), n_auctions=1000, n_bidders=2, rng=0
    ... )
    >>> fit = ab.fit_unobserved_heterogeneity(bids)
    >>> print(fit.factors, f"{fit.margins.median():.1f}")
    level 0.5
    """
    check_choice("factors", factors, ("auto", "level", "level_and_spread"))
    check_choice("method", method, ("likelihood", "deconvolution"))
    check_heterogeneity(heterogeneity)
    if method == "deconvolution" and factors == "level_and_spread":
        raise DataError("Deconvolution fits only the level. Omit method=, or pass factors='level'.")
    sign, aversion = direction(procurement), (check_crra(crra),)
    options = Options(sign, aversion, heterogeneity, method, None, "gaussian", trim=False)
    checked = check_bids(bids, covariates=covariates, procurement=procurement, limit=REFITTED)
    if heterogeneity == "multiplicative":
        columns.refuse_rows(
            checked.index,
            checked.contested_bids & (checked.bid <= 0),
            "Column 'bid' is zero or negative",
            "A hidden part that multiplies values needs positive bids. Correct these, or pass "
            "heterogeneity='additive'.",
        )
    with threadpool_limits(1):  # the matrices are small, so more threads only wait on each other
        fit = UnobservedFit(bids.copy(), checked, options, estimate(checked, options, factors))
    return fit._with_warnings()
