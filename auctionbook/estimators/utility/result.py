"""What `fit_utility` returns."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import cached_property, partial
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from auctionbook._errors import DataError, warn
from auctionbook._options import check_count
from auctionbook._types import Floats, Seed
from auctionbook.estimators.ascending.result import AscendingFit
from auctionbook.estimators.shared.checks import Check, as_table, combine
from auctionbook.estimators.shared.fit import Fit
from auctionbook.estimators.utility.curves import Curve
from auctionbook.estimators.utility.diagnostics import from_tests, run_checks
from auctionbook.estimators.utility.estimate import Estimate
from auctionbook.estimators.utility.hypotheses import run_tests
from auctionbook.inference.bootstrap import Measurement
from auctionbook.plots.results import plot_utilities
from auctionbook.smoothing.distribution import EstimatedDistribution
from auctionbook.tables.bids import Bids

if TYPE_CHECKING:
    from matplotlib.axes import Axes


class UtilityFit(Fit):
    """Bidders' utility of a gain: value less bid or, in a procurement, bid less cost."""

    def __init__(self, found: Estimate) -> None:
        self._found, self._labels = found, found.sample.lineups.labels
        groups = np.unique(found.pairs.table["group"]).tolist() if found.separate else [None]
        self._fits = {group: found.parametric(found.select(group)) for group in groups}
        self._curves: dict[tuple[int | None, int | None], Curve | None] = {}

    @property
    def crra(self) -> Any:
        """The c of U(x) = x^(1-c): a number, or a Series if groups have their own utility."""
        return self._parameter("crra")

    @property
    def cara(self) -> Any:
        """The a of U(x) = 1 - exp(-a x), per unit of money; NaN if bids exceed values."""
        return self._parameter("cara")

    @property
    def pairs(self) -> pd.DataFrame:
        """The evidence: by ``n_bidders`` and ``rank``, each ``gain`` and neutral ``markdown``."""
        table = self._found.pairs.table.drop(columns=["cell", "weight"])
        if self._found.sample.ascending.labels is None:
            return table.drop(columns="group")
        return table.assign(group=pd.Index(self._labels)[table["group"]])

    @property
    def pseudo_values(self) -> "pd.Series[float]":
        """The value that shares each sealed bid's rank; NaN for a bid that was not used."""
        index = self._found.sample.sealed.index.copy()
        return pd.Series(self._found.pairs.values, index, name="pseudo_value", copy=True)

    @cached_property
    def distribution(self) -> EstimatedDistribution:
        """The values that ascending prices imply, pooled, for the average sealed-bid lot."""
        sample, options = self._found.sample, self._found.options
        return AscendingFit(sample.ascending, options.sign, options.heterogeneity).distribution

    def utility(self, x: ArrayLike, *, group: Any = None, n_bidders: int | None = None) -> Any:
        """Return U at these gains, without a functional form.

        It is 0 at 0, and 1 at `largest_gain`. Beyond that it warns, and extends λ in a straight
        line.

        Parameters
        ----------
        x
            Gains, in money, from zero up.
        group
            Whose utility, if groups have their own.
        n_bidders
            Use only the auctions with this many bidders. The scale is then that curve's own.
        """
        curve = self._curve(group, n_bidders)
        return curve.utility(_gains(x, curve))[()]

    def ratio(self, x: ArrayLike, *, group: Any = None, n_bidders: int | None = None) -> Any:
        """Return λ = U / U' at these gains. The parameters are those of `utility`."""
        curve = self._curve(group, n_bidders)
        return curve.ratio(_gains(x, curve))[()]

    def largest_gain(self, *, group: Any = None, n_bidders: int | None = None) -> float:
        """Return the gain up to which the data trace the utility function."""
        return float(self._curve(group, n_bidders).gains[-1])

    def summary(self) -> pd.DataFrame:
        """Return a row for each number of bidders, or each group, and one for ``"all"``.

        ``bids`` counts the sealed bids, and ``unused`` those that were trimmed or had too few
        ascending auctions to match. Beside ``crra`` and ``cara``, each ``misfit`` is the root mean
        square of the gains that the form leaves unexplained, as a share of the gains, and
        ``better`` names the smaller. The paper's method adds Proposition 2's ``std_error``, which
        is far too small: use ``bootstrap``.
        """
        found, bids = self._found, self._found.sample.sealed
        grouped = found.sample.ascending.labels is not None
        key = bids.group if grouped else bids.n_bidders[bids.auction]
        made, rows = ~np.isnan(bids.bid), {}
        for one in [*np.unique(key).tolist(), None]:
            own = made if one is None else made & (key == one)
            pairs = found.select(one) if grouped else found.select(None, one)
            row: dict[str, Any] = {
                "bids": own.sum(),
                "unused": np.isnan(found.pairs.values[own]).sum(),
            }
            if len(pairs):
                row |= found.parametric(pairs)
                row["better"] = "cara" if row["cara_misfit"] < row["crra_misfit"] else "crra"
            rows["all" if one is None else self._labels[one] if grouped else one] = row
        return pd.DataFrame(
            list(rows.values()), pd.Index(list(rows), name="group" if grouped else "n_bidders")
        )

    def tests(
        self, *, draws: int = 200, rng: Seed = None, n_jobs: int = 1, progress: bool = True
    ) -> pd.DataFrame:
        """Test the model, by redrawing both samples. A small ``p_value`` rejects.

        The hypotheses are ``values_exceed_bids`` in each quarter of the ranks; ``ratio_increases``
        from quarter to quarter; ``same_utility`` for every number of bidders, if there are
        several; and ``risk_neutral``. The ``statistic`` is the largest t statistic against each.
        The first two are cautious. The parameters are those of ``bootstrap``.
        """
        return run_tests(self._found, check_count("draws", draws, least=10), rng, n_jobs, progress)

    def checks(
        self, *, draws: int | None = None, rng: Seed = None, n_jobs: int = 1, progress: bool = True
    ) -> pd.DataFrame:
        """Return the table of checks, as for any fit.

        Given at least 100 `draws`, it includes the restrictions of `tests`, which reject at 1%.
        The other parameters are those of ``bootstrap``.
        """
        if draws is None:
            return super().checks()
        tests = self.tests(draws=draws, rng=rng, n_jobs=n_jobs, progress=progress)
        resampled = {check.name: check for check in from_tests(tests, draws)}
        own = [check for check in self._checks if check.failed or check.name not in resampled]
        return as_table(combine([*own, *resampled.values()]))

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """Draw the utility function, beside its CRRA and CARA fits or the other groups'."""
        curves = {}
        for code, fit in self._fits.items():
            group = None if code is None else self._labels[code]
            share = np.linspace(0, 1, 200)
            x = share * self.largest_gain(group=group)
            curves["no functional form" if code is None else group] = (
                x,
                self.utility(x, group=group),
            )
            if code is None and fit["crra"] < 1 and fit["cara"]:
                curves["CRRA"] = x, share ** (1 - fit["crra"])
                curves["CARA"] = x, np.expm1(-fit["cara"] * x) / np.expm1(-fit["cara"] * x[-1])
        return plot_utilities(curves, ax)

    def __repr__(self) -> str:
        sample = self._found.sample
        return (
            f"<UtilityFit: {len(sample.ascending.winner):,} ascending and "
            f"{len(sample.sealed.n_bidders):,} sealed auctions, "
            f"method {self._found.options.method!r}, crra {np.mean(self.crra):.3f}>"
        )

    def _parameter(self, name: str) -> Any:
        if None in self._fits:
            return float(self._fits[None][name])
        own = {
            self._labels[code]: fit[name] for code, fit in self._fits.items() if code is not None
        }
        return pd.Series(own, name=name).rename_axis("group")

    def _curve(self, group: Any, n_bidders: int | None) -> Curve:
        if (group is None) == self._found.separate or (
            group is not None and group not in self._labels
        ):
            raise DataError(
                f"Pass group= as one of {self._labels}."
                if self._found.separate
                else "All bidders share one utility. Omit group=."
            )
        key = None if group is None else self._labels.index(group), n_bidders
        if key not in self._curves:
            pairs = self._found.select(*key)
            self._curves[key] = self._found.curve(pairs) if len(pairs) else None
        if (curve := self._curves[key]) is None:
            raise DataError("No bids with positive gains were used for this curve. See .summary().")
        return curve

    def _run_checks(self) -> Iterator[Check]:
        return run_checks(self._found, self.crra)

    def _regressed(self) -> Bids:
        return self._found.sample.ascending.as_bids()

    def _redrawer(self) -> Callable[[np.random.Generator], Fit]:
        return partial(_refit, self._found)

    def _measurement(self) -> Measurement:
        parameters = {
            name if code is None else f"{name}[{self._labels[code]}]": fit[name]
            for name in ("crra", "cara")
            for code, fit in self._fits.items()
        }
        return Measurement(
            parameters,
            {None: self.distribution},
            "value" if self._found.options.sign > 0 else "cost",
        )


def _refit(found: Estimate, rng: np.random.Generator) -> UtilityFit:
    return UtilityFit(replace(found, sample=found.sample.resample(rng)))


def _gains(x: ArrayLike, curve: Curve) -> Floats:
    gains = np.asarray(x)
    if gains.dtype.kind not in "iuf" or np.any(gains < 0):
        raise DataError("Gains must be numbers from zero up: the bids say nothing of losses.")
    if np.any(gains > curve.gains[-1] * (1 + 1e-9)):
        warn(
            "extrapolation",
            f"The bids trace utility only up to a gain of {curve.gains[-1]:.4g}, so the rest is a "
            "guess. Keep gains within .largest_gain().",
        )
    return gains.astype(float)
