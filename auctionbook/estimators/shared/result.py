"""What every fit that recovers a value from a bid offers."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from auctionbook._errors import DataError
from auctionbook._types import Seed
from auctionbook.estimators.shared.options import Options
from auctionbook.estimators.shared.rows import Flag, Rows
from auctionbook.inference.bootstrap import Bootstrap, Measurement, run_bootstrap
from auctionbook.inference.replication import as_row
from auctionbook.smoothing.distribution import EstimatedDistribution
from auctionbook.tables.bids import Bids


class BidFit(ABC):
    """Values by row, and the bootstrap. Each model adds its distributions."""

    def __init__(self, bids: Bids, options: Options, rows: Rows) -> None:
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

    def bootstrap(
        self,
        *,
        draws: int = 200,
        rng: Seed = None,
        level: float = 0.95,
        n_jobs: int = 1,
        statistic: Callable[[Any], Any] | None = None,
        progress: bool = True,
    ) -> Bootstrap:
        """Redraw whole auctions and repeat every stage of the estimator.

        Auctions are redrawn separately for each number or line-up of potential bidders,
        and the average lot stays the original sample's.

        Resampling cannot see smoothing bias, so where the default method chooses its own
        bandwidths, each draw chooses them again and then narrows them to 0.43 of that.
        Intervals are wider for it, and cover more often. They can be lopsided about the
        estimate, which suggests that smoothing has moved it.

        Parameters
        ----------
        draws
            The number of resamples.
        rng
            A seed or a Generator.
        level
            The coverage that intervals and bands aim at.
        n_jobs
            The number of processes; -1 for all cores. It does not change the result.
        statistic
            A function of a fit that returns a number, or a dict or Series of them, to
            report beside the medians of values and margins, the screened shares and the
            coefficients.
        progress
            Whether to show a progress bar.

        Examples
        --------
        >>> from scipy import stats
        >>> import auctionbook as ab
        >>> bids = ab.simulate.first_price(stats.uniform(), n_auctions=500, n_bidders=3, rng=0)
        >>> boot = ab.fit_first_price(bids).bootstrap(
        ...     draws=40,
        ...     rng=1,
        ...     statistic=lambda fit: {"revenue": ab.revenue(fit.distribution, 3)},
        ...     progress=False,
        ... )
        >>> boot.summary().index.tolist()
        ['median_value', 'median_margin', 'median_margin[3]', 'revenue']
        """
        options = replace(self._options, undersmooth=True, average_reserve=self._rows.lots.reserve)
        refit = self._refitter(options)
        return run_bootstrap(
            self._measure(statistic),
            lambda stream: refit(stream)._measure(statistic),
            draws=draws,
            rng=rng,
            level=level,
            n_jobs=n_jobs,
            progress=progress,
        )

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

    def _measure(self, statistic: Callable[[Any], Any] | None) -> Measurement:
        own, distributions = self._estimates()
        parameters: dict[Any, Any] = {
            f"median_{self._noun}": known_median(distributions[None]),
            "median_margin": self.margins.median(),
            **own,
            **self.coefficients.to_dict(),
        }
        if statistic is not None:
            extra = as_row(statistic(self), "statistic")
            if taken := sorted(extra.keys() & parameters.keys()):
                raise DataError(
                    f"The summary has rows named {taken} already. Rename them in statistic."
                )
            parameters.update(extra)
        return Measurement(parameters, distributions, self._noun)

    def _by_row(self, values: Any, name: str) -> "pd.Series[Any]":
        return pd.Series(values, index=self._bids.index.copy(), name=name, copy=True)

    def _describe(self, rows: Any, unused: tuple[Flag, ...] = ()) -> dict[str, Any]:
        """Return the median margin and the count of each flag, among some rows."""
        counts = np.bincount(self._rows.flags[rows], minlength=len(Flag))
        unused += (Flag.none,) if self._options.sign < 0 else (Flag.none, Flag.negative_cost)
        margins = self.margins[rows].dropna()
        return {
            "median_margin": margins.median(),
            **{flag.name: counts[flag] for flag in Flag if flag not in unused},
        }


def known_median(distribution: EstimatedDistribution) -> float:
    """Return the median, or NaN if a reserve hides it."""
    median, (lower, upper) = float(distribution.ppf(0.5)), distribution.known_range
    return median if lower < median < upper else np.nan
