"""The first step: the bids that could be chosen, and each one's chance of winning."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from auctionbook._errors import DataError
from auctionbook._types import Floats, Integers
from auctionbook.smoothing.samples import distinct

_MOST_STEPS = 400
_CELLS = 150
_LONGEST_GRID = 800
_STRAYS = 0.002  # the share of bids that may lie between steps, and are then rounded
_PILE = 3


@dataclass(frozen=True)
class Grid:
    """Evenly spaced bids. If they are not `exact`, each stands for a cell of finer ones."""

    bids: Floats
    exact: bool

    def place(self, amounts: Floats) -> Integers:
        """Return the position of the nearest bid."""
        steps = np.round((amounts - self.bids[0]) / (self.bids[1] - self.bids[0]))
        return steps.clip(0, len(self.bids) - 1).astype(np.intp)

    @property
    def ties_won(self) -> float:
        """Return the share of equal bids beaten. An exact tie loses, as in the paper."""
        return 0.0 if self.exact else 0.5


def find_grid(samples: list[Floats], ends: Floats | None) -> Grid:
    """Return the steps in which the bids were made, if they are few, or else cells."""
    bids = np.concatenate(samples)
    sample, lowest, width = distinct(bids), bids.min(), np.ptp(bids)
    share, counts = (sample.values - lowest) / width, sample.counts
    fitting = (
        s for s in range(1, _MOST_STEPS + 1) if counts @ _is_off(share * s) <= _STRAYS * len(bids)
    )
    steps, exact = next(((s, True) for s in fitting), (_CELLS, False))
    step, first, last = width / steps, 0, steps - (not exact)
    if ends is not None:
        if lowest < ends.min() or bids.max() > ends.max():
            raise DataError("Some bids lie outside bid_range. Widen it, or omit it.")
        first -= int((lowest - ends.min()) / step + 1e-6)
        last += int((ends.max() - bids.max()) / step + 1e-6)
    elif min(np.sum(own >= lowest + 0.99 * width) for own in samples) < _PILE:
        # That nobody bid higher is evidence, unless every size of market stops at one ceiling.
        last += steps // 3 + 1
    if last - first > _LONGEST_GRID:
        raise DataError("bid_range is many times as wide as the bids. Narrow it, or omit it.")
    return Grid(lowest + (np.arange(first, last + 1) + 0.5 * (not exact)) * step, exact)


def _is_off(positions: Floats) -> NDArray[np.bool_]:
    return np.abs(positions - positions.round()) > 1e-3
