"""What a reserve earns when the seller cannot see the hidden part. Everything is a sale."""

import numpy as np
from scipy import special

from auctionbook._types import Floats
from auctionbook.estimators.unobserved.posterior import Posterior

_POSITIONS = np.linspace(0, 1, 1025)


class Sales:
    """One batch's lots, each to be sold to new bidders under a reserve."""

    def __init__(self, found: Posterior, shift: Floats, stretch: Floats) -> None:
        """Turn amounts for the average lot into the reserve's units, by a shift and a stretch."""
        n, own, sound = found.batch.n_bidders, found.model.own, ~found.stray
        self.auctions = int(sound.sum())
        self._level = ((found.lots[0] + shift) * stretch)[:, sound]
        self._width = (found.lots[1] * stretch)[:, sound]
        bids, markdowns = found.model.own_bids(_POSITIONS)
        self._values = np.maximum.accumulate(bids + markdowns)
        rank = np.maximum(own.rank(_POSITIONS), 1e-300)
        self._unsold = rank**n
        steps = np.diff(self._unsold) * (bids[1:] + bids[:-1]) / 2
        # A reserve that screens out the share p raises the bid at rank u by m(p) (p / u)^k.
        raised = -np.log(rank) * special.exprel(abs(n - own.rivals) * np.log(rank))
        raised *= n * (self._values - bids) * rank ** min(n, own.rivals)
        self._paid = np.append(np.cumsum(steps[::-1])[::-1], 0) + raised

    def outcome(self, reserve: float, outside_option: float) -> tuple[float, float]:
        """Return the seller's payoff and the number of lots unsold, summed over auctions."""
        cutoff = (reserve - self._level) / self._width
        unsold, paid = (np.interp(cutoff, self._values, y) for y in (self._unsold, self._paid))
        payoff = self._level * (1 - unsold) + self._width * paid + outside_option * unsold
        return payoff.mean(axis=0).sum(), unsold.mean(axis=0).sum()

    def values(self) -> Floats:
        """Return the winner's value at a few of its ranks, for a draw of every lot."""
        winners = np.interp([0.001, 0.1, 0.5, 0.9, 0.999], self._unsold, self._values)
        return (self._level[0] + np.outer(winners, self._width[0])).ravel()


def mean_outcomes(sales: list[Sales], reserves: Floats, outside_option: float) -> Floats:
    """Return the mean payoff and the share unsold (rows), for each reserve."""
    totals = [[batch.outcome(r, outside_option) for r in reserves] for batch in sales]
    return np.sum(totals, axis=0).reshape(-1, 2).T / sum(batch.auctions for batch in sales)


def best_reserve(sales: list[Sales], outside_option: float) -> float:
    """Search all the winners' values, and then twice around the best, as there can be two peaks."""
    values = np.concatenate([batch.values() for batch in sales])
    grid = np.append(np.quantile(values, np.linspace(0, 1, 33)), outside_option)
    grid = np.unique(np.maximum(grid, outside_option))
    for _ in range(3):
        place = int(mean_outcomes(sales, grid, outside_option)[0].argmax())
        best = grid[place]
        grid = np.linspace(grid[max(place - 1, 0)], grid[min(place + 1, len(grid) - 1)], 13)
    return float(best)
