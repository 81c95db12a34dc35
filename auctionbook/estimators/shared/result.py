"""What every fit that recovers a value from a bid offers."""

from abc import abstractmethod
from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from auctionbook._types import Distribution
from auctionbook.estimators.shared.fit import Fit
from auctionbook.estimators.shared.options import Options
from auctionbook.estimators.shared.pseudo_values import Flag, PseudoValues
from auctionbook.inference.bootstrap import Measurement
from auctionbook.smoothing.distribution import EstimatedDistribution
from auctionbook.tables.bids import Bids


class BidFit(Fit):
    """Values by row, and the bootstrap. Each model adds its distributions."""

    _undersmooth = 2  # steps, in bootstrap draws

    def __init__(self, bids: Bids, options: Options, rows: PseudoValues) -> None:
        self._bids, self._options, self._rows = bids, options, rows
        self._noun = "value" if options.sign > 0 else "cost"

    @property
    def pseudo_values(self) -> "pd.Series[float]":
        """The value behind each bid, on the input's index and in its units, or NaN."""
        return self._by_row(self._rows.values, "pseudo_value")

    @property
    def margins(self) -> "pd.Series[float]":
        """Each bid's (value − bid) / value; in a procurement, (bid − cost) / bid."""
        bid, value = self._bids.bid, self._rows.values
        base = value if self._options.sign > 0 else bid
        return self._by_row(np.abs(value - bid) / np.where(base > 0, base, np.nan), "margin")

    @property
    def flags(self) -> "pd.Series[str]":
        """For each row, the column of `summary` that counts it as a problem, or ``""``."""
        names = np.array([flag.name if flag else "" for flag in Flag])
        return self._by_row(names[self._rows.flags], "flag")

    @property
    def coefficients(self) -> "pd.Series[float]":
        """The covariates' effects on log values or, if additive, on values."""
        return self._rows.lots.coefficients.copy()

    @property
    def lot_effects(self) -> "pd.Series[float]":
        """For each row, its lot's worth over the average lot's; if additive, less it."""
        return self._by_row(self._rows.lots.effect[self._bids.auction], "lot_effect")

    def __repr__(self) -> str:
        game = "sales" if self._options.sign > 0 else "procurements"
        return (
            f"<{type(self).__name__}: {self._noun}s for {np.isfinite(self._rows.values).sum():,} "
            f"of {self._bids.n_bids.sum():,} bids in {len(self._bids.n_bidders):,} {game}, "
            f"method {self._options.method!r}, median margin {self.margins.median():.1%}>"
        )

    @abstractmethod
    def _refitter(self, options: Options) -> Callable[[np.random.Generator], "BidFit"]:
        """Return a function that resamples the auctions and fits them."""

    @abstractmethod
    def _estimates(self) -> tuple[dict[str, Any], Mapping[Any, EstimatedDistribution]]:
        """Return the model's own parameters, and its distributions; the pooled one is None."""

    def _regressed(self) -> Bids:
        return self._bids

    def _redrawer(self) -> Callable[[np.random.Generator], Fit]:
        options = replace(
            self._options,
            undersmooth=self._undersmooth,
            average_reserve=self._rows.lots.reserve,
            correct_lots=self._rows.is_corrected,
        )
        return self._refitter(options)

    def _measurement(self) -> Measurement:
        own, distributions = self._estimates()
        parameters: dict[Any, Any] = {
            f"median_{self._noun}": known_median(distributions[None]),
            "median_margin": self.margins.median(),
            **own,
            **self.coefficients.to_dict(),
        }
        return Measurement(parameters, distributions, self._noun)

    def _by_row(self, values: Any, name: str) -> "pd.Series[Any]":
        return pd.Series(values, index=self._bids.index.copy(), name=name, copy=True)

    def _describe(self, rows: Any, unused: tuple[Flag, ...] = ()) -> dict[str, Any]:
        """Return the median margin and the count of each flag, among some rows."""
        counts = np.bincount(self._rows.flags[rows], minlength=len(Flag))
        unused += (Flag.none, Flag.no_history, Flag.invalid_crra)
        unused += () if self._options.sign < 0 else (Flag.negative_cost,)
        margins = self.margins[rows].dropna()
        return {
            "median_margin": margins.median(),
            **{flag.name: counts[flag] for flag in Flag if flag not in unused},
        }


def known_median(distribution: Distribution) -> float:
    """Return the median, or NaN if a reserve hides it."""
    median = float(distribution.ppf(0.5))
    lower, upper = getattr(distribution, "known_range", (-np.inf, np.inf))
    return median if lower < median < upper else np.nan
