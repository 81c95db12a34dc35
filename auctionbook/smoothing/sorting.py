"""The order of a large sample, sooner than np.argsort finds it."""

import numpy as np

from auctionbook._types import Floats, Integers

_LARGE = 50_000


def sorting_order(sample: Floats) -> Integers:
    """Return the positions of finite numbers from the least to the greatest.

    np.argsort reaches all over memory, so it slows once a sample outgrows the processor's cache.
    We sort whole numbers instead: a rounded value in the high bits, its position in the low ones.
    """
    if len(sample) < _LARGE or not 1e-200 < (spread := np.ptp(sample)) < np.inf:
        return np.argsort(sample)
    low_bits = len(sample).bit_length()
    keys = ((sample - sample.min()) * (2.0 ** (62 - low_bits) / spread)).astype(np.int64)
    keys <<= low_bits
    keys |= np.arange(len(sample))
    keys.sort()
    order = keys & (2**low_bits - 1)

    keys >>= low_bits
    equal = keys[1:] == keys[:-1]
    unsettled = np.flatnonzero(np.append(equal, False) | np.append(False, equal))
    order[unsettled] = order[unsettled][np.argsort(sample[order[unsettled]])]
    return order
