"""A table of bids with a proxy and an instrument for the number of bidders."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from auctionbook._errors import DataError
from auctionbook._options import check_count, check_numbers
from auctionbook._types import Floats, Integers
from auctionbook.tables import bids as checks
from auctionbook.tables import columns, limits, storage
from auctionbook.tables.bids import Bids

_MOST_BIDDERS = 500
_MOST_LEVELS = 12  # of an instrument, beyond which it is read as continuous


@dataclass(frozen=True)
class ProxiedBids:
    """The bids made, and for each auction that had any, what hints at its size."""

    bids: Bids
    proxy: Integers  # a position in `proxy_labels`
    instrument: Integers  # a position in `instrument_labels`
    count: Integers | None  # bids made; None if unseen, and then everyone bids
    n_values: Integers
    proxy_labels: pd.Index
    instrument_labels: pd.Index
    proxy_is_count: bool
    winners_only: bool

    def resample(self, rng: np.random.Generator) -> "ProxiedBids":
        """Redraw whole auctions with replacement."""
        return self.take(self.bids.draw_auctions(rng))

    def take(self, drawn: Integers) -> "ProxiedBids":
        """Return these auctions."""
        return replace(
            self,
            bids=self.bids.take(drawn),
            proxy=self.proxy[drawn],
            instrument=self.instrument[drawn],
            count=None if self.count is None else self.count[drawn],
        )

    @property
    def design(self) -> Floats:
        """Return the covariates by auction, which may have no columns."""
        covariates = self.bids.covariates
        return np.empty((len(self.proxy), 0)) if covariates is None else covariates.to_numpy()

    @property
    def cell(self) -> Integers:
        """Return a number for each auction's pair of proxy and instrument."""
        return self.proxy * len(self.instrument_labels) + self.instrument

    def cells(self, weights: Floats | None = None) -> Floats:
        """Add up auctions, or their weights, by proxy (rows) and instrument (columns)."""
        shape = len(self.proxy_labels), len(self.instrument_labels)
        return np.bincount(self.cell, weights, shape[0] * shape[1]).reshape(shape).astype(float)

    def auction_means(self, by_bid: Floats) -> Floats:
        """Average a number over each auction's bids."""
        return np.bincount(self.bids.auction, by_bid) / self.bids.n_bids


@dataclass(frozen=True)
class Layout:
    """Where the bids and auctions of a `ProxiedBids` sit in the user's table."""

    index: pd.Index
    has_bid: NDArray[np.bool_]
    auctions: pd.Index
    sold: NDArray[np.bool_]


@dataclass(frozen=True)
class Measures:
    """The user's description of the proxy and the instrument."""

    instrument: str
    proxy: str | None
    n_values: Any
    proxy_bins: Any
    instrument_bins: Any
    winners_only: bool
    n_bids: str | None


def check_proxied(
    table: pd.DataFrame,
    measures: Measures,
    covariates: str | None,
    reserve: float | str | None,
    procurement: bool,
) -> tuple[ProxiedBids, Layout]:
    """Check a user's table, and code its proxy and instrument. `n_bidders` is never read."""
    bid, auction = checks.bids_and_auctions(table)
    has_bid = ~np.isnan(bid)
    sold = np.bincount(auction, has_bid) > 0
    ids = columns.codes(columns.column(table, "auction"))[1].rename("auction")
    layout = Layout(table.index.copy(), has_bid, ids, sold)
    table, bid, auction = table[has_bid], bid[has_bid], (np.cumsum(sold) - 1)[auction[has_bid]]

    count = _count(table, bid, auction, measures, screened=reserve is not None)
    if measures.proxy is not None:
        proxy = checks.per_auction(table, measures.proxy, auction)
    elif count is not None:
        proxy = count.astype(float)
    else:
        raise DataError(
            "Winning bids alone give no count of bids to serve as the proxy. Name a column "
            "with proxy=, such as the attendance, or one that counts the bids with n_bids=."
        )
    proxy_codes, proxy_labels, n_values = _code_proxy(proxy, measures)
    instrument, instrument_labels = _code_instrument(table, auction, measures, len(n_values))

    reserves = checks.check_reserves(table, bid, auction, reserve, procurement)
    design = checks.centred_covariates(
        table, covariates, auction, np.ones(sold.sum(), bool), limits.SIEVE
    )
    most, alike = np.full(len(proxy), n_values[-1]), np.zeros(len(proxy), np.intp)
    bids = Bids(table.index, bid, np.zeros_like(auction), auction, most, reserves, design, alike)
    is_count = count is not None and np.array_equal(proxy, count)
    labels = proxy_labels, instrument_labels
    sample = ProxiedBids(
        bids, proxy_codes, instrument, count, n_values, *labels, is_count, measures.winners_only
    )
    return sample, layout


def _count(
    table: pd.DataFrame, bid: Floats, auction: Integers, measures: Measures, *, screened: bool
) -> Integers | None:
    """Return the number of bids made in each auction, if it is seen."""
    if not measures.winners_only:
        if measures.n_bids is not None:
            raise DataError("n_bids= belongs to winners_only=True. Otherwise rows are counted.")
        if np.bincount(auction).max() < 2:
            raise DataError(
                "Every auction has a single bid. Give rivals the same 'auction' id or, if only "
                "winning bids are seen, pass winners_only=True."
            )
        return np.bincount(auction)
    checks.check_one_winner(table.index, bid, auction)
    if measures.n_bids is None:
        if screened:
            raise DataError(
                "Under a binding reserve the winning bid is the best of those made, so their "
                "number is needed. Name its column with n_bids=, or omit reserve=."
            )
        return None
    count = checks.per_auction(table, measures.n_bids, auction)
    columns.refuse_rows(
        table.index,
        ((count % 1 != 0) | (count < 1))[auction],
        f"Column {measures.n_bids!r} is not a whole number from 1 up",
        "It counts the bids made, the winner's included. Correct it.",
    )
    return count.astype(np.intp)


def _code_proxy(proxy: Floats, measures: Measures) -> tuple[Integers, pd.Index, Integers]:
    """Return each auction's level of the proxy, the levels' labels, and the true numbers."""
    n_values = measures.n_values
    if n_values is not None:
        n_values = _increasing("n_values", n_values)
        n_values = np.array([check_count("Each of n_values", n, least=2) for n in n_values])
    edges: NDArray[Any]
    natural: NDArray[Any]
    if measures.proxy_bins is not None:
        edges = _increasing("proxy_bins", measures.proxy_bins)
        natural, labels = np.append(edges, edges[-1] + 1), _labels(edges, proxy)
    elif n_values is not None:
        edges, natural, labels = n_values[:-1], n_values, pd.Index(n_values)
    else:
        if np.any(proxy % 1) or proxy.min() < 0 or proxy.max() > _MOST_BIDDERS:
            raise DataError(
                f"Column {measures.proxy!r} is not a count of bidders. Cut it into levels with "
                "proxy_bins=, and give the number of bidders for each with n_values=."
            )
        natural = np.arange(max(int(proxy.min()), 2), max(int(proxy.max()), 2) + 1)
        edges, labels = natural[:-1], pd.Index(natural)
    if n_values is None:
        if np.any(natural % 1) or natural[0] < 2:
            raise DataError("Give the number of bidders for each of proxy_bins' levels: n_values=.")
        n_values = natural.astype(np.intp)
    if len(n_values) != len(labels):
        raise DataError(
            f"proxy_bins makes {len(labels)} levels, but n_values lists {len(n_values)} numbers. "
            "Give one number for each level; the last level is everything above the last bin."
        )
    if n_values[-1] > _MOST_BIDDERS:
        raise DataError(f"n_values goes above {_MOST_BIDDERS} bidders. Merge the highest levels.")
    if len(n_values) < 2:
        raise DataError(
            "The proxy has a single level, so there is nothing to tell apart. If the number of "
            "bidders is the same in every auction, use fit_first_price."
        )
    return np.searchsorted(edges, proxy), labels.rename("observed"), n_values


def _code_instrument(
    table: pd.DataFrame, auction: Integers, measures: Measures, classes: int
) -> tuple[Integers, pd.Index]:
    series = columns.column(table, measures.instrument)
    if (cells := storage.without_categories(series)).dtype.kind in "iuf":
        series = cells
    columns.check_constant_within(series, auction)
    level, labels = columns.codes(series.iloc[columns.first_rows(auction)])
    continuous = series.dtype.kind in "iuf" and len(labels) > max(_MOST_LEVELS, 2 * classes)
    if measures.instrument_bins is not None or continuous:
        numbers = checks.per_auction(table, measures.instrument, auction)
        if measures.instrument_bins is None:
            shares = np.arange(1, 2 * classes) / (2 * classes)
            edges = np.unique(np.quantile(numbers, shares, method="lower"))
        else:
            edges = _increasing("instrument_bins", measures.instrument_bins)
        level, occupied = pd.factorize(np.searchsorted(edges, numbers), sort=True)
        labels = _labels(edges, numbers)[occupied]
    if len(labels) > max(_MOST_LEVELS, len(level) / 3):
        raise DataError(
            f"The instrument {measures.instrument!r} has {len(labels):,} levels for {len(level):,} "
            "auctions, too many to learn from. Group them or, if they are numbers, convert the "
            "column with pd.to_numeric."
        )
    return level, labels.rename(measures.instrument)


def _increasing(name: str, given: Any) -> Floats:
    numbers = check_numbers(name, given)
    if not len(numbers) or np.any(np.diff(numbers) <= 0):
        raise DataError(f"{name} must be a list of increasing numbers, not {given!r}.")
    return numbers


def _labels(edges: Floats, numbers: Floats) -> pd.Index:
    """Name the levels that end at each edge, and the one beyond."""
    if np.any(edges % 1) or np.any(numbers % 1):
        return pd.Index([*(f"up to {edge:g}" for edge in edges), f"over {edges[-1]:g}"])
    starts = np.append(min(numbers.min(), edges[0]), edges[:-1] + 1)
    spans = zip(starts, edges, strict=True)
    return pd.Index(
        [*(f"{a:g}-{b:g}" if a < b else f"{b:g}" for a, b in spans), f"{edges[-1] + 1:g}+"]
    )
