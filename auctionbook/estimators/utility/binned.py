"""The paper's kernel sums for a large sample: on a grid, and not pair by pair."""

from itertools import product
from math import prod

import numpy as np
from scipy import ndimage

from auctionbook._types import Floats, Integers
from auctionbook.estimators.ascending.inversion import price_cdf
from auctionbook.smoothing.kernels import KERNELS

_TRIWEIGHT = KERNELS["triweight"]
_STEPS_IN_BANDWIDTH = (32, 16, 12, 8, 6, 4)  # the finest that fits is used
_MOST_CELLS = 12_000_000
_LAST_RESORT_CELLS = 60_000_000  # for the coarsest grid; enough for three continuous covariates
_LEVELS = 256  # quantiles at which a conditional cdf is found


class GridTooLargeError(Exception):
    """Even the coarsest grid would have too many cells."""


def bandwidths(lots: Floats, rate: int) -> list[float]:
    """Return each covariate's bandwidth, with Silverman's constant and the paper's rate."""
    shrink = len(lots) ** (-1 / rate)
    return [_TRIWEIGHT.silverman * column.std(ddof=1) * shrink or 1e-9 for column in lots.T]


def condition_on_grid(
    bids: Floats, lots: Floats, prices: Floats, price_lots: Floats, n: int, h: float
) -> tuple[Floats, ...]:
    """Return each bid's G and g given its lot, and the value at that rank; NaN if none is near."""
    d = lots.shape[1]
    levels, ranks = _levels(bids)
    sums, place = _sums(lots, bandwidths(lots, d + 4), lots, np.searchsorted(levels, ranks))
    level = np.interp(ranks, levels, np.arange(len(levels)))
    # A bid counts in full towards its own rank, but interpolation finds only a part of it.
    missed = (np.ceil(level) - level) * _TRIWEIGHT.weight(np.zeros(1)) ** d
    rank = np.minimum((_read(sums, place, level) + missed) / _read(sums[..., -1], place), 1)

    widths, both = bandwidths(lots, d + 5), np.column_stack([lots, bids])
    joint, place = _sums(both, [*widths, h], both)
    density = _read(joint[..., 0], place) / h
    marginal, place = _sums(lots, widths, lots)
    density /= _read(marginal[..., 0], place)

    levels, ranks = _levels(prices)
    widths = bandwidths(price_lots, d + 4)
    sums, place = _sums(price_lots, widths, lots, np.searchsorted(levels, ranks))
    total = _read(sums[..., -1], place)
    target, level = price_cdf(rank, n) * total, np.zeros(len(bids))
    for step in (len(levels) - 1) / 2 ** np.arange(1, 17):  # bisection
        level += step * (_read(sums, place, level + step) < target)
    share = np.interp(level + step, np.arange(len(levels)), levels)
    value = prices[np.searchsorted(ranks, share).clip(max=len(prices) - 1)]  # prices are sorted
    return rank, density, np.where(total > 0, value, np.nan)


def _levels(amounts: Floats) -> tuple[Floats, Floats]:
    """Return evenly spread ranks that the sample attains, after a zero, and each amount's rank."""
    ranks = np.searchsorted(np.sort(amounts), amounts, side="right") / len(amounts)
    some = np.quantile(ranks, np.linspace(0, 1, _LEVELS), method="inverted_cdf")
    return np.unique(np.append(0, some)), ranks


def _sums(
    data: Floats, widths: list[float], at: Floats, level: Integers | None = None
) -> tuple[Floats, list[Floats]]:
    """Return product-kernel sums on a grid, and the place in it of each row of `at`.

    The last axis runs over levels, and counts the data at or below each.
    """
    layer = np.zeros(len(data), np.intp) if level is None else level
    scaled = (np.vstack([data, at]) - data.min(axis=0)) / widths
    for steps in _STEPS_IN_BANDWIDTH:
        # Only nodes beside a point are kept, so dummies and outliers cost little.
        points = steps * scaled.T
        nodes = [np.unique(np.unique(np.floor(x))[:, None] + [0, 1]) for x in points]
        shape = (*map(len, nodes), int(layer.max()) + 1)
        allowed = _LAST_RESORT_CELLS if steps == _STEPS_IN_BANDWIDTH[-1] else _MOST_CELLS
        if max(prod(shape), max(shape) ** 2) <= allowed:
            break
    else:
        raise GridTooLargeError
    places = [np.interp(x, own, np.arange(len(own))) for x, own in zip(points, nodes, strict=True)]

    # Share each observation among the corners of its cell.
    cell, fraction = np.divmod(np.array(places)[:, : len(data)], 1)
    sums = np.zeros(shape)
    for corner in np.array(list(product((0, 1), repeat=len(nodes))))[:, :, None]:
        share = np.where(corner, fraction, 1 - fraction).prod(axis=0)
        np.add.at(sums, (*(cell.astype(np.intp) + corner * (fraction > 0)), layer), share)

    # That sharing and the later interpolation add a third of a step² to the kernel's variance,
    # which is h² / 9. A slightly narrower kernel takes it back.
    h = np.sqrt(steps**2 - 3)
    for own in reversed(nodes):
        kernel = _TRIWEIGHT.weight((own[:, None] - own) / h) * steps / h
        sums = np.tensordot(kernel, sums, axes=(1, -2))
    return sums.cumsum(axis=-1, out=sums), [place[len(data) :] for place in places]


def _read(grid: Floats, place: list[Floats], *level: Floats) -> Floats:
    return ndimage.map_coordinates(grid, [*place, *level], order=1, mode="nearest")
