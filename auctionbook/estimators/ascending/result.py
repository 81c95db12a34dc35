"""What `fit_ascending` returns."""

from collections.abc import Callable, Iterator, Mapping
from functools import cached_property, partial
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
from scipy import stats

from auctionbook._errors import DataError
from auctionbook._types import Heterogeneity
from auctionbook.estimators.ascending.diagnostics import about_prices
from auctionbook.estimators.ascending.equality import FEWEST_TESTED, equal_across_sizes
from auctionbook.estimators.ascending.groups import invert_group_prices
from auctionbook.estimators.ascending.inversion import FEWEST_SALES, ValueQuantiles, invert_prices
from auctionbook.estimators.shared.checks import Check, by_p_value, doubtful_if, untested
from auctionbook.estimators.shared.data_checks import noise_from_covariates, reach
from auctionbook.estimators.shared.fit import Fit
from auctionbook.estimators.shared.lot_effects import fit_lot_effects
from auctionbook.estimators.shared.model_checks import values_differ
from auctionbook.estimators.shared.result import known_median
from auctionbook.estimators.shared.screening import value_distribution
from auctionbook.inference.bootstrap import Measurement
from auctionbook.plots.results import plot_cdfs
from auctionbook.smoothing.distribution import EstimatedDistribution
from auctionbook.tables.ascending import Ascending
from auctionbook.tables.bids import Bids

if TYPE_CHECKING:
    from matplotlib.axes import Axes


class AscendingFit(Fit):
    """Values from ascending auctions, for the average lot; in a procurement, read "costs"."""

    def __init__(self, table: Ascending, sign: float, heterogeneity: Heterogeneity) -> None:
        self._table, self._sign, self._heterogeneity = table, sign, heterogeneity
        self._noun, sizes = "value" if sign > 0 else "cost", table.sales.n_bidders
        lineup = np.unique(table.counts, axis=0, return_inverse=True)[1].ravel()
        self._lots = fit_lot_effects(table.as_bids(), lineup, heterogeneity, None)
        self._prices = sign * self._lots.remove(table.sales.price, np.arange(len(sizes)))
        self._reserve = None if table.reserve is None else sign * table.reserve
        pooled = invert_prices(self._prices, sizes, self._reserve)
        if pooled is None:
            raise DataError(
                f"At least {FEWEST_SALES} prices must differ, and beat any reserve. "
                "Supply more sales."
            )
        self._pooled, self._parts = pooled, dict[Any, ValueQuantiles | None]()
        if table.labels is None:
            for n in table.sales.games.tolist():
                self._parts[n] = invert_prices(
                    self._prices[sizes == n], sizes[sizes == n], self._reserve
                )
        else:
            self._parts |= zip(
                table.labels,
                invert_group_prices(self._prices, table.counts, table.winner),
                strict=True,
            )

    @cached_property
    def distribution(self) -> EstimatedDistribution:
        """The distribution of values, pooled over numbers of bidders, and over any groups."""
        if self._table.labels is None:
            return self._pooled.distribution(self._sign, self._table.reserve)
        ranks = (np.arange(self._pooled.size) + 0.5) / self._pooled.size
        values = np.concatenate([part.ppf(ranks) for part in self._parts.values() if part])
        weights = np.repeat(self._table.counts.sum(axis=0), len(ranks))
        reached = [part.seen for part in self._parts.values() if part]
        low, high = np.average(reached, axis=0, weights=self._table.counts.sum(axis=0))
        return value_distribution(values, self._sign, None, 0.0, weights, seen=(low, high))

    @cached_property
    def distributions(self) -> Mapping[Any, EstimatedDistribution]:
        """The distribution of values for each number of bidders or, with ``by``, each group."""
        return {
            k: part.distribution(self._sign, self._table.reserve)
            for k, part in self._parts.items()
            if part
        }

    @property
    def coefficients(self) -> "pd.Series[float]":
        """The covariates' effects on log values or, if additive, on values."""
        return self._lots.coefficients.copy()

    def summary(self) -> pd.DataFrame:
        """Return a row for each key of `distributions`, and for numbers too rare to have one.

        Prices reveal the values between the probabilities ``seen_from`` and ``seen_to``. Beyond
        them a distribution is mostly a straight-line guess. ``sales`` counts a group's wins.
        """
        table, rows = self._table, []
        sales = np.bincount(table.sales.game if table.labels is None else table.winner)
        for count, (key, part) in zip(sales, self._parts.items(), strict=True):
            rows.append({"sales": count, "median": np.nan})
            if part:
                seen = part.screened + (1 - part.screened) * np.array(part.seen)
                ends = seen if self._sign > 0 else 1 - seen[::-1]
                rows[-1] |= {
                    "median": known_median(self.distributions[key]),
                    "seen_from": ends[0],
                    "seen_to": ends[1],
                }
                rows[-1] |= {} if table.reserve is None else {"screened_share": part.screened}
        name = "n_bidders" if table.labels is None else "group"
        return pd.DataFrame(rows, index=pd.Index(list(self._parts), name=name))

    def tests(self) -> pd.DataFrame:
        """Test that values are the same for every number of bidders that has 20 sales.

        The chi-square ``statistic`` compares counts of prices between their quartiles. It
        takes the covariates' effects as known.
        """
        statistic, df = equal_across_sizes(self._prices, self._table.sales.n_bidders, self._reserve)
        if not df or self._table.labels is not None:
            raise DataError(
                "The test needs symmetric bidders, and two numbers of them with "
                f"{FEWEST_TESTED} sales each."
            )
        row = {"statistic": statistic, "df": df, "p_value": stats.chi2.sf(statistic, df)}
        return pd.DataFrame(row, index=pd.Index(["same_values"], name="hypothesis"))

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """Draw each of `distributions`."""
        name = "{} bidders" if self._table.labels is None else "{}"
        named = {name.format(key): found for key, found in self.distributions.items()}
        return plot_cdfs(named or {"all": self.distribution}, f"Estimated {self._noun}", ax)

    def __repr__(self) -> str:
        median = self.distribution.ppf(0.5)
        return f"<AscendingFit: {len(self._prices):,} prices, median {self._noun} {median:.4g}>"

    def _run_checks(self) -> Iterator[Check]:
        yield from about_prices(self._table, self._prices, self._sign)
        rare = [key for key, part in self._parts.items() if part is None]
        yield doubtful_if(
            rare,
            "too_few",
            f"Too few sales have n_bidders = {rare} for distributions of their own. They are "
            "pooled.",
        )
        try:
            statistic, df, _ = self.tests().iloc[0]
            statistic /= noise_from_covariates(self._table.as_bids())
            p_value = float(stats.chi2.sf(statistic, df))
            yield by_p_value("same_values", values_differ(p_value), statistic, p_value)
        except DataError as error:
            yield untested("same_values", str(error))
        parts = [self._pooled] if self._table.labels is None else self._parts.values()
        yield reach(max(part.seen[0] for part in parts if part))

    def _regressed(self) -> Bids:
        return self._table.as_bids()

    def _redrawer(self) -> Callable[[np.random.Generator], Fit]:
        return partial(_refit, self._table, self._sign, self._heterogeneity)

    def _measurement(self) -> Measurement:
        medians = {
            f"median_{self._noun}[{k}]": known_median(d) for k, d in self.distributions.items()
        }
        parameters: dict[Any, float] = {
            f"median_{self._noun}": known_median(self.distribution),
            **medians,
            **self.coefficients.to_dict(),
        }
        return Measurement(parameters, {None: self.distribution, **self.distributions}, self._noun)


def _refit(
    table: Ascending, sign: float, heterogeneity: Heterogeneity, rng: np.random.Generator
) -> AscendingFit:
    return AscendingFit(table.resample(rng), sign, heterogeneity)
