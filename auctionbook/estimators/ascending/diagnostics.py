"""The checks of a fit to the prices of ascending auctions."""

from collections.abc import Iterator

import numpy as np

from auctionbook._types import Floats
from auctionbook.estimators.shared import data_checks
from auctionbook.estimators.shared.checks import Check, doubtful_if
from auctionbook.estimators.shared.outliers import outliers, stranded
from auctionbook.tables.ascending import Ascending


def about_prices(table: Ascending, sale_prices: Floats, sign: float) -> Iterator[Check]:
    """Yield the doubts about a table of prices, given as sales of the average lot."""
    prices, counts = np.unique(table.sales.price, return_counts=True)
    worst = 0 if sign > 0 else -1
    # Rounded prices tie everywhere, so the pile must stand out from all other ties.
    pile = max(5, 0.02 * counts.sum(), 2 * np.delete(counts, worst).max(initial=0))
    yield doubtful_if(
        table.reserve is None and counts[worst] >= pile,
        "reserve",
        f"{counts[worst]:,} sales have exactly the price {prices[worst]:g}, and none a worse "
        "one. If that is a reserve, pass reserve=, or the estimate is biased.",
    )
    far = stranded(sale_prices, table.sales.game)
    yield outliers(table.index, sale_prices, far, "prices")
    yield data_checks.sample_size(len(sale_prices), "prices")
    yield data_checks.coefficients_for(table.as_bids())
