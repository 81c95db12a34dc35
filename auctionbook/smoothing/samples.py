"""A sample, checked and reduced to its distinct values."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from auctionbook._errors import DataError
from auctionbook._types import Floats, Integers
from auctionbook.smoothing.sorting import sorting_order

_ROUNDING = 1e-12
_NEIGHBOURS = 10
_HEAP = 30  # more observations are no accident, even if a resample has repeated some
_DWARFS = 10  # an exponential tail gives such a gap in three samples in a million


class Distinct(NamedTuple):
    """A sample's distinct values in order, their counts, and each observation's place."""

    values: Floats
    counts: Integers
    up_to: Integers  # the running total of the counts
    place: Integers

    @property
    def ranks(self) -> Floats:
        """Return the share of the sample below each value, counting half of its ties."""
        return (self.up_to - self.counts / 2) / len(self.place)

    @property
    def core(self) -> slice:
        """Return the values that remain without any outliers, stranded beyond an end."""
        top = slice(None, -4 * _NEIGHBOURS - 1, -1)
        low, high = (
            _count_outliers(self.values, self.counts),
            _count_outliers(-self.values[top], self.counts[top]),
        )
        return slice(low, len(self.values) - high)

    @property
    def is_outlier(self) -> NDArray[np.bool_]:
        """Return which observations lie outside the core."""
        core = self.core
        if core == slice(0, len(self.values)):
            return np.zeros(len(self.place), dtype=bool)
        return (self.place < core.start) | (self.place >= core.stop)


def _count_outliers(values: Floats, counts: Integers) -> int:
    """Count the lowest values, if a gap parts them that dwarfs the next gaps together."""
    neighbours = min(_NEIGHBOURS, len(values) // 4)
    if neighbours < 3:
        return 0
    dwarfs = _DWARFS if neighbours == _NEIGHBOURS else _DWARFS**2  # few gaps are a noisy yardstick
    first = np.arange(1, neighbours + 1)
    gap, beyond = values[first] - values[first - 1], values[first + neighbours] - values[first]
    few = np.cumsum(counts[:neighbours]) <= _HEAP
    return int(first[few & (gap > dwarfs * beyond)].max(initial=0))


def as_sample(sample: ArrayLike) -> Floats:
    """Return a sample as an array, refusing one that has no distribution to estimate."""
    array = np.asarray(sample, dtype=float)
    if array.ndim != 1 or not np.isfinite(array).all():
        raise DataError(
            "A sample must be one column of finite numbers. Remove missing and infinite "
            "entries first, for instance with .dropna()."
        )
    if not has_spread(array):
        raise DataError("A sample needs at least two different values. Supply more data.")
    return array


def has_spread(sample: Floats) -> bool:
    """Tell whether a sample's values differ by more than floating-point rounding."""
    if len(sample) < 2:
        return False
    lowest, highest = sample.min(), sample.max()
    return bool(highest - lowest > 1e3 * _ROUNDING * max(-lowest, highest))


def _differs_from_last(ordered: Floats) -> NDArray[np.bool_]:
    gaps, typical = np.diff(ordered), abs(ordered[len(ordered) // 2])
    differs = gaps > _ROUNDING * np.abs(ordered[[0, -1]]).max()
    # Only the narrow gaps need judging against the size of their own values.
    narrow = np.flatnonzero(~differs)
    differs[narrow] = gaps[narrow] > _ROUNDING * np.abs(ordered[narrow + 1]).clip(min=typical)
    return np.append(True, differs)


def distinct(sample: Floats) -> Distinct:
    """Group equal values, including those that only floating-point rounding parts."""
    order = sorting_order(sample)
    ordered = sample.take(order)
    is_new = _differs_from_last(ordered)
    starts = np.flatnonzero(np.append(is_new, True))
    place_in_order = is_new.astype(np.intp)
    place_in_order[0] = 0
    place = np.empty_like(order)
    place[order] = np.cumsum(place_in_order, out=place_in_order)
    return Distinct(ordered[is_new], np.diff(starts), starts[1:], place)
