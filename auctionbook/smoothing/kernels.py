"""Kernel estimates of a density."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy import signal

from auctionbook._options import check_choice, check_positive
from auctionbook._types import Floats
from auctionbook.smoothing.samples import as_sample


class Kernel(NamedTuple):
    """A kernel, with its distances measured in bandwidths."""

    weight: Callable[[Floats], Floats]
    silverman: float  # the best constant for normal data
    support: float  # the weight is nil beyond this
    reach: float  # how far boundary bias extends


def _polynomial(constant: float, power: int, silverman: float) -> Kernel:
    return Kernel(lambda z: constant * np.maximum(1 - z * z, 0) ** power, silverman, 1, 1)


KERNELS = {
    "gaussian": Kernel(lambda z: np.exp(-z * z / 2) / np.sqrt(2 * np.pi), 1.06, 9, 2),
    "epanechnikov": _polynomial(3 / 4, 1, 2.34),
    "biweight": _polynomial(15 / 16, 2, 2.78),
    "triweight": _polynomial(35 / 32, 3, 3.15),
}

_PAIRS_AT_ONCE = 2_000_000
_STEPS_IN_BANDWIDTH = 2048
_FEWEST_STEPS = 64
_LONGEST_GRID = 2**22


def silverman_bandwidth(sample: ArrayLike, *, kernel: str = "gaussian") -> float:
    r"""Return Silverman's rule-of-thumb bandwidth.

    .. math:: h = C\, s\, m^{-1/5}

    for :math:`m` observations with standard deviation :math:`s`. The constant is the
    best one for normal data: 1.06 for the Gaussian kernel, 2.34 for the Epanechnikov,
    2.78 for the biweight and 3.15 for the triweight.

    Parameters
    ----------
    sample
        The observations.
    kernel
        ``"gaussian"``, ``"epanechnikov"``, ``"biweight"`` or ``"triweight"``.

    Examples
    --------
    >>> from auctionbook.smoothing import silverman_bandwidth
    >>> round(silverman_bandwidth([1, 2, 3]), 4)
    0.8509
    """
    check_choice("kernel", kernel, KERNELS)
    data = as_sample(sample)
    return float(KERNELS[kernel].silverman * data.std(ddof=1) * len(data) ** -0.2)


def kernel_density(
    sample: ArrayLike,
    points: ArrayLike,
    *,
    bandwidth: float | None = None,
    kernel: str = "gaussian",
) -> Floats:
    r"""Estimate a density with a kernel, without correcting for boundaries.

    .. math:: \hat g(x) = \frac{1}{mh} \sum_{i=1}^m K\!\left(\frac{x - X_i}{h}\right).

    Large problems are summed on a grid that is thousands of times finer than the
    bandwidth, so time grows in step with the sample.

    Parameters
    ----------
    sample
        The observations :math:`X_i`.
    points
        Where to estimate the density.
    bandwidth
        :math:`h`, in the sample's units; by default `silverman_bandwidth`.
    kernel
        ``"gaussian"``, or one that lives on :math:`[-1, 1]`: ``"epanechnikov"``,
        ``"biweight"`` or ``"triweight"``.

    Examples
    --------
    >>> from auctionbook.smoothing import kernel_density
    >>> kernel_density([0, 1], [0, 0.5], bandwidth=1, kernel="epanechnikov")
    array([0.375 , 0.5625])
    """
    check_choice("kernel", kernel, KERNELS)
    data, at = as_sample(sample), np.asarray(points, dtype=float)
    if bandwidth is None:
        bandwidth = silverman_bandwidth(data, kernel=kernel)
    shares = np.full(len(data), 1 / len(data))
    density = kernel_sums(data, shares, at, check_positive("bandwidth", bandwidth), kernel)
    return np.maximum(density, 0)


def kernel_sums(
    data: Floats, weights: Floats, at: Floats, bandwidth: float, kernel: str, *, quick: bool = False
) -> Floats:
    """Return the weighted sum of kernels at each point. Weights may be negative.

    A `quick` sum is good to about four digits.
    """
    origin = data.min()
    data, flat = (data - origin) / bandwidth, (at.ravel() - origin) / bandwidth
    steps = min(_FEWEST_STEPS if quick else _STEPS_IN_BANDWIDTH, int(_LONGEST_GRID / data.max()))
    if (quick or data.size * flat.size > _PAIRS_AT_ONCE) and steps >= _FEWEST_STEPS:
        sums = _sum_on_grid(data, weights, flat, KERNELS[kernel], steps)
    else:
        chunks = np.array_split(flat, data.size * flat.size // _PAIRS_AT_ONCE + 1)
        weight = KERNELS[kernel].weight
        sums = np.concatenate([weight(chunk[:, None] - data) @ weights for chunk in chunks])
    return sums.reshape(at.shape) / bandwidth


def _sum_on_grid(
    data: Floats, weights: Floats, points: Floats, kernel: Kernel, steps: int
) -> Floats:
    """Share each observation between two grid points, and convolve with the kernel."""
    cell, fraction = (data * steps).astype(np.intp), data * steps % 1
    size = cell.max() + 2
    upper = weights * fraction
    mass = np.bincount(cell, weights - upper, size) + np.bincount(cell + 1, upper, size)
    margin = int(kernel.support * steps)
    sums = signal.fftconvolve(mass, kernel.weight(np.arange(-margin, margin + 1) / steps))
    grid = np.arange(-margin, size + margin) / steps
    return np.asarray(np.interp(points, grid, sums, left=0, right=0))
