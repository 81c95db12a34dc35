"""What `fit_asymmetric` and `fit_dutch` return."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace
from functools import cached_property, partial
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from auctionbook.estimators.groups.diagnostics import Estimator, run_checks
from auctionbook.estimators.groups.estimate import Estimate
from auctionbook.estimators.groups.populations import Population
from auctionbook.estimators.shared.checks import Check
from auctionbook.estimators.shared.options import Options
from auctionbook.estimators.shared.pseudo_values import Flag
from auctionbook.estimators.shared.result import BidFit, known_median
from auctionbook.estimators.shared.screening import value_distribution
from auctionbook.inference.bootstrap import Measurement
from auctionbook.plots.results import plot_cdfs
from auctionbook.smoothing.distribution import EstimatedDistribution
from auctionbook.tables.bids import Bids
from auctionbook.tables.lineups import Lineups

if TYPE_CHECKING:
    from matplotlib.axes import Axes


class GroupFit(BidFit):
    """Each group's values; in a procurement, read "costs" throughout.

    The attributes by row, and ``bootstrap``, are those of `FirstPriceFit`. In a Dutch
    auction only winners have pseudo-values, and they are not a random sample. Bidders too
    weak ever to win are unseen, so each bootstrap draw guesses anew how low their values go.
    """

    def __init__(
        self,
        bids: Bids,
        potential: Lineups,
        options: Options,
        estimator: Estimator,
        found: Estimate,
    ) -> None:
        self._potential, self._estimator, self._found = potential, estimator, found
        self._labels = {index: potential.labels[index] for index in found.populations}
        self._screened = found.attendance.screened_share
        super().__init__(bids, options, found.rows)

    @property
    def screened_share(self) -> "pd.Series[float]":
        """The share of each group whom the reserve keeps out; 0 without one."""
        groups = pd.Index(self._potential.labels, name="group")
        return pd.Series(self._screened, groups, name="screened_share", copy=True)

    @cached_property
    def distributions(self) -> Mapping[Any, EstimatedDistribution]:
        """Each group's distribution of values, pooled over line-ups.

        Screened-out bidders are placed at the reserve. All groups start at the same
        point, so that the mapping can be passed to a solver or simulator.
        """
        return {label: self._distribution([index]) for index, label in self._labels.items()}

    @cached_property
    def truncated_distributions(self) -> Mapping[Any, EstimatedDistribution]:
        """Each group's distribution among those who meet the reserve."""
        return {label: self._distribution([i], truncated=True) for i, label in self._labels.items()}

    @cached_property
    def distribution(self) -> EstimatedDistribution:
        """The distribution of values among all groups together."""
        return self._distribution(list(self._labels))

    @property
    def lineups(self) -> pd.DataFrame:
        """Each line-up's number of ``auctions``, and whether it was ``estimated``."""
        findings = self._found.findings
        codes, auctions = np.unique(findings.game, return_counts=True)
        names = pd.Index([findings.lineups.describe(code) for code in codes], name="lineup")
        table = pd.DataFrame(
            {"auctions": auctions, "estimated": np.isin(codes, findings.estimated)}, names
        )
        return table.sort_index().sort_values("auctions", ascending=False, kind="stable")

    def summary(self) -> pd.DataFrame:
        """Return a row for each group.

        ``bids`` counts the bids seen, and ``blank_bid`` the rows without one, such as
        Dutch losers. ``too_few`` counts bids in line-ups that were too rare to estimate,
        or that the kernel of ``method="paper"`` could not reach. The other counts, and
        ``non_monotone``, are as for `FirstPriceFit`.

        ``ends_at`` is the weakest value recovered, and ``share_beyond`` the share of the
        group's bidders estimated to be weaker still. There the data are silent, and the
        distribution is only drawn on to the weakest bid. Being smoothed, its cdf at
        ``ends_at`` can differ from that share by several points.
        """
        table = []
        for index in range(len(self._potential.labels)):
            rows, population = self._bids.group == index, self._found.populations.get(index)
            row = {
                "bids": np.sum(~np.isnan(self._bids.bid[rows])),
                **self._describe(rows, (Flag.trimmed,)),
            }
            row["ends_at"] = self._options.sign * population.values[1] if population else np.nan
            row["share_beyond"] = population.unseen if population else np.nan
            if self._bids.reserve is not None:
                row["screened_share"] = self._screened[index]
            if self._options.method == "quantile":
                row["non_monotone"] = index in self._found.findings.non_monotone
            table.append(row)
        return pd.DataFrame(table, index=self.screened_share.index)

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """Draw each group's cdf."""
        lot = "" if self._bids.covariates is None else ", average lot"
        return plot_cdfs(self.distributions, f"Estimated {self._noun}{lot}", ax)

    def _distribution(self, groups: list[int], truncated: bool = False) -> EstimatedDistribution:
        parts = [self._found.populations[index] for index in groups]
        shares = np.zeros(len(groups)) if truncated else self._screened[groups]
        potential = np.array([part.weights.sum() for part in parts]) / (1 - shares)
        return value_distribution(
            np.concatenate([part.values for part in parts]),
            self._options.sign,
            self._rows.lots.reserve,
            float(np.average(shares, weights=potential)),
            np.concatenate([part.weights for part in parts]),
            seen=(float(np.average([part.unseen for part in parts], weights=potential)), 1.0),
        )

    def _run_checks(self) -> Iterator[Check]:
        return run_checks(self._bids, self._potential, self._options, self._estimator, self._found)

    def _refitter(self, options: Options) -> Callable[[np.random.Generator], BidFit]:
        return partial(_refit, self._bids, self._potential, options, self._estimator)

    def _measurement(self) -> Measurement:
        return super()._measurement().with_symmetric_medians()

    def _estimates(self) -> tuple[dict[str, Any], Mapping[Any, EstimatedDistribution]]:
        own, margins = {}, self.margins
        for index, label in self._labels.items():
            own[f"median_{self._noun}[{label}]"] = known_median(self.distributions[label])
            own[f"median_margin[{label}]"] = margins[self._bids.group == index].median()
            if self._bids.reserve is not None:
                own[f"screened_share[{label}]"] = self._screened[index]
        return own, {None: self.distribution, **self.distributions}


def _refit(
    bids: Bids, potential: Lineups, options: Options, estimator: Estimator, rng: np.random.Generator
) -> GroupFit:
    drawn = bids.resample(rng)
    found = estimator(drawn, potential, options)
    if bids.reserve is None:  # which would be the floor, and known
        # No resample has a price below the sample's lowest, so none could doubt the floor.
        stretch, groups = rng.uniform(0, 2), found.populations
        floor = min(_guess_floor(own, stretch) for own in groups.values())
        lowered = {i: replace(p, values=np.append(floor, p.values[1:])) for i, p in groups.items()}
        found = replace(found, populations=lowered)
    return GroupFit(drawn, potential, options, estimator, found)


def _guess_floor(population: Population, stretch: float) -> float:
    """Return where the unseen values end, if `stretch` times as sparse as the weaker half seen."""
    seen, unseen = population.values[1:], population.unseen
    middle = np.quantile(seen, 0.5, weights=population.weights[1:], method="inverted_cdf")
    reach = stretch * (middle - seen[0]) * 2 * unseen / (1 - unseen)
    return float(min(seen[0] - reach, population.values[0]))
