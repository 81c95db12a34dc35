"""Functions on [0, 1], held as their values at evenly spaced points."""

import numpy as np
from scipy import special

from auctionbook._types import Floats

CELLS = 128
GRID = np.linspace(0, 1, CELLS + 1)


class Reading:
    """Points at which to read curves, by linear interpolation. The last axis is the auction."""

    def __init__(self, points: Floats) -> None:
        scaled = CELLS * points
        self._cell = scaled.astype(np.intp).clip(0, CELLS - 1)
        self._fraction = scaled - self._cell

    def of(self, curve: Floats) -> tuple[Floats, Floats]:
        """Return the curve's heights and slopes."""
        rise = np.diff(curve).take(self._cell)
        return curve.take(self._cell) + rise * self._fraction, CELLS * rise

    def tally(self, weights: Floats) -> Floats:
        """Return how each auction's (row's) weighted sum of heights depends on the curve."""
        auctions, size = self._cell.shape[-1], CELLS + 1
        slot = (self._cell + size * np.arange(auctions)).ravel()
        whole = np.bincount(
            slot, np.broadcast_to(weights, self._cell.shape).ravel(), auctions * size
        )
        right = np.bincount(slot, (weights * self._fraction).ravel(), auctions * size)
        whole -= right
        whole[1:] += right[:-1]
        return np.asarray(whole, float).reshape(auctions, size)


def cell_masses(log_density: Floats) -> Floats:
    """Return the exact probability of each cell, where the log density is linear."""
    return np.exp(log_density[..., :-1]) * special.exprel(np.diff(log_density)) / CELLS


def normalised(log_density: Floats) -> Floats:
    """Shift log densities (rows) so that each integrates to 1."""
    shifted = log_density - log_density.max(axis=-1, keepdims=True)
    return shifted - np.log(cell_masses(shifted).sum(axis=-1, keepdims=True))


def cdf(log_density: Floats) -> Floats:
    """Return the distribution function at the grid's points."""
    return np.append(0, np.cumsum(cell_masses(log_density)))


def quantiles(log_density: Floats, ranks: Floats) -> Floats:
    """Return the points of [0, 1] with these ranks."""
    return np.interp(ranks, cdf(log_density), GRID)


def mean_and_deviation(log_density: Floats) -> tuple[Floats, Floats]:
    """Return the mean and the standard deviation of each density (row)."""
    masses, middles = cell_masses(log_density), (GRID[1:] + GRID[:-1]) / 2
    mean = masses @ middles
    return mean, np.sqrt(masses @ middles**2 - mean**2)
