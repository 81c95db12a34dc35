"""What `fit_first_price` returns."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from auctionbook._errors import DataError
from auctionbook._types import Floats, Seed
from auctionbook.estimators.first_price.estimate import (
    Estimate,
    Flag,
    GameEstimate,
    Options,
    estimate,
    rival_correlation,
)
from auctionbook.inference.bootstrap import Bootstrap, Measurement, run_bootstrap
from auctionbook.inference.replication import as_row
from auctionbook.plots.results import plot_inverse_bids
from auctionbook.smoothing.distribution import EstimatedDistribution
from auctionbook.tables.bids import Bids

if TYPE_CHECKING:
    from matplotlib.axes import Axes

Statistic = Callable[["FirstPriceFit"], Any]


class FirstPriceFit:
    """Values recovered from first-price bids; in a procurement, read "costs" throughout.

    With covariates, distributions are for the average lot: the one whose regressors
    equal their means across auctions.
    """

    def __init__(self, bids: Bids, options: Options, found: Estimate) -> None:
        self._bids, self._options, self._found = bids, options, found
        self._noun = "value" if options.sign > 0 else "cost"

    @property
    def pseudo_values(self) -> "pd.Series[float]":
        """The value behind each bid, on the input's index and in its units, or NaN."""
        return self._by_row(self._found.values, "pseudo_value")

    @property
    def margins(self) -> "pd.Series[float]":
        """Each bid's (value − bid) / value; in a procurement, (bid − cost) / bid."""
        bid, value = self._bids.bid, self._found.values
        base = value if self._options.sign > 0 else bid
        return self._by_row(np.abs(value - bid) / np.where(base > 0, base, np.nan), "margin")

    @property
    def flags(self) -> "pd.Series[str]":
        """For each row, the column of `summary` that counts it as a problem, or ``""``."""
        names = np.array([flag.name if flag else "" for flag in Flag])
        return self._by_row(names[self._found.flags], "flag")

    @property
    def coefficients(self) -> "pd.Series[float]":
        """The covariates' effects on log values or, if additive, on values."""
        return self._found.lots.coefficients.copy()

    @property
    def lot_effects(self) -> "pd.Series[float]":
        """For each row, its lot's worth over the average lot's; if additive, less it."""
        return self._by_row(self._found.lots.effect[self._bids.auction], "lot_effect")

    @property
    def screened_share(self) -> float:
        """The share of potential bidders whom the reserve keeps out; 0 without one."""
        return _screened_share(self._found.games.values())

    @cached_property
    def distribution(self) -> EstimatedDistribution:
        """The distribution of values, pooled over numbers of bidders.

        Screened-out bidders are placed at the reserve, so that a sale's ``cdf(reserve)``
        is `screened_share`. A trimmed bid counts as the nearest untrimmed one.
        """
        return self._distribution(list(self._found.games.values()))

    @cached_property
    def distributions(self) -> Mapping[int, EstimatedDistribution]:
        """The distribution of values for each number of bidders."""
        if len(self._found.games) == 1:
            return dict.fromkeys(self._found.games, self.distribution)
        return {n: self._distribution([game]) for n, game in self._found.games.items()}

    def summary(self) -> pd.DataFrame:
        """Return a row for each number of bidders, and one for ``"all"``.

        The columns count ``auctions`` and ``bids``, and give the ``median_margin``. Rows
        without a value are counted by reason: ``single_bid`` (no rival), ``blank_bid``,
        ``too_few`` (too little data with that number of bidders) and ``trimmed``.
        An ``outlier`` lies far beyond all other bids, and gets the markdown of the nearest
        of them. A procurement adds ``negative_cost``, and a reserve ``screened_share``.

        Two columns test the model. ``rival_correlation``, between the ranks of bids in one
        auction, should be near 0. ``non_monotone``, for the default method, is true if no
        increasing curve stays within three standard errors of the implied values.
        """
        bids, games, margins = self._bids, self._found.games, self.margins
        flags = [f for f in Flag if f and (f != Flag.negative_cost or self._options.sign < 0)]
        table: dict[int | str, dict[str, Any]] = {}
        for n in [*np.unique(bids.n_bidders).tolist(), "all"]:
            auctions = np.ones(len(bids.n_bidders), bool) if n == "all" else bids.n_bidders == n
            rows = auctions[bids.auction]
            counts = np.bincount(self._found.flags[rows], minlength=len(Flag))
            covered = [game for size, game in games.items() if n in (size, "all")]
            table[n] = {
                "auctions": auctions.sum(),
                "bids": bids.n_bids[auctions].sum(),
                "median_margin": _median(margins.to_numpy()[rows]),
                **{flag.name: counts[flag] for flag in flags},
            }
            if bids.reserve is not None:
                table[n]["screened_share"] = _screened_share(covered) if covered else np.nan
            table[n]["rival_correlation"] = rival_correlation(covered)[0] if covered else np.nan
            if self._options.method == "quantile":
                table[n]["non_monotone"] = any(game.non_monotone for game in covered)
        return pd.DataFrame(list(table.values()), index=pd.Index(list(table), name="n_bidders"))

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """Draw value against bid for each number of bidders, over the middle 98% of bids."""
        sign = self._options.sign
        curves = {n: (sign * g.bids, sign * g.values) for n, g in self._found.games.items()}
        lot = "" if self._bids.covariates is None else ", average lot"
        return plot_inverse_bids(curves, f"Bid{lot}", f"Estimated {self._noun}{lot}", ax)

    def bootstrap(
        self,
        *,
        draws: int = 200,
        rng: Seed = None,
        level: float = 0.95,
        n_jobs: int = 1,
        statistic: Statistic | None = None,
        progress: bool = True,
    ) -> Bootstrap:
        """Redraw whole auctions and repeat every stage of the estimator.

        Auctions are redrawn separately for each number of bidders, and the average lot
        stays the original sample's. Resampling cannot see smoothing bias, so where the
        default method chooses its own bandwidths, each draw chooses them again and then
        narrows them to 0.43 of that. Intervals are wider for it, and cover more often.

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
            report beside the median value, the median margins, the screened share and
            the coefficients.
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
        bids, reserve = self._bids, self._found.lots.reserve
        options = replace(self._options, undersmooth=True, average_reserve=reserve)

        def redraw(rng: np.random.Generator) -> Measurement:
            drawn = bids.resample(rng)
            return FirstPriceFit(drawn, options, estimate(drawn, options))._measure(statistic)

        return run_bootstrap(
            self._measure(statistic),
            redraw,
            draws=draws,
            rng=rng,
            level=level,
            n_jobs=n_jobs,
            progress=progress,
        )

    def __repr__(self) -> str:
        game = "sales" if self._options.sign > 0 else "procurements"
        return (
            f"<FirstPriceFit: {self._noun}s for {np.isfinite(self._found.values).sum():,} of "
            f"{self._bids.n_bids.sum():,} bids in {len(self._bids.n_bidders):,} {game}, "
            f"method {self._options.method!r}, median margin {self.margins.median():.1%}>"
        )

    def _by_row(self, values: Any, name: str) -> "pd.Series[Any]":
        return pd.Series(values, index=self._bids.index.copy(), name=name, copy=True)

    def _distribution(self, games: list[GameEstimate]) -> EstimatedDistribution:
        values = np.concatenate([_untrimmed_values(game) for game in games])
        if self._found.lots.reserve is None:
            return EstimatedDistribution(self._options.sign * values)
        reserve, share = self._options.sign * self._found.lots.reserve, _screened_share(games)
        values = np.maximum(values, reserve)
        if self._options.sign > 0:
            return EstimatedDistribution(values, censored_below=(reserve, share))
        return EstimatedDistribution(-values, censored_above=(-reserve, share))

    def _measure(self, statistic: Statistic | None) -> Measurement:
        margins, n_by_row = (
            self.margins.to_numpy(),
            self._bids.n_bidders[self._bids.auction],
        )
        median = self.distribution.ppf(0.5) if self.screened_share < 0.5 else np.nan
        parameters = {f"median_{self._noun}": median, "median_margin": _median(margins)}
        for n in self._found.games:
            parameters[f"median_margin[{n}]"] = _median(margins[n_by_row == n])
        if self._bids.reserve is not None:
            parameters["screened_share"] = self.screened_share
        parameters.update(zip(self.coefficients.index, self.coefficients, strict=True))
        if statistic is not None:
            extra = as_row(statistic(self), "statistic")
            if taken := sorted(extra.keys() & parameters.keys()):
                raise DataError(
                    f"The summary has rows named {taken} already. Rename them in statistic."
                )
            parameters.update(extra)
        distributions: dict[Any, Any] = {None: self.distribution, **self.distributions}
        return Measurement(parameters, distributions, self._noun)


def _median(values: Any) -> float:
    known = values[~np.isnan(values)]
    return float(np.median(known)) if len(known) else np.nan


def _screened_share(games: Iterable[GameEstimate]) -> float:
    bids, shares = np.array([(len(game.bids), game.screened_share) for game in games]).T
    return float(np.average(shares, weights=bids / (1 - shares)))


def _untrimmed_values(game: GameEstimate) -> Floats:
    """Keep trimmed bids' places in the distribution, so that its middle is unbiased."""
    kept = ~np.isnan(game.values)
    if kept.all():
        return game.values
    low = game.bids < game.bids[kept].min()
    ends = np.where(low, np.nanmin(game.values), np.nanmax(game.values))
    return np.where(kept, game.values, ends)
