"""The public function."""

from typing import Any, Literal

import numpy as np
import pandas as pd

from auctionbook._errors import DataError
from auctionbook._options import check_choice, check_crra, check_numbers, direction
from auctionbook.estimators.qre.estimate import Settings, estimate
from auctionbook.estimators.qre.families import check_family
from auctionbook.estimators.qre.result import QreFit
from auctionbook.tables.bids import check_bids


def fit_qre(
    bids: pd.DataFrame,
    *,
    family: Any = "uniform",
    crra: float | None = 0.0,
    bid_range: tuple[float, float] | None = None,
    procurement: bool = False,
    method: Literal["equilibrium", "paper"] = "equilibrium",
) -> QreFit:
    r"""Estimate values and precision from bidders in a logit (quantal response) equilibrium.

    Given each bid's chance of winning, :math:`H`, we maximise the product over bids of

    .. math::

        \Pr(b) = \int \frac{\exp\{\lambda\, U(v - b)\, H(b)\}}
        {\sum_{b'} \exp\{\lambda\, U(v - b')\, H(b')\}}\, f(v)\, dv.

    These are equations 21 and 22 of Bajari and Hortaçsu (2003). All sizes of market in the
    table share one :math:`f` and one :math:`\lambda`; to fit one size, pass its rows alone.

    If the bids lie on a grid of at most 400 steps, that is the set of choices, and a tie
    loses. Otherwise they are counted in 150 cells. Noise much finer than a cell cannot be
    measured, so a very large precision means only that there is little of it.

    Parameters
    ----------
    bids
        A row for each bid, as for `fit_first_price`.
    family
        ``"uniform"``, ``"normal"``, ``"lognormal"`` or ``"beta"``, whose two shapes are
        estimated. A frozen ``scipy.stats`` distribution fixes the shape, and leaves the
        location and the scale to be estimated.
    crra
        A known :math:`c` in :math:`U(x) = x^{1-c}`, or None to estimate it, between -1 and
        0.95. A loss counts as :math:`-U(-x)`.
    bid_range
        The lowest and the highest bid allowed. By default it is the range seen, extended by
        a third on the winning side unless bids pile up at that end for every size of market.
    procurement
        Whether the lowest bid wins. The results are then costs.
    method
        ``"paper"`` is the two-step likelihood, which takes :math:`H` from the empirical cdf
        of bids. It mistakes the noise in that cdf for the bidders' own, and so understates a
        high precision. ``"equilibrium"`` starts from there, and then solves for the :math:`H`
        that each trial of the parameters implies.

    Returns
    -------
    QreFit

    Warns
    -----
    ModelWarning
        For each of the result's ``checks()`` that is doubtful or rejected.

    Examples
    --------
    >>> from scipy import stats
    >>> import auctionbook as ab
    >>> values = stats.uniform(0, 30)
    >>> bids = ab.simulate.qre(values, n_auctions=20_000, n_bidders=[3, 6], precision=5, rng=0)
    >>> fit = ab.fit_qre(bids)
    >>> fit.parameters[["precision", "mean", "upper"]].round().to_dict()
    {'precision': 5.0, 'mean': 15.0, 'upper': 30.0}
    """
    check_choice("method", method, ("equilibrium", "paper"))
    ends = None if bid_range is None else check_numbers("bid_range", bid_range)
    if ends is not None and (len(ends) != 2 or ends[0] >= ends[1]):
        raise DataError(f"bid_range must be a lowest and a highest bid, not {bid_range!r}.")
    aversion = None if crra is None else check_crra(crra)
    settings = Settings(check_family(family), aversion, ends, direction(procurement), method)
    checked = check_bids(bids, procurement=procurement)
    if settings.family.positive and np.nanmean(checked.bid) <= 0:
        raise DataError("Lognormal values are positive, but these bids are not. Change family=.")
    return QreFit(checked, settings, estimate(checked, settings))._with_warnings()
