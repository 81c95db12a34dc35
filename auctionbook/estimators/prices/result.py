"""What the estimators from prices return."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
from scipy import stats

from auctionbook._errors import DataError
from auctionbook._types import Distribution, Floats
from auctionbook.estimators.ascending.inversion import ranks_reached
from auctionbook.estimators.prices import diagnostics
from auctionbook.estimators.prices.regression import Estimate, Sample
from auctionbook.estimators.prices.shape_test import compare_with_dummies
from auctionbook.estimators.shared.checks import Check
from auctionbook.estimators.shared.data_checks import reach
from auctionbook.estimators.shared.fit import Fit
from auctionbook.inference.bootstrap import Measurement
from auctionbook.plots.results import plot_prices
from auctionbook.tables.formulas import Regressors
from auctionbook.theory.location_scale import FAMILIES, Rescaled
from auctionbook.theory.second_highest import moments

if TYPE_CHECKING:
    from matplotlib.axes import Axes


@dataclass(frozen=True)
class Model:
    """An estimator with its options filled in, and what describes its results."""

    estimate: Callable[[Sample], Estimate]
    name: str
    shape: tuple[Rescaled, Floats] | None  # a family, and its a(n) for each game
    formulas: tuple[Regressors, Regressors]
    index: pd.Index  # of the user's table
    procurement: bool = False
    symmetric: bool = False


class PriceFit(Fit):
    """The mean and standard deviation of values, from prices; in a procurement, of costs."""

    def __init__(self, sample: Sample, model: Model) -> None:
        self._sample, self._model, self._found = sample, model, model.estimate(sample)

    @property
    def location(self) -> "pd.Series[float]":
        """The coefficients of the mean value; NaN where one is not identified."""
        return self._part("location")

    @property
    def scale(self) -> "pd.Series[float]":
        """The coefficients of the values' standard deviation; NaN with a free shape."""
        return self._part("scale")

    @property
    def normalised(self) -> "pd.Series[float]":
        """With a free shape, equation 4's ``location``, ``scale`` and ``a``, as normalised.

        The mean scale across sales is 1. The first game's ``a`` is 0, or that of three bidders
        if ``symmetric``; neither is needed if the scale has a term that the location lacks.
        These numbers depend on those conventions, so read `summary` for what is identified.
        """
        if self._found.normalised is None:
            raise DataError("A known family needs no normalisation. Use .location and .scale.")
        return self._found.normalised.copy()

    @property
    def regression(self) -> Any:
        """The linear regression, as statsmodels' result; None for maximum likelihood."""
        return self._found.regression

    @property
    def distribution(self) -> Distribution:
        """The distribution of values for the average lot, whose regressors are their means."""
        return self._values(self._sample.location.mean(), self._sample.scale.mean())

    def distribution_at(self, lot: Any) -> Distribution:
        """Return the distribution of values for a lot: a dict or Series of its covariates."""
        if not hasattr(lot, "keys") or any(np.ndim(lot[name]) for name in list(lot.keys())):
            raise DataError("lot must give one value for each covariate, as in {'size': 3}.")
        row = pd.DataFrame([dict(lot)], index=[0])
        return self._values(*(formula.at(row).iloc[0] for formula in self._model.formulas))

    def summary(self) -> pd.DataFrame:
        """Return each coefficient's ``estimate``, ``std_error``, 95% interval, and ``identified``.

        The parts are ``location`` and ``scale``. A free shape adds a ``dummy`` for each game:
        the expected price when all covariates are zero or, if a formula has no intercept, for the
        average lot. If the scale has covariates, it also adds ``relative_scale``, their
        coefficients as shares of the mean scale. An estimate that rests on a single sale has no
        standard error.
        """
        table = self._found.table.copy()
        margin = stats.norm.ppf(0.975) * table["std_error"]
        table["lower"], table["upper"] = table["estimate"] - margin, table["estimate"] + margin
        return table.assign(identified=table["estimate"].notna())

    def shape_test(self, families: Sequence[Any] = tuple(FAMILIES)) -> pd.DataFrame:
        """Test each family's a(n) against a dummy for each number of bidders, unweighted.

        ``F``, on ``df`` and ``df_residual`` degrees of freedom, is the paper's test, and a small
        ``p_value`` rejects the family. It assumes that prices are equally noisy for all numbers
        of bidders, which they are not. ``robust_p_value``, from a score test, does not.

        Parameters
        ----------
        families
            Names or distributions; by default the five named ones.
        """
        sales = self._sample.sales
        if not sales.by_size or len(sales.games) < 3:
            raise DataError(
                "A shape can be tested only with three or more numbers of bidders, and no game=."
            )
        listed = families if isinstance(families, list | tuple) else [families]
        shapes = [moments(sales.games, one, lowest=self._model.procurement)[0] for one in listed]
        names = [
            one if isinstance(one, str) else f"distribution {i}" for i, one in enumerate(listed)
        ]
        rows = [compare_with_dummies(self._sample, a) for a in shapes]
        return pd.DataFrame(rows, index=pd.Index(names, name="family"))

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """Draw the mean price in each game, adjusted to the average lot, with the fit."""
        sales, found = self._sample.sales, self._found
        misses = np.bincount(sales.game, sales.price - found.fitted) / np.bincount(sales.game)
        fitted = pd.Series(found.average_lot, sales.games)
        return plot_prices(fitted + misses, fitted, ax)

    def __repr__(self) -> str:
        terms = [
            f"{len(part)} {name}"
            for name, part in [("location", self.location), ("scale", self.scale)]
        ]
        return (
            f"<PriceFit: {self._model.name}, {len(self._sample.sales.price):,} sales, "
            f"{' and '.join(terms)} terms; see .summary()>"
        )

    def _part(self, name: str) -> "pd.Series[float]":
        table = self._found.table
        own = table["estimate"][table.index.get_level_values("part") == name]
        return pd.Series(own.to_numpy(), getattr(self._sample, name).columns, name=name, copy=True)

    def _values(self, location: "pd.Series[float]", scale: "pd.Series[float]") -> Rescaled:
        if self._model.shape is None:
            raise DataError(
                "With a free shape, the values' distribution is not estimated. Pass family=."
            )
        if not (spread := float(self.scale @ scale)) > 0:
            raise DataError(
                f"The fitted standard deviation for this lot is {spread:.3g}, so there is no such "
                "distribution. Look for a binding reserve, or simplify scale=."
            )
        low, high = self._reached
        seen = (1 - high, 1 - low) if self._model.procurement else (low, high)
        values = self._model.shape[0].then(float(self.location @ location), spread)
        return replace(values, seen_ranks=seen)

    def _run_checks(self) -> Iterator[Check]:
        sample, model = self._sample, self._model
        if model.shape is None:
            yield diagnostics.about_a_free_shape(sample, self.normalised, model.procurement)
        else:
            yield from diagnostics.about_a_family(sample, self.scale, model.shape[1])
            yield reach(self._reached[0])
        yield from diagnostics.about_the_sales(sample, model.index, self._found, model.symmetric)

    @property
    def _reached(self) -> tuple[float, float]:
        """Return the ranks, as a sale, beyond which only the family speaks."""
        return ranks_reached(self._sample.sales.n_bidders)

    def _redrawer(self) -> Callable[[np.random.Generator], Fit]:
        return partial(_refit, self._sample, self._model)

    def _measurement(self) -> Measurement:
        estimates = self._found.table["estimate"]
        parameters = {
            f"{part}[{term}]": x for (part, term), x in zip(estimates.index, estimates, strict=True)
        }
        exists = self.scale @ self._sample.scale.mean() > 0
        noun = "cost" if self._model.procurement else "value"
        return Measurement(parameters, {None: self.distribution} if exists else {}, noun)


def _refit(sample: Sample, model: Model, rng: np.random.Generator) -> PriceFit:
    return PriceFit(sample.take(sample.sales.draw(rng)), model)
