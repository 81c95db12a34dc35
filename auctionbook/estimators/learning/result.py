"""What `fit_learning` returns."""

from collections.abc import Callable, Iterator, Mapping
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from auctionbook._types import Integers
from auctionbook.estimators.learning.diagnostics import run_checks
from auctionbook.estimators.learning.estimate import estimate
from auctionbook.estimators.shared.by_unit import UnitFit
from auctionbook.estimators.shared.checks import Check
from auctionbook.estimators.shared.options import Options
from auctionbook.estimators.shared.pseudo_values import Flag, PseudoValues
from auctionbook.estimators.shared.result import BidFit
from auctionbook.smoothing.distribution import EstimatedDistribution
from auctionbook.tables.bids import Bids


class LearningFit(UnitFit):
    """Values recovered from learners' bids; in a procurement, read "costs".

    The attributes by row, and ``bootstrap``, are those of `FirstPriceFit`. A redrawn auction
    keeps its run and period. So the bootstrap varies the histories, but not the bidders'
    replies to them, and is only a rough guide.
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
    chosen = bids.draw_auctions(rng)
    drawn = bids.take(chosen)
    return LearningFit(drawn, period[chosen], options, estimate(drawn, period[chosen], options))
