"""What every result offers: its checks, and the bootstrap."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable
from dataclasses import replace
from functools import cached_property
from typing import Any, Self

import numpy as np
import pandas as pd

from auctionbook._errors import DataError, warn
from auctionbook._types import Seed
from auctionbook.estimators.shared.checks import Check, as_table, combine
from auctionbook.estimators.shared.data_checks import overfitted, regression_size
from auctionbook.inference.bootstrap import Bootstrap, Measurement, run_bootstrap
from auctionbook.inference.replication import as_row
from auctionbook.tables.bids import Bids


class Fit(ABC):
    """A fit that can be checked, and repeated on redrawn auctions."""

    def checks(self) -> pd.DataFrame:
        """Return each restriction of the model, and each doubt about the data, with a verdict.

        Every check that is ``"doubtful"`` or ``"rejected"`` warned when the fit was made, with
        its name in the warning's ``check``. The others are ``"passed"`` or ``"untested"``.

        Returns
        -------
        pandas.DataFrame
            By the check's name: ``verdict``, ``statistic``, ``p_value`` and ``message``.

        Examples
        --------
        >>> from scipy import stats
        >>> import auctionbook as ab
        >>> bids = ab.simulate.first_price(stats.uniform(), n_auctions=500, n_bidders=3, rng=0)
        >>> verdicts = ab.fit_first_price(bids).checks()["verdict"]
        >>> verdicts[["independence", "private_values"]].tolist()
        ['passed', 'untested']
        """
        return as_table(self._checks)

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

        Auctions are redrawn separately for each known number or line-up of potential
        bidders, and the average lot stays the original sample's.

        Resampling cannot see smoothing bias, so where the default method chooses how much to
        smooth, each draw chooses again and then smooths less. Bandwidths are narrowed to 0.43
        of the choice, and the roughness of `fit_first_price`'s series is tripled.
        Intervals are wider for it, and cover more often. They can be lopsided about the
        estimate, which suggests that smoothing has moved it. `fit_unknown_n` instead refits
        random halves of the auctions, smoothing less only for bands, and `fit_learning`
        redraws rounds.

        If the covariates have more coefficients than the square root of the number of bids or
        prices, intervals would miss too often. They are then NaN, with a warning.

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
            Inside ``joblib.parallel_config(backend="dask")`` the whole cluster is used instead.
        statistic
            A function of a fit that returns a number, or a dict or Series of them, to
            report beside the model's own parameters.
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
        refit = self._redrawer()
        return run_bootstrap(
            self._measure(statistic),
            lambda stream: refit(stream)._measure(statistic),
            draws=draws,
            rng=rng,
            level=level,
            n_jobs=n_jobs,
            progress=progress,
            believable=self._intervals_hold(),
        )

    def _regressed(self) -> Bids | None:
        """Return the amounts whose spread the regression on covariates shrinks, if any."""
        return None

    def _intervals_hold(self) -> bool:
        """Warn if the covariates have so many coefficients that intervals would miss."""
        if (bids := self._regressed()) is None:
            return True
        coefficients, _, amounts = regression_size(bids)
        if fail := overfitted(coefficients, amounts):
            warn(
                "many_coefficients",
                f"With {coefficients:,} coefficients for {amounts:,} bids or prices, intervals "
                f"would miss too often, so they are NaN. Use at most {int(amounts**0.5)}.",
            )
        return not fail

    @abstractmethod
    def _run_checks(self) -> Iterable[Check]:
        """Yield the findings. Several may share a name."""

    @cached_property
    def _checks(self) -> list[Check]:
        return combine(self._run_checks())

    def _with_warnings(self) -> Self:
        """Warn of each failed check. The public functions end with this; resamples skip it."""
        for check in self._checks:
            if check.failed:
                warn(check.name, check.message)
        return self

    @abstractmethod
    def _redrawer(self) -> Callable[[np.random.Generator], "Fit"]:
        """Return a function that resamples the auctions and fits them."""

    @abstractmethod
    def _measurement(self) -> Measurement:
        """Return the parameters and distributions that get intervals."""

    def _measure(self, statistic: Callable[[Any], Any] | None) -> Measurement:
        own = self._measurement()
        extra = {} if statistic is None else as_row(statistic(self), "statistic")
        if taken := sorted(extra.keys() & own.parameters.keys()):
            raise DataError(
                f"The summary has rows named {taken} already. Rename them in statistic."
            )
        return replace(own, parameters={**own.parameters, **extra})
