"""Whether an answer leans on the part of an estimated distribution that no data reached."""

import numpy as np
from scipy import special

from auctionbook._distributions import Law
from auctionbook._errors import warn

MATERIAL = 0.15  # as a chance


def warn_if_extrapolated(law: Law, n: int, reserve: float = -np.inf, rank: int = 2) -> None:
    """Warn if the `rank`-th highest of n values often lies above the reserve, yet out of reach.

    By default that is the value that sets the price.
    """
    if law.seen == (0.0, 1.0) or n < rank:
        return
    floor = max(reserve, law.known[0])
    lowest = float(law.cdf(floor)) if np.isfinite(floor) else 0.0
    highest = float(law.cdf(law.known[1])) if np.isfinite(law.known[1]) else 1.0
    edges = np.clip([lowest, *law.seen, highest], lowest, highest)
    below, _, above = np.diff(special.betainc(n - rank + 1, rank, edges))
    if below + above > MATERIAL:
        warn(
            "extrapolation",
            f"With {n} bidders, {below + above:.0%} of the outcomes turn on values that the data "
            "behind this distribution do not reach, so the answer is partly a guess. Stay nearer "
            "to the numbers of bidders that were seen.",
        )
