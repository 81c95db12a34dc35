"""What `fit_learning` returns."""

from collections.abc import Callable, Iterator, Mapping
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from auctionbook._types import Integers
from auctionbook.estimators.learning.diagnostics import run_checks
from auctionbook.estimators.learning.estimate import estimate
from auctionbook.estimators.learning.redraw import draw_rounds
from auctionbook.estimators.shared.by_unit import UnitFit
from auctionbook.estimators.shared.checks import Check
from auctionbook.estimators.shared.options import Options
from auctionbook.estimators.shared.pseudo_values import Flag, PseudoValues
from auctionbook.estimators.shared.result import BidFit
from auctionbook.smoothing.distribution import EstimatedDistribution
from auctionbook.tables.bids import Bids


class LearningFit(UnitFit):
    """Values recovered from learners' bids; in a procurement, read "costs".

    The attributes by row are those of `FirstPriceFit`. ``bootstrap`` redraws all the auctions
    of a run's period together, if there are at least 20 such rounds, and they keep their place
    in time. So it varies the histories, but not the bidders' replies to them.

    Bids cannot show how bidders smooth what they have seen, and margins depend on it. With the
    default `method` and `bandwidth`, half of the draws therefore give bidders the beliefs of a
    Gaussian kernel, 0.7 to 1.4 times as wide as Silverman's. That part of the uncertainty does
    not shrink with more runs.
    """

    def __init__(self, bids: Bids, period: Integers, options: Options, rows: PseudoValues) -> None:
        super().__init__(bids, options, rows)
        self._period = period

    def summary(self) -> pd.DataFrame:
        """Return a row for each number of bidders.

        Beside the columns of `FirstPriceFit`, ``no_history`` counts bids without a value
        because too few came before or, for the paper's method, none came near.
        """
        return self._table(Flag.no_history, (Flag.too_few, Flag.trimmed, Flag.outlier))

    def _run_checks(self) -> Iterator[Check]:
        return run_checks(self._bids, self._rows, self._options)

    def _refitter(self, options: Options) -> Callable[[np.random.Generator], BidFit]:
        return partial(_refit, self._bids, self._period, options)

    def _estimates(self) -> tuple[dict[str, Any], Mapping[Any, EstimatedDistribution]]:
        own = {
            f"median_margin[{n}]": m for n, m in self.summary()["median_margin"].dropna().items()
        }
        return own, {None: self.distribution, **self.distributions}


def _refit(bids: Bids, period: Integers, options: Options, rng: np.random.Generator) -> LearningFit:
    chosen = draw_rounds(bids, period, rng)
    drawn, when = bids.take(chosen), period[chosen]
    doubted = options.method != "paper" and options.bandwidth is None
    # A range of widths, as nothing says that bidders follow Silverman's rule.
    blur = 2 ** rng.uniform(-0.5, 0.5) if doubted and rng.random() < 0.5 else 0
    return LearningFit(drawn, when, options, estimate(drawn, when, options, blur=blur))
