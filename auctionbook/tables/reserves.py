"""Tell which amounts are at the reserve, when either was rounded to a narrow float."""

from typing import Any

import numpy as np
import pandas as pd

from auctionbook._types import Floats
from auctionbook.tables import storage


def snap(amounts: Floats, stored: "pd.Series[Any]", reserves: Floats | float, given: Any) -> Floats:
    """Return the amounts, with the reserve for those that the rounding cannot tell from it.

    `stored` is the amounts' column, and `given` is the reserve's number or column.
    """
    kind = storage.precision(stored)
    if kind is np.float64:
        own = storage.precision(given) if isinstance(given, pd.Series) else type(given)
        if own is not np.float32:  # float16 is so coarse that it would swallow real bids
            return amounts
        kind = np.float32
    with np.errstate(over="ignore"):
        return np.where(amounts.astype(kind) == np.asarray(reserves, kind), reserves, amounts)
