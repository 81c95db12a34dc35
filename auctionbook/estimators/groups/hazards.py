"""From one line-up's bids to values, by adding up the rivals' reverse hazards.

A bidder's markdown is (1 - c) over the sum, across her rivals, of g_j / G_j. Each term
is the density of the bids seen from a group, over the number of its members who could
have been seen at that bid. Sealed and Dutch auctions differ only in the second part.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from auctionbook._types import Floats, Integers
from auctionbook.estimators.shared.options import Options
from auctionbook.estimators.shared.pseudo_values import Flag
from auctionbook.estimators.shared.restrictions import increasing_values
from auctionbook.smoothing.quantiles import smooth_gaps
from auctionbook.smoothing.samples import Distinct

# How many bids a group must fail to make, above its highest, to be taken to have stopped.
_MISSING_BIDS = 5
_HARDLY_ANY = 0.01

AtRisk = Callable[[int, Floats], Floats]


@dataclass(frozen=True)
class GroupValues:
    """The values behind one group's bids in one line-up."""

    values: Floats
    flags: Integers
    non_monotone: bool = False
    unopposed: bool = False  # hardly any rival bid reaches the top quarter of its bids


def count_below(sample: Distinct, points: Floats) -> Floats:
    """Return the smoothed number of observations below each point, which is never zero."""
    return len(sample.place) * np.interp(points, sample.values, sample.ranks)


def tail_decay(bids_per_unit: Floats, points: Floats, top: float) -> Floats:
    """Return the factor that lets a density die away above the highest bid seen."""
    return np.exp(-bids_per_unit * np.maximum(points - top, 0) / _MISSING_BIDS)


def invert_lineup(
    bids: dict[int, Distinct], members: dict[int, int], at_risk: AtRisk, options: Options
) -> dict[int, GroupValues]:
    """Return each group's values, given the bids seen from each and its size."""
    slopes = {
        group: smooth_gaps(seen, seen.ranks, options.bandwidth, undersmooth=options.undersmooth)
        for group, seen in bids.items()
    }
    tops = {group: seen.values[seen.core][-1] for group, seen in bids.items()}
    found = {}
    for group, own in bids.items():
        rivals = {j: n - (j == group) for j, n in members.items() if n > (j == group)}
        hazard, variance = np.zeros((2, len(own.values)))
        for rival, count in rivals.items():
            slope, error = (np.interp(own.values, bids[rival].values, y) for y in slopes[rival])
            density = len(bids[rival].place) / slope
            # A weak group may stop below the top bid, but some rival always reaches it.
            if tops[rival] < max(tops[j] for j in rivals):
                density *= tail_decay(density, own.values, tops[rival])
            term = count * density / at_risk(rival, own.values)
            hazard += term
            variance += (term * error) ** 2
        markdown = (1 - options.crra[group]) / hazard
        values, falls = increasing_values(own, markdown, np.sqrt(variance) / hazard)
        quartile = np.interp(0.75, own.ranks, own.values)
        reach = max(1 - np.interp(quartile, bids[j].values, bids[j].ranks, right=1) for j in rivals)
        flags = own.is_outlier * Flag.outlier
        found[group] = GroupValues(values[own.place], flags, falls, bool(reach < _HARDLY_ANY))
    return found
