"""The slope of a quantile function, from the gaps between sorted observations."""

from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from auctionbook._errors import DataError
from auctionbook._options import check_positive
from auctionbook._types import Floats
from auctionbook.smoothing.samples import Distinct, as_sample, distinct

_BLOCKS = 100
_FEWEST_BLOCKS = 4
_BANDWIDTHS = np.geomspace(0.01, 1, 12)
_PENALTY = 3  # Akaike's 2, raised because too narrow a window costs more than too wide
_JUDGING_WINDOW = 0.5
_TEMPERATURE = 4
_MEDIAN_CHI_SQUARE = 0.455


class Blocks(NamedTuple):
    """Runs of neighbouring observations: where each lies, its size, its raw slope."""

    position: Floats
    size: Floats
    slope: Floats
    edges: Floats  # in the sample's units, one more than the blocks
    edge_ranks: Floats

    @property
    def too_few(self) -> bool:
        """Tell whether a curve through so few blocks would fit only noise."""
        return len(self.size) < _FEWEST_BLOCKS

    @property
    def middles(self) -> Floats:
        """Return the centre of each block, in the sample's units."""
        return (self.edges[:-1] + self.edges[1:]) / 2

    @property
    def ranks(self) -> Floats:
        """Return the rank at the centre of each block."""
        return (self.edge_ranks[:-1] + self.edge_ranks[1:]) / 2


class BlockFit(NamedTuple):
    """The smoothed log slope at each block, and how it responds to each block's raw one."""

    log_slope: Floats
    influence: Floats
    error: Floats


def stretch(rank: Floats) -> Floats:
    """Map ranks onto [0, 1], opening up both tails, where slopes change fastest."""
    return (1 + np.cbrt(rank) - np.cbrt(1 - rank)) / 2


def _unstretch(position: Floats) -> Floats:
    """Invert `stretch`, by Cardano's formula for the mean of its two cube roots."""
    half_gap = position - 0.5
    root = np.cbrt(1 / 4 + np.sqrt(1 / 16 + half_gap**6))
    return (root - half_gap**2 / root + half_gap) ** 3


def quantile_density(
    sample: ArrayLike, probabilities: ArrayLike, *, bandwidth: float | None = None
) -> pd.DataFrame:
    r"""Estimate the slope of the quantile function, which is one over the density.

    The gap between neighbouring observations near rank :math:`u` is about
    :math:`q(u)/m` times an exponential variable, where

    .. math:: q(u) = Q'(u) = 1 / g(Q(u)).

    We average the gaps in at most 100 blocks, and fit a local line to :math:`\log q`
    against the stretched rank :math:`t = [1 + u^{1/3} - (1 - u)^{1/3}]/2`, with
    Gaussian weights. There is no boundary to correct and nothing to trim.

    Parameters
    ----------
    sample
        The observations. Ties are read as rounding. Up to ten values at either end, seen 30
        times at most, are passed over as outliers, if the gap to them is ten times the next ten
        gaps together. With under 40 different values, the rule is stricter.
    probabilities
        The ranks :math:`u`, between 0 and 1, at which to estimate.
    bandwidth
        The weights' standard deviation, in units of :math:`t`. By default twelve
        bandwidths from 0.01 to 1 are averaged, each weighted by how well it fits
        nearby, after a penalty for its flexibility.

    Returns
    -------
    pandas.DataFrame
        By probability: ``slope``, and ``relative_error``, the standard error of its
        logarithm. That treats the gaps as independent, which overstates it for wide
        windows, and it leaves out smoothing bias and the choice of bandwidth.

    Examples
    --------
    >>> import numpy as np
    >>> from auctionbook.smoothing import quantile_density
    >>> evenly_spread = 5 * (np.arange(200) + 0.5) / 200
    >>> quantile_density(evenly_spread, [0, 0.5, 1])["slope"].round(6).tolist()
    [5.0, 5.0, 5.0]
    """
    ranks = np.atleast_1d(np.asarray(probabilities, dtype=float))
    if ranks.ndim != 1 or not np.all((ranks >= 0) & (ranks <= 1)):
        raise DataError("probabilities must be a list of numbers between 0 and 1.")
    slope, error = smooth_gaps(distinct(as_sample(sample)), ranks, bandwidth)
    index = pd.Index(ranks, name="probability")
    return pd.DataFrame({"slope": slope, "relative_error": error}, index=index)


def smooth_gaps(
    sample: Distinct,
    ranks: Floats,
    bandwidth: float | None,
    *,
    undersmooth: int = 0,
) -> tuple[Floats, Floats]:
    """Return the slope at each rank and the standard error of its logarithm."""
    blocks, at = cut_blocks(sample), stretch(ranks)
    fit = smooth_blocks(blocks, bandwidth, undersmooth=undersmooth)
    if fit is None:
        overall = np.ptp(sample.values) / np.ptp(sample.ranks)
        return np.full_like(ranks, overall), np.full_like(ranks, len(sample.values) ** -0.5)
    slope = np.exp(np.interp(at, blocks.position, fit.log_slope))
    return slope, np.interp(at, blocks.position, fit.error)


def smooth_blocks(blocks: Blocks, bandwidth: float | None, *, undersmooth: int) -> BlockFit | None:
    """Average local lines over bandwidths; return None if there are too few blocks for a line.

    Each step of undersmoothing narrows the automatic bandwidths to 0.66 of what they were,
    which trades bias for noise.
    """
    bandwidths = _BANDWIDTHS
    if bandwidth is not None:
        bandwidths = np.array([check_positive("bandwidth", bandwidth)])
    if blocks.too_few:
        return None
    log_fits, influence = _local_lines(blocks, bandwidths)
    noise = dispersion(blocks)
    weights = _bandwidth_weights(blocks, log_fits, influence, noise)
    if undersmooth:
        narrower = np.maximum(np.arange(len(bandwidths)) - undersmooth, 0)
        log_fits, influence = log_fits[narrower], influence[narrower]
    influence = np.einsum("hi,hij->ij", weights, influence)
    error = np.sqrt(noise * influence**2 @ (1 / blocks.size))
    return BlockFit(np.sum(weights * log_fits, axis=0), influence, error)


def cut_blocks(sample: Distinct) -> Blocks:
    """Cut a sample, less its outliers, at even steps of the stretched rank."""
    # Half-way between two values the empirical cdf is right even if they are rounded.
    total, core = len(sample.place), sample.core
    values, below = sample.values[core], sample.up_to[core][:-1]
    first, last = stretch(below[[0, -1]] / total)
    steps = np.linspace(first, last, _BLOCKS + 1)[1:-1]
    # Stretching every rank would take longer than sorting. The second line mends rounding.
    cuts = np.searchsorted(below, (total * _unstretch(steps)).astype(int)).clip(max=len(below) - 1)
    cuts += stretch(below[cuts] / total) < steps
    cuts = np.unique(np.concatenate([[0], cuts, [len(below) - 1]]))
    edges = (values[cuts] + values[cuts + 1]) / 2
    size = np.diff(below[cuts]).astype(float)
    middle = (below[cuts[:-1]] + size / 2) / total
    return Blocks(
        stretch(middle), size, np.diff(edges) / (size / total), edges, below[cuts] / total
    )


def _local_lines(blocks: Blocks, bandwidths: Floats) -> tuple[Floats, Floats]:
    """Return log fits [bandwidth, block], and each block's influence on each of them."""
    distance = blocks.position - blocks.position[:, None]
    log_slope = np.log(blocks.slope)
    levels = np.empty((len(bandwidths), len(distance)))
    influence = np.empty((len(bandwidths), *distance.shape))
    for index, bandwidth in enumerate(bandwidths):  # small arrays stay in the processor's cache
        weight = blocks.size * np.exp(-0.5 * (distance / bandwidth) ** 2)
        weight /= weight.sum(axis=1, keepdims=True)
        centre = np.vecdot(weight, distance)[:, None]
        trend_weight = weight * (distance - centre)
        trend_weight /= np.vecdot(trend_weight, distance - centre)[:, None] + 1e-12
        trend = trend_weight @ (log_slope - log_slope.mean())
        # The level averages gaps, not their logs, which bunched data would drag far down.
        gaps = np.exp(np.minimum(log_slope - trend[:, None] * distance, 600))
        levels[index], influence[index] = np.vecdot(weight, gaps), weight - centre * trend_weight
    return np.minimum(np.log(levels), log_slope.max()), influence  # a line can overshoot at an end


def dispersion(blocks: Blocks) -> float:
    """Return how many times noisier the gaps are than those of independent draws."""
    variance = np.convolve(1 / blocks.size, [1, 4, 1], mode="valid")
    wiggle = np.diff(np.log(blocks.slope), 2) ** 2 / variance
    return max(1.0, float(np.median(wiggle)) / _MEDIAN_CHI_SQUARE)


def _bandwidth_weights(blocks: Blocks, log_fits: Floats, influence: Floats, noise: float) -> Floats:
    """Weight the bandwidths, at each block, by penalised deviance around that block."""
    log_ratio = np.log(blocks.slope) - log_fits
    deviance = 2 * blocks.size * (np.expm1(log_ratio) - log_ratio) / noise
    leverage = np.diagonal(influence, axis1=1, axis2=2)
    distance = (blocks.position - blocks.position[:, None]) / _JUDGING_WINDOW
    score = (deviance + _PENALTY * leverage) @ np.maximum(1 - distance**2, 0) ** 2
    weights = np.exp((score.min(axis=0) - score) / _TEMPERATURE)
    return weights / weights.sum(axis=0)
