"""The public function."""

from typing import Literal

import pandas as pd

from auctionbook.estimators.learning.estimate import estimate
from auctionbook.estimators.learning.result import LearningFit
from auctionbook.estimators.shared.options import check_options
from auctionbook.tables.bids import check_bids
from auctionbook.tables.periods import check_periods


def fit_learning(
    bids: pd.DataFrame,
    *,
    run: str | None = None,
    procurement: bool = False,
    crra: float = 0.0,
    method: Literal["quantile", "paper"] = "quantile",
    bandwidth: float | None = None,
) -> LearningFit:
    r"""Recover values from bidders who learn their rivals' bids from experience.

    A bidder in period :math:`t` expects each rival's bid to follow :math:`G_t`, the
    distribution of the bids made *before* :math:`t`, in the same run and with the same
    number of bidders. Her best response reveals the value

    .. math:: v = b + \frac{1 - c}{n - 1} \cdot \frac{G_t(b)}{g_t(b)},

    which is equation 15 of Bajari and Hortaçsu (2003). Beliefs are updated every period
    until they rest on 1,000 bids, and from then on whenever the history has grown by 2%.
    A bid with fewer than five before it has no value. There are no covariates, because a
    regression on them would let later bids change earlier estimates.

    Parameters
    ----------
    bids
        A row for each bid, as for `fit_first_price`, and a column ``period`` of numbers or
        dates. Auctions in one period do not see one another.
    run
        The column that names groups with separate histories. By default it is ``run``, and
        if there is no such column all bids share one history.
    procurement, crra, bandwidth
        As in `fit_first_price`.
    method
        ``"quantile"`` smooths the history by local lines, since it need not be an equilibrium,
        and gives a bid beyond its range the markdown at the nearest end. ``"paper"`` uses the
        empirical cdf and a Gaussian kernel, which can give a record bid an enormous value.

    Returns
    -------
    LearningFit

    Warns
    -----
    ModelWarning
        For each of the result's ``checks()`` that is doubtful or rejected.

    Examples
    --------
    >>> import auctionbook as ab
    >>> bids = ab.simulate.experiment("learning", rng=0)
    >>> ab.fit_learning(bids).summary()["no_history"].to_dict()
    {3: 18, 6: 18}
    """
    choices = method, bandwidth, "gaussian"
    options = check_options(procurement, [crra], "additive", *choices, default_kernel="gaussian")
    checked, period = check_periods(bids, check_bids(bids, procurement=procurement), run)
    found = estimate(checked, period, options)
    return LearningFit(checked, period, options, found)._with_warnings()
