"""What `fit_crra` returns."""

from collections.abc import Callable, Iterator, Mapping
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from auctionbook.estimators.crra.diagnostics import run_checks
from auctionbook.estimators.crra.estimate import Estimate, estimate
from auctionbook.estimators.shared.by_unit import UnitFit
from auctionbook.estimators.shared.checks import Check
from auctionbook.estimators.shared.options import Options
from auctionbook.estimators.shared.pseudo_values import Flag
from auctionbook.estimators.shared.result import BidFit
from auctionbook.inference.bootstrap import Measurement
from auctionbook.smoothing.distribution import EstimatedDistribution
from auctionbook.smoothing.samples import has_spread
from auctionbook.tables.bids import Bids
from auctionbook.tables.lineups import Lineups


class CrraFit(UnitFit):
    """Risk aversion, and the values that it implies; in a procurement, read "costs".

    The attributes by row, and ``bootstrap``, are those of `FirstPriceFit`.
    """

    def __init__(
        self, bids: Bids, bidders: Lineups | None, options: Options, found: Estimate
    ) -> None:
        super().__init__(bids, options, found.rows, None if bidders is None else bidders.labels)
        self._bidders, self._found, self._aversion = bidders, found, found.aversion

    @property
    def crra(self) -> Any:
        """The estimate of c: a number or, across bidders, a Series with NaN for the rare ones."""
        crra = 1 - self._aversion.theta
        return (
            float(crra[0]) if self._bidders is None else pd.Series(crra, self._labels, name="crra")
        )

    def summary(self) -> pd.DataFrame:
        """Return a row for each number of bidders, or each bidder.

        Beside ``crra`` and the columns of `FirstPriceFit`, ``invalid_crra`` counts bids that
        have no value because the paper's method put c at 1 or more. That method also gives
        the regression's ``std_error``, which ignores the noise in its regressors.
        """
        table = self._table(Flag.invalid_crra, (Flag.trimmed,))
        table.insert(0, "crra", self.crra)
        if self._aversion.std_error is not None:
            table.insert(1, "std_error", np.resize(self._aversion.std_error, len(table)))
        return table

    def __repr__(self) -> str:
        which = "crra" if self._bidders is None else "median crra"
        return f"{super().__repr__()[:-1]}, {which} {np.nanmedian(self.crra):.3f}>"

    def _run_checks(self) -> Iterator[Check]:
        return run_checks(self._bids, self._found, self._options)

    def _refitter(self, options: Options) -> Callable[[np.random.Generator], BidFit]:
        return partial(_refit, self._bids, self._bidders, options)

    def _coefficients(self) -> dict[str, float]:
        if self._bidders is None:
            return {"crra": self.crra}
        return {f"crra[{bidder}]": crra for bidder, crra in self.crra.items()}

    def _estimates(self) -> tuple[dict[str, Any], Mapping[Any, EstimatedDistribution]]:
        return self._coefficients(), {None: self.distribution, **self.distributions}

    def _measurement(self) -> Measurement:
        # A draw in which every c is invalid still counts, or intervals for c would be biased.
        if not has_spread(self._rows.values[~np.isnan(self._rows.values)]):
            return Measurement(self._coefficients(), {}, self._noun)
        return super()._measurement()


def _refit(
    bids: Bids, bidders: Lineups | None, options: Options, rng: np.random.Generator
) -> CrraFit:
    drawn = bids.resample(rng)
    return CrraFit(drawn, bidders, options, estimate(drawn, bidders, options, diagnose=False))
