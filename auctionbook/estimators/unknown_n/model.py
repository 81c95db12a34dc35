"""The layout of the likelihood.

An auction with n bidders shows three independent things: its instrument, its signal (the
proxy together with the count of bids), and a bin for each bid. One table holds the
probabilities of all three, with a column for each n.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from auctionbook._types import Floats, Integers
from auctionbook.tables.proxies import ProxiedBids

_MOST_BINS = 150
_SIEVE_BINS = 20  # each has its own coefficients on the covariates


@dataclass(frozen=True)
class Model:
    """What each auction showed, and which of it each number of bidders could produce."""

    sample: ProxiedBids
    bin: Integers  # by bid
    n_bins: int
    shown: sparse.csr_array  # auctions by the rows of the table
    possible: NDArray[np.bool_]
    levels: slice  # the table's rows for the instrument, the signal and the bids
    signals: slice
    bins: slice
    signal_proxy: Integers
    signal_count: Integers  # from 1, capped at the largest n
    binomial: bool = False

    @property
    def best_of_count(self) -> bool:
        """Tell whether each bid is the best of a number that the auction shows."""
        return self.sample.winners_only and self.sample.count is not None

    @property
    def bounds_counts(self) -> bool:
        """Tell whether counts are seen, and can never exceed the true number."""
        excess = self.signal_count[:, None] > self.sample.n_values
        return self.sample.count is not None and not np.any(excess & self.possible[self.signals])

    def proxy_matrix(self, signals: Floats) -> Floats:
        """Return the chance of each level of the proxy, from those of the signals."""
        return (self.signal_proxy == np.arange(len(self.sample.n_values))[:, None]) @ signals


def build_model(sample: ProxiedBids, bids: Floats, ordering: str) -> Model:
    """Bin the bids, and lay out the table."""
    n_values, auctions = sample.n_values, np.arange(len(sample.proxy))
    wanted = np.clip(
        0.8 * len(bids) ** 0.4, 4, _MOST_BINS if sample.bids.covariates is None else _SIEVE_BINS
    )
    edges = np.quantile(bids, np.arange(1, int(wanted)) / int(wanted), method="lower")
    # The margin keeps bids that only floating-point rounding parts in one bin.
    bin_ = np.unique(np.searchsorted(edges + 1e-9 * np.ptp(bids), bids), return_inverse=True)[1]
    n_bins, most = int(bin_.max()) + 1, int(n_values[-1])

    count = np.ones_like(auctions) if sample.count is None else np.minimum(sample.count, most)
    pairs, signal = np.unique(sample.proxy * most + count - 1, return_inverse=True)
    signal_proxy, signal_count = pairs // most, pairs % most + 1
    allowed = np.ones((len(pairs), len(n_values)), dtype=bool)
    if ordering == "imposed":
        allowed &= signal_proxy[:, None] <= np.arange(len(n_values))
    if not sample.proxy_is_count:
        allowed &= signal_count[:, None] <= n_values

    best_of = sample.winners_only and sample.count is not None
    bid_row = bin_ * most + count[sample.bids.auction] - 1 if best_of else bin_
    first, second = np.cumsum([len(sample.instrument_labels), len(pairs)]).tolist()
    size = second + n_bins * (most if best_of else 1)
    rows = np.concatenate([auctions, auctions, sample.bids.auction])
    cells = np.concatenate([sample.instrument, first + signal, second + bid_row])
    shown = sparse.csr_array((np.ones(len(rows)), (rows, cells)), shape=(len(auctions), size))
    possible = np.ones((size, len(n_values)), dtype=bool)
    possible[first:second] = allowed
    blocks = slice(first), slice(first, second), slice(second, size)
    return Model(sample, bin_, n_bins, shown, possible, *blocks, signal_proxy, signal_count)
