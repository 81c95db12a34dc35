"""A fit whose values are reported by market size, or by bidder."""

from collections.abc import Mapping
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from auctionbook._errors import DataError
from auctionbook._types import Integers
from auctionbook.estimators.shared.options import Options
from auctionbook.estimators.shared.pseudo_values import Flag, PseudoValues
from auctionbook.estimators.shared.result import BidFit
from auctionbook.plots.results import plot_cdfs
from auctionbook.smoothing.distribution import EstimatedDistribution
from auctionbook.smoothing.samples import has_spread
from auctionbook.tables.bids import Bids

if TYPE_CHECKING:
    from matplotlib.axes import Axes


class UnitFit(BidFit):
    """Values by row, with a distribution for each unit: a number of bidders, or a bidder."""

    def __init__(
        self, bids: Bids, options: Options, rows: PseudoValues, bidders: list[Any] | None = None
    ) -> None:
        super().__init__(bids, options, rows)
        self._unit: Integers = bids.group
        self._labels = pd.Index(bidders or [], name="bidder")
        if bidders is None:
            sizes, self._unit = np.unique(bids.n_bidders[bids.auction], return_inverse=True)
            self._labels = pd.Index(sizes, name="n_bidders")

    @cached_property
    def distribution(self) -> EstimatedDistribution:
        """The distribution of all the values recovered."""
        values = self._rows.lots.remove(self._rows.values, self._bids.auction)
        if not has_spread(values[~np.isnan(values)]):
            raise DataError(
                "No values were recovered, so they have no distribution. See .summary()."
            )
        return EstimatedDistribution(values[~np.isnan(values)])

    @cached_property
    def distributions(self) -> Mapping[Any, EstimatedDistribution]:
        """The distribution of values for each row of `summary` that has any."""
        values = pd.Series(self._rows.lots.remove(self._rows.values, self._bids.auction))
        samples = {
            key: np.asarray(own.dropna(), float)
            for key, own in values.groupby(self._labels[self._unit])
        }
        return {key: EstimatedDistribution(own) for key, own in samples.items() if has_spread(own)}

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """Draw each of `distributions`. If the model is right, they coincide."""
        name = "{} bidders" if self._labels.name == "n_bidders" else "{}"
        named = {name.format(key): found for key, found in self.distributions.items()}
        return plot_cdfs(named, f"Estimated {self._noun}", ax)

    def _table(self, extra: Flag, unused: tuple[Flag, ...]) -> pd.DataFrame:
        """Count each unit's bids and flags."""
        made, rows = ~np.isnan(self._bids.bid), []
        for unit in range(len(self._labels)):
            own = self._unit == unit
            flagged = {extra.name: np.sum(self._rows.flags[own] == extra)}
            rows.append({"bids": made[own].sum(), **self._describe(own, unused), **flagged})
        return pd.DataFrame(rows, index=self._labels)
