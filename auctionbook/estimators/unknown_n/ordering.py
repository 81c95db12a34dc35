"""Which column of the matrix belongs to which number of bidders."""

from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import optimize

from auctionbook._types import Integers

ORDERINGS = ("imposed", "triangular", "top_row", "mean")


def column_order(matrix: NDArray[Any], ordering: str) -> Integers:
    """Return the order in which to take the columns, each of which adds up to one."""
    level = np.arange(len(matrix))
    if ordering == "top_row":
        return np.argsort(-matrix[0].real, kind="stable")
    if ordering == "mean":
        return np.argsort(level @ matrix.real, kind="stable")
    # What each column would leave below the diagonal, in each position.
    below = (level > level[:, None]) @ np.abs(matrix)
    return optimize.linear_sum_assignment(below)[1]
