"""The first-order condition of one game. Everything here is a sale of identical lots."""

from dataclasses import dataclass

import numpy as np

from auctionbook._types import Floats


@dataclass(frozen=True)
class Game:
    """What ties the distribution of bids to that of values."""

    n_bidders: int
    crra: float
    screened_share: float

    @property
    def rivals(self) -> float:
        """Return k, the number of rivals that would make a neutral bidder act the same."""
        return (self.n_bidders - 1) / (1 - self.crra)

    def among_all(self, rank: Floats) -> Floats:
        """Turn a rank among the bids into a rank among all potential bidders."""
        return self.screened_share + (1 - self.screened_share) * rank

    def markdown(self, rank: Floats, slope: Floats) -> Floats:
        """Return value less bid, from a bid's rank and the slope of the bid quantiles."""
        odds_screened = self.screened_share / (1 - self.screened_share)
        return (1 - self.crra) * (rank + odds_screened) * slope / (self.n_bidders - 1)

    def averaging(self, rank: Floats, cuts: Floats) -> Floats:
        """Return the weights that average the slopes of values into those of bids.

        The slope of the bids at rank u is proportional to the mean slope of the values below,
        with the weights d(s/u)^(k+1). There is a row for each rank, and a column for the ranks
        up to each cut.
        """
        below = np.minimum(self.among_all(cuts) / self.among_all(rank)[:, None], 1)
        return np.diff(below ** (self.rivals + 1), axis=1, prepend=0)
