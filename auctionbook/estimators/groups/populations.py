"""Each group's values among those who meet the reserve, pooled over line-ups."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from auctionbook._types import Floats, Integers


@dataclass(frozen=True)
class Population:
    """Values, with the number of bidders that each stands for.

    The first is the floor that all groups share. It stands for the bidders whose values
    are too low to have been seen, and they are spread from there to the second.
    """

    values: Floats
    weights: Floats

    @property
    def unseen(self) -> float:
        """Return the share of bidders whose values are too low to have been seen."""
        return float(self.weights[0] / self.weights.sum())


def all_bidders(values: Floats, group: Integers, floor: float) -> dict[int, Population]:
    """Count every recovered value once."""
    known, populations = ~np.isnan(values), {}
    for index in np.unique(group[known]).tolist():
        own = np.sort(values[known & (group == index)])
        populations[index] = Population(np.append(floor, own), np.append(0.5, np.ones_like(own)))
    return populations


def product_limit(
    ceilings: Floats, won: Any, group: Integers, floor: float
) -> dict[int, Population]:
    """Correct for the selection of winners, as Kaplan and Meier would, from the top down.

    A winner's value equals her ceiling; a loser's is only known to be below hers.
    """
    known, populations = ~np.isnan(ceilings), {}
    for index in np.unique(group[known]).tolist():
        own = known & (group == index)
        everyone = np.sort(ceilings[own])
        values, wins = np.unique(ceilings[own & won], return_counts=True)
        below, at_or_below = (np.searchsorted(everyone, values, side) for side in ("left", "right"))
        # Tied wins happened in some order, and each took its own losers out of the count.
        at_risk = at_or_below - (at_or_below - below - wins) * (wins - 1) / (2 * wins)
        share_below = np.cumprod((1 - wins / at_risk)[::-1])[::-1]
        weights = len(everyone) * np.diff(share_below, prepend=0, append=1)
        weights[0] = max(weights[0], 0.5)
        populations[index] = Population(np.append(floor, values), weights)
    return populations
