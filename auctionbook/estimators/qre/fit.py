"""The public function."""

import warnings
from collections.abc import Iterator
from typing import Any, Literal

import numpy as np
import pandas as pd

from auctionbook._errors import DataError, ModelWarning
from auctionbook._options import check_choice, check_crra, check_numbers, direction
from auctionbook.estimators.qre.estimate import FEWEST_BIDS, Estimate, Settings, estimate
from auctionbook.estimators.qre.families import check_family
from auctionbook.estimators.qre.result import QreFit
from auctionbook.estimators.shared.doubts import doubts_about_gaps
from auctionbook.tables.bids import Bids, check_bids

_KS_AT_ONE_PERCENT = 1.63
_MATERIAL_MISFIT = 0.02
_FEW_BIDS = 200
_NOISELESS = 2000  # precision times the utility of the whole range of bids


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
        With one size of market, where only the family separates noise from values; if an
        estimate lies on a limit; or if the fitted bids are far from those seen.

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
    found = estimate(checked, settings)
    for doubt in _doubts(checked, found):
        warnings.warn(doubt, ModelWarning, stacklevel=2)
    return QreFit(checked, settings, found)


def _doubts(bids: Bids, found: Estimate) -> Iterator[str]:
    counts = found.likelihood.counts
    if len(counts) == 1:
        yield (
            "With one number of bidders, precision and values are not identified: noiseless "
            "bidders with other values could make the same bids. These estimates rest wholly on "
            "the family. Add auctions with another number of bidders."
        )
    if found.on_a_limit:
        yield (
            f"The estimates of {found.on_a_limit} lie on a limit of the search, so they are "
            "weakly identified. Choose a family with fewer parameters, fix crra or, if the "
            "precision is huge, use fit_first_price."
        )
    yield from doubts_about_gaps(bids, None)
    if (total := sum(int(c.sum()) for c in counts.values())) < _FEW_BIDS:
        yield f"With only {total} bids, the precision is weakly identified. Supply more auctions."
    clear = {
        n: max(_MATERIAL_MISFIT, _KS_AT_ONE_PERCENT / np.sqrt(c.sum())) for n, c in counts.items()
    }
    remedy = "Try another family, crra or bid_range."
    if (
        found.model.precision * np.ptp(found.likelihood.grid.bids) ** (1 - found.model.crra)
        > _NOISELESS
    ):
        remedy = "The precision is huge, so the grid may be at fault: use fit_first_price."
    if misfits := {n: round(gap, 2) for n, gap in found.misfits().items() if gap > clear[n]}:
        yield (
            f"The bids reject the model for n_bidders = {list(misfits)}: the fitted cdf of bids is "
            f"off by up to {max(misfits.values())}. See .plot(). {remedy}"
        )
    if rare := sorted(set(bids.n_bidders[bids.n_bidders > 1].tolist()) - set(counts)):
        yield (
            f"Fewer than {FEWEST_BIDS} different bids have n_bidders = {rare}, so they were not "
            "used. .summary() counts them."
        )
