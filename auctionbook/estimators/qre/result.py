"""What `fit_qre` returns."""

from collections.abc import Callable, Iterator
from functools import partial
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from auctionbook._types import Distribution
from auctionbook.estimators.qre.diagnostics import run_checks
from auctionbook.estimators.qre.estimate import Estimate, Settings, estimate
from auctionbook.estimators.qre.families import describe
from auctionbook.estimators.shared.checks import Check
from auctionbook.estimators.shared.fit import Fit
from auctionbook.inference.bootstrap import Measurement
from auctionbook.plots.results import plot_fitted_cdfs
from auctionbook.tables.bids import Bids

if TYPE_CHECKING:
    from matplotlib.axes import Axes


class QreFit(Fit):
    """A fitted logit equilibrium; in a procurement, read "costs" for "values"."""

    def __init__(self, bids: Bids, settings: Settings, found: Estimate) -> None:
        self._bids, self._settings, self._found = bids, settings, found

    @property
    def precision(self) -> float:
        """λ, per unit of utility."""
        return self._found.model.precision

    @property
    def crra(self) -> float:
        """The coefficient of risk aversion, as given or as estimated."""
        return self._found.model.crra

    @property
    def distribution(self) -> Distribution:
        """The distribution of values, as a frozen ``scipy.stats`` object."""
        return self._found.model.dist

    @property
    def parameters(self) -> "pd.Series[float]":
        """The precision, an estimated ``crra``, and the values' ends, moments and shapes."""
        aversion = {"crra": self.crra} if self._settings.crra is None else {}
        named = {"precision": self.precision, **aversion, **describe(self.distribution)}
        return pd.Series(named, name="estimate")

    @property
    def pseudo_values(self) -> "pd.Series[float]":
        """The mean value among those who make each bid. A noisy bid reveals no more."""
        bids, likelihood = self._bids, self._found.likelihood
        values = np.full(len(bids.bid), np.nan)
        for n, means in likelihood.mean_values(self._found.model, self._found.beliefs).items():
            rows = bids.contested_bids & (bids.n_bidders[bids.auction] == n)
            values[rows] = means[likelihood.grid.place(likelihood.sign * bids.bid[rows])]
        return pd.Series(values, index=bids.index.copy(), name="pseudo_value")

    def summary(self) -> pd.DataFrame:
        """Return a row for each number of bidders.

        ``bids`` are those made, and ``unused`` counts the rows that are blank, unopposed, or of
        too rare a size. Each size adds its ``log_likelihood``. ``misfit`` is the largest gap
        between the fitted and the observed cdf of bids.
        """
        bids, likelihood = self._bids, self._found.likelihood
        sizes = pd.Index(bids.n_bidders[bids.auction], name="n_bidders")
        rows = {"bids": ~np.isnan(bids.bid), "unused": self.pseudo_values.isna().to_numpy()}
        table = pd.DataFrame(rows).groupby(sizes).sum()
        shares = likelihood.log_shares(self._found.model, self._found.beliefs)
        table["log_likelihood"] = pd.Series({n: likelihood.counts[n] @ shares[n] for n in shares})
        table["misfit"] = pd.Series(self._found.misfits())
        return table

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """Draw the observed and the fitted cdf of bids for each number of bidders."""
        likelihood, order = self._found.likelihood, int(self._settings.sign)
        shares = {
            n: (likelihood.counts[n][::order] / likelihood.counts[n].sum(), np.exp(logs[::order]))
            for n, logs in likelihood.log_shares(self._found.model, self._found.beliefs).items()
        }
        return plot_fitted_cdfs(order * likelihood.grid.bids[::order], shares, ax)

    def __repr__(self) -> str:
        estimates = ", ".join(f"{name} {x:.4g}" for name, x in self.parameters.items())
        return f"<QreFit: {self.distribution.dist.name} family, {estimates}>"

    def _run_checks(self) -> Iterator[Check]:
        costs = np.asarray(self.pseudo_values, float) if self._settings.sign < 0 else None
        return run_checks(self._bids, self._found, costs)

    def _redrawer(self) -> Callable[[np.random.Generator], Fit]:
        return partial(_refit, self._bids, self._settings)

    def _measurement(self) -> Measurement:
        noun = "value" if self._settings.sign > 0 else "cost"
        return Measurement(self.parameters.to_dict(), {None: self.distribution}, noun)


def _refit(bids: Bids, settings: Settings, rng: np.random.Generator) -> QreFit:
    drawn = bids.resample(rng)
    return QreFit(drawn, settings, estimate(drawn, settings))
