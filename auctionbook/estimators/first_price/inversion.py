"""From the bids of one game to values. Everything here is a sale of identical lots."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from auctionbook._types import Floats
from auctionbook.estimators.shared.restrictions import increasing_values
from auctionbook.smoothing.kernels import KERNELS, kernel_density, silverman_bandwidth
from auctionbook.smoothing.quantiles import smooth_gaps
from auctionbook.smoothing.samples import distinct


@dataclass(frozen=True)
class Game:
    """What turns the distribution of bids into a markdown."""

    n_bidders: int
    crra: float
    screened_share: float

    def markdown(self, rank: Floats, slope: Floats) -> Floats:
        """Return value less bid, from a bid's rank and the slope of the bid quantiles."""
        odds_screened = self.screened_share / (1 - self.screened_share)
        return (1 - self.crra) * (rank + odds_screened) * slope / (self.n_bidders - 1)


@dataclass(frozen=True)
class Inversion:
    """Each bid's value (NaN if trimmed) and rank, and whether values clearly fall."""

    values: Floats
    ranks: Floats
    non_monotone: bool = False
    outlier: NDArray[np.bool_] | bool = False


def invert_by_quantiles(
    bids: Floats, game: Game, bandwidth: float | None, undersmooth: int
) -> Inversion:
    """Smooth the gaps between sorted bids, and make the implied values increasing."""
    sample = distinct(bids)
    ranks = sample.ranks
    slope, error = smooth_gaps(sample, ranks, bandwidth, undersmooth=undersmooth)
    values, falls = increasing_values(sample, game.markdown(ranks, slope), error)
    return Inversion(values[sample.place], ranks[sample.place], falls, sample.is_outlier)


def invert_by_kernel(
    bids: Floats, game: Game, bandwidth: float | None, kernel: str, trim: bool
) -> Inversion:
    """Use the empirical cdf and a kernel density, as Bajari and Hortaçsu do."""
    if bandwidth is None:
        bandwidth = silverman_bandwidth(bids, kernel=kernel)
    sample = distinct(bids)
    density = kernel_density(bids, sample.values, bandwidth=bandwidth, kernel=kernel)
    values = sample.values + game.markdown(np.cumsum(sample.counts) / len(bids), 1 / density)
    if trim:
        to_end = np.minimum(sample.values - sample.values[0], sample.values[-1] - sample.values)
        values[to_end < KERNELS[kernel].reach * bandwidth] = np.nan
    return Inversion(values[sample.place], sample.ranks[sample.place])
