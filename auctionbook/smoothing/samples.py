"""A sample, checked and reduced to its distinct values."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from auctionbook._errors import DataError
from auctionbook._types import Floats, Integers

_ROUNDING = 1e-12
_NEIGHBOURS = 10
_DWARFS = 10  # an exponential tail gives such a gap in three samples in a million


class Distinct(NamedTuple):
    """A sample's distinct values in order, their counts, and each observation's place."""

    values: Floats
    counts: Integers
    place: Integers

    @property
    def ranks(self) -> Floats:
        """Return the share of the sample below each value, counting half of its ties."""
        return (np.cumsum(self.counts) - self.counts / 2) / len(self.place)

    @property
    def core(self) -> slice:
        """Return the values that remain without any outliers, stranded beyond an end."""
        stranded = _stranded(self.values), _stranded(-self.values[::-1])
        return slice(stranded[0], len(self.values) - stranded[1])

    @property
    def is_outlier(self) -> NDArray[np.bool_]:
        """Return which observations lie outside the core."""
        core = self.core
        return (self.place < core.start) | (self.place >= core.stop)


def _stranded(values: Floats) -> int:
    """Count the lowest values, if a gap parts them that dwarfs the next gaps together."""
    if len(values) < 4 * _NEIGHBOURS:
        return 0
    first = np.arange(1, _NEIGHBOURS + 1)
    gap, beyond = values[first] - values[first - 1], values[first + _NEIGHBOURS] - values[first]
    return int(first[gap > _DWARFS * beyond].max(initial=0))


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


def distinct(sample: Floats) -> Distinct:
    """Group equal values, including those that only floating-point rounding parts."""
    order = np.argsort(sample)
    ordered = sample[order]
    typical = abs(ordered[len(ordered) // 2])
    is_new = np.append(True, np.diff(ordered) > _ROUNDING * np.abs(ordered[1:]).clip(min=typical))
    place_in_order = np.cumsum(is_new) - 1
    place = np.empty_like(order)
    place[order] = place_in_order
    return Distinct(ordered[is_new], np.bincount(place_in_order), place)
