"""From the bids of one game to values. Everything here is a sale of identical lots."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy import optimize

from auctionbook._types import Floats
from auctionbook.smoothing.kernels import KERNELS, kernel_density, silverman_bandwidth
from auctionbook.smoothing.quantiles import smooth_gaps
from auctionbook.smoothing.samples import distinct

_STANDARD_ERRORS = 3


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
    bids: Floats, game: Game, bandwidth: float | None, undersmooth: bool
) -> Inversion:
    """Smooth the gaps between sorted bids, and make the implied values increasing."""
    sample = distinct(bids)
    ranks = sample.ranks
    slope, error = smooth_gaps(sample, ranks, bandwidth, undersmooth=undersmooth)
    markdown = game.markdown(ranks, slope)
    values = optimize.isotonic_regression(sample.values + markdown, weights=sample.counts).x

    # No increasing curve fits inside the band if its floor ever tops a later ceiling.
    allowance = np.exp(np.minimum(_STANDARD_ERRORS * error, 50))
    floor, ceiling = (
        sample.values + markdown / allowance,
        sample.values + markdown * allowance,
    )
    falls = bool(np.any(np.maximum.accumulate(floor) > ceiling))
    outlier = (sample.place < sample.core.start) | (sample.place >= sample.core.stop)
    return Inversion(values[sample.place], ranks[sample.place], falls, outlier)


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


def screened_share(mean_bids: float, n_bidders: int) -> float:
    """Return F(r) from the mean number of bids in auctions that drew any.

    This is the maximum-likelihood estimate for the zero-truncated binomial, whose mean
    is n (1 - p) / (1 - p^n) = n / (1 + p + ... + p^(n-1)).
    """
    powers = np.arange(n_bidders)
    return float(optimize.brentq(lambda p: n_bidders / np.sum(p**powers) - mean_bids, 0, 1))
