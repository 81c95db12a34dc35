"""Every stage of the estimator, on checked bids. The bootstrap repeats all of it."""

from dataclasses import dataclass

import numpy as np

from auctionbook._errors import DataError
from auctionbook._types import Floats
from auctionbook.estimators.qre.choices import find_grid
from auctionbook.estimators.qre.families import Family
from auctionbook.estimators.qre.likelihood import Likelihood, Logit, Search
from auctionbook.estimators.qre.maximise import full_solution, two_step
from auctionbook.smoothing.samples import has_spread
from auctionbook.tables.bids import Bids

FEWEST_BIDS = 10


@dataclass(frozen=True)
class Settings:
    """How to estimate; `sign` is -1 for a procurement, and a `crra` of None is estimated."""

    family: Family
    crra: float | None
    bid_range: Floats | None
    sign: float
    method: str


@dataclass(frozen=True)
class Estimate:
    """The fitted model, and the likelihood that it maximises."""

    likelihood: Likelihood
    model: Logit
    beliefs: dict[int, Floats]
    on_a_limit: list[str]

    def misfits(self) -> dict[int, float]:
        """Return the largest gap between the fitted and the observed cdf of bids, by size."""
        fitted, counts = (
            self.likelihood.log_shares(self.model, self.beliefs),
            self.likelihood.counts,
        )
        gaps = {n: np.exp(fitted[n]) - counts[n] / counts[n].sum() for n in counts}
        return {n: float(np.abs(np.cumsum(gap)).max()) for n, gap in gaps.items()}


def estimate(bids: Bids, settings: Settings) -> Estimate:
    """Count the bids of each market size on one grid, and fit the logit to them."""
    sale_bids, sizes = settings.sign * bids.bid, bids.n_bidders[bids.auction]
    samples = {n: sale_bids[bids.contested_bids & (sizes == n)] for n in np.unique(sizes).tolist()}
    samples = {n: b for n, b in samples.items() if len(b) >= FEWEST_BIDS and has_spread(b)}
    if not samples:
        raise DataError(
            f"No number of bidders has {FEWEST_BIDS} bids that differ. Supply more auctions."
        )
    ends = None if settings.bid_range is None else settings.sign * settings.bid_range
    grid = find_grid(list(samples.values()), ends)
    counts = {
        n: np.bincount(grid.place(b), minlength=len(grid.bids)).astype(float)
        for n, b in samples.items()
    }
    likelihood = Likelihood(grid, counts, settings.sign)
    search = Search(likelihood, settings.family, settings.crra)
    best, beliefs = two_step(likelihood, search), likelihood.observed_beliefs()
    if settings.method != "paper":
        best, beliefs = full_solution(likelihood, search, best)
    return Estimate(likelihood, search.model(best), beliefs, search.on_a_limit(best))
