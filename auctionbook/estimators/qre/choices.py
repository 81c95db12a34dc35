"""The first step: the bids that could be chosen, and each one's chance of winning."""

from dataclasses import dataclass

import numpy as np

from auctionbook._errors import DataError
from auctionbook._types import Floats, Integers
from auctionbook.smoothing.samples import distinct

_MOST_STEPS = 400
_CELLS = 150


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


def find_grid(bids: Floats, ends: Floats | None) -> Grid:
    """Return the steps in which the bids were made, if they are few, or else cells."""
    if ends is not None and (bids.min() < ends.min() or bids.max() > ends.max()):
        raise DataError("Some bids lie outside bid_range. Widen it, or omit it.")
    amounts = distinct(bids if ends is None else np.append(bids, ends)).values
    share = (amounts - amounts[0]) / np.ptp(amounts)
    on_steps = (s for s in range(len(amounts) - 1, _MOST_STEPS + 1) if _are_whole(share * s))
    steps, exact = next(((s, True) for s in on_steps), (_CELLS, False))
    # That nobody bid higher is evidence. Without those choices, pure noise would fit too well.
    count = steps + exact + (steps // 3 + 1 if ends is None else 0)
    return Grid(
        amounts[0] + (np.arange(count) + 0.5 * (not exact)) * np.ptp(amounts) / steps, exact
    )


def _are_whole(numbers: Floats) -> bool:
    return bool(np.abs(numbers - numbers.round()).max() < 1e-3)
