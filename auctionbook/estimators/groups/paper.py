"""Brendstrup and Paarsch's two estimators, as printed, for one line-up."""

import numpy as np
import pandas as pd

from auctionbook._types import Floats, Integers
from auctionbook.estimators.groups.hazards import GroupValues
from auctionbook.estimators.shared.options import Options
from auctionbook.estimators.shared.pseudo_values import Flag
from auctionbook.smoothing.kernels import kernel_density
from auctionbook.smoothing.samples import has_spread


def invert_sealed(
    bids: Floats,
    auction: Integers,
    group: Integers,
    members: dict[int, int],
    held: float,
    options: Options,
) -> dict[int, GroupValues]:
    """Section 3.2: the cdf and kernel density of the highest rival bid.

    `held` is the number of auctions, including those to which nobody came.
    """
    place = pd.Series(bids).groupby(auction).rank(method="first", ascending=False).to_numpy()
    second = np.full(auction.max() + 1, np.nan)
    second[auction[place == 2]] = bids[place == 2]
    best, winner, runner_up = bids[place == 1], group[place == 1], second[auction[place == 1]]
    found = {}
    for index, count in members.items():
        # Every member faces the best bid, except the one who made it.
        won = winner == index
        faced = np.append(np.repeat(best, count - won), runner_up[won & ~np.isnan(runner_up)])
        unopposed = count * held - len(faced)
        found[index] = _values(
            bids[group == index], faced, unopposed, 1 - options.crra[index], options
        )
    return found


def invert_dutch(
    bids: Floats, group: Integers, members: dict[int, int], options: Options
) -> dict[int, GroupValues]:
    """Section 4.2: take G_i = W ** share, where share is the bidder's share of wins."""
    found = {}
    for index, count in members.items():
        share = np.mean(group == index) / count
        factor = (1 - options.crra[index]) / (1 - share)
        found[index] = _values(bids[group == index], bids, 0, factor, options)
    return found


def _values(
    own: Floats, sample: Floats, below_all: float, factor: float, options: Options
) -> GroupValues:
    """Add `factor` times the sample's cdf over its density to each of a group's bids."""
    density = np.zeros_like(own)
    if has_spread(sample):
        density = kernel_density(sample, own, bandwidth=options.bandwidth, kernel=options.kernel)
    below = np.searchsorted(np.sort(sample), own, side="right") + below_all
    # With no observation in its window, a bid has no finite value.
    empty = density * np.ptp(own) < 1e-10
    values = own + factor * below / (len(sample) * np.where(empty, np.nan, density))
    return GroupValues(values, empty * Flag.too_few)
