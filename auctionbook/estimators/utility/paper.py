"""The paper's evidence: a gain and a neutral markdown for each bid, from kernels."""

from contextlib import suppress

import numpy as np
import pandas as pd

from auctionbook._errors import DataError
from auctionbook._types import Floats
from auctionbook.estimators.ascending.inversion import FEWEST_SALES, price_cdf
from auctionbook.estimators.shared.options import Options
from auctionbook.estimators.utility.binned import GridTooLargeError, bandwidths, condition_on_grid
from auctionbook.estimators.utility.pairs import NEEDS, Pairs
from auctionbook.estimators.utility.sample import Sample
from auctionbook.smoothing.kernels import KERNELS, kernel_density
from auctionbook.smoothing.samples import has_spread

_TRIWEIGHT = KERNELS["triweight"]
_TRIM = 0.05
_CELLS_AT_ONCE = 1_000_000
_EXACT_UP_TO = 10_000  # bids and prices


def paper_pairs(sample: Sample, options: Options) -> Pairs:
    """Apply equations 5 to 7 for each number of bidders, and trim the extreme ranks."""
    ascending, bids, sign = sample.ascending, sample.sealed, options.sign
    designs = [
        np.empty((len(sizes), 0)) if table is None else table.to_numpy()
        for table, sizes in [
            (ascending.covariates, ascending.winner),
            (bids.covariates, bids.n_bidders),
        ]
    ]
    cells, values = [], np.full(len(bids.bid), np.nan)
    for n in np.intersect1d(ascending.sales.n_bidders, bids.n_bidders).tolist():
        sales = np.flatnonzero(ascending.sales.n_bidders == n)
        sales = sales[np.argsort(sign * ascending.sales.price[sales], kind="stable")]
        rows = np.flatnonzero(bids.contested_bids & (bids.n_bidders[bids.auction] == n))
        own, prices = sign * bids.bid[rows], sign * ascending.sales.price[sales]
        if min(len(rows), len(sales)) < FEWEST_SALES or not has_spread(own):
            continue
        rank, density, value = _condition(
            own, designs[1][bids.auction[rows]], prices, designs[0][sales], n
        )
        kept = (rank >= _TRIM) & (rank <= 1 - _TRIM) & ~np.isnan(value)
        values[rows[kept]] = sign * value[kept]
        money = {"gain": value - own, "markdown": rank / ((n - 1) * density)}
        cells.append(
            pd.DataFrame(
                {"n_bidders": n, "group": 0, "cell": str(n), "rank": rank, **money, "weight": 1.0}
            )[kept]
        )
    if not cells or (table := pd.concat(cells, ignore_index=True)).empty:
        raise DataError(NEEDS)
    return Pairs(table, values)


def _condition(
    bids: Floats, lots: Floats, prices: Floats, price_lots: Floats, n: int
) -> tuple[Floats, ...]:
    """Return each bid's G and g given its lot, and the value at that rank; NaN if none is near."""
    d = lots.shape[1]
    # The paper gives the rates, which we take with R = 1. The constant is Silverman's.
    h = _TRIWEIGHT.silverman * bids.std(ddof=1) * len(bids) ** (-1 / (d + 5))
    if d == 0:
        rank = np.searchsorted(np.sort(bids), bids, side="right") / len(bids)
        value = np.quantile(prices, price_cdf(rank, n).clip(0, 1), method="inverted_cdf")
        return rank, kernel_density(bids, bids, bandwidth=h, kernel="triweight"), value
    if len(bids) + len(prices) > _EXACT_UP_TO:
        with suppress(GridTooLargeError):
            return condition_on_grid(bids, lots, prices, price_lots, n, h)
    found = []
    for some in np.array_split(
        np.arange(len(bids)), len(bids) * (len(bids) + len(prices)) // _CELLS_AT_ONCE + 1
    ):
        at, lot = bids[some, None], lots[some]
        rank = np.sum(_weights(lot, lots, d + 4) * (bids <= at), axis=1)
        density = (
            np.sum(_weights(lot, lots, d + 5) * _TRIWEIGHT.weight((at - bids) / h), axis=1) / h
        )
        cdf = np.cumsum(_weights(lot, price_lots, d + 4), axis=1)
        value = prices[
            np.sum(cdf < price_cdf(rank, n)[:, None] - 1e-12, axis=1).clip(max=len(prices) - 1)
        ]
        found.append([rank, density, np.where(cdf[:, -1] > 0, value, np.nan)])
    return tuple(np.hstack(found))


def _weights(at: Floats, lots: Floats, rate: int) -> Floats:
    """Return product-kernel weights on the lots, which add up to 1 in each row that has any."""
    weights = np.ones((len(at), len(lots)))
    for here, column, h in zip(at.T, lots.T, bandwidths(lots, rate), strict=True):
        weights *= _TRIWEIGHT.weight((here[:, None] - column) / h)
    return weights / np.maximum(weights.sum(axis=1, keepdims=True), 1e-300)
