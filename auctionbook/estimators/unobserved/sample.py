"""The contested auctions as sales of the average lot, in rectangular batches."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
from scipy import linalg, stats

from auctionbook._types import Floats, Integers
from auctionbook.estimators.shared.lot_effects import LotEffects
from auctionbook.tables.bids import Bids

_BIDS_IN_A_BATCH = 1500  # so that the likelihood's arrays stay small
_STRAY_CHANCE = 1e-4


@dataclass(frozen=True)
class Scale:
    """The scale on which a lot's level adds to a bid: logarithms, or money itself."""

    sign: float
    logs: bool

    def apply(self, amounts: Floats) -> Floats:
        """Return sale amounts on this scale, which keeps their order."""
        return self.sign * np.log(self.sign * amounts) if self.logs else amounts

    def undo(self, points: Floats) -> Floats:
        """Return the sale amounts at these points."""
        return self.sign * np.exp(self.sign * points) if self.logs else points

    def stretch(self, amounts: Floats) -> Floats:
        """Return the money that one unit of this scale is worth, near these amounts."""
        return np.abs(amounts) if self.logs else np.ones_like(amounts)


@dataclass(frozen=True)
class Batch:
    """Auctions (last axis) with the same numbers of bidders and of bids (lowest first)."""

    n_bidders: int
    bids: Floats
    rows: Integers  # in the user's table
    number: Integers  # in an order that depends on content alone
    traits: Floats  # summaries of the covariates (rows), with which the hidden part may change
    log_stray: Floats  # of the chance that the bids were misrecorded, times their density then

    def every(self, step: int) -> "Batch":
        """Return a thinned copy."""
        arrays = {name: x[..., ::step] for name, x in vars(self).items() if name != "n_bidders"}
        return replace(self, **arrays)


def make_batches(bids: Bids, sale_bids: Floats, lots: LotEffects, scale: Scale) -> list[Batch]:
    """Sort the bids of each contested auction, and group auctions that are alike."""
    tables = list(_tables(bids, sale_bids))
    traits = _traits(bids, sale_bids, lots)
    strays = _log_strays([sale_bids[rows] for _, rows in tables], scale)
    batches, done = [], 0
    for (n, rows), stray in zip(tables, strays, strict=True):
        number = np.arange(done, done := done + rows.shape[1])
        own_traits = traits[:, bids.auction[rows[0]]]
        batches.append(Batch(n, sale_bids[rows], rows, number, own_traits, stray))
    return batches


def _tables(bids: Bids, sale_bids: Floats) -> Iterator[tuple[int, Integers]]:
    """Yield each batch's number of bidders, and its rows."""
    rows = np.flatnonzero(bids.contested_bids)
    rows = rows[np.lexsort((sale_bids[rows], bids.auction[rows]))]
    n_bidders, n_bids = bids.n_bidders[bids.auction[rows]], bids.n_bids[bids.auction[rows]]
    for n, count in np.unique(np.column_stack([n_bidders, n_bids]), axis=0).tolist():
        table = rows[(n_bidders == n) & (n_bids == count)].reshape(-1, count).T
        table = table[:, np.lexsort(sale_bids[table])]
        pieces = min(-(-table.size // _BIDS_IN_A_BATCH), table.shape[1])
        yield from ((n, piece) for piece in np.array_split(table, pieces, axis=1))


def _traits(bids: Bids, sale_bids: Floats, lots: LotEffects) -> Floats:
    """Return the predicted worth, its products with itself and log n, and the predicted spread.

    Large or well-appraised lots hide less than others. Each spread is predicted from the other
    auctions, so that it cannot flatter the fit.
    """
    if bids.covariates is None:
        return np.zeros((0, len(bids.n_bidders)))
    deviations = pd.Series(sale_bids).groupby(bids.auction).std()
    used = (deviations > 1e-12 * np.abs(sale_bids[bids.contested_bids]).mean()).to_numpy()
    outcome = deviations[used].transform(np.log)
    outcome = (outcome - outcome.groupby(bids.n_bidders[used]).transform("mean")).to_numpy()
    basis, spread = linalg.orth(bids.covariates.to_numpy()[used]), np.zeros(len(used))
    leverage = np.sum(basis**2, axis=1)
    spread[used] = (basis @ (outcome @ basis) - leverage * outcome) / np.maximum(1 - leverage, 1e-6)
    worth = lots.effect if lots.additive else np.log(lots.effect)
    worth, spread = ((x / (x[used].std() or 1)).clip(-3, 3) for x in (worth, spread))
    size = np.log(np.maximum(bids.n_bidders, 1))
    return np.array([worth, (worth**2 - 1) / 2, worth * (size - size[used].mean()), spread])


def means_and_deviations(tables: list[Floats]) -> tuple[Floats, Floats]:
    """Return those of the bids in each auction (column) whose bids differ."""
    apart = [table[:, table[-1] > table[0]] for table in tables if len(table) > 1]
    means, deviations = np.hstack([[part.mean(axis=0), part.std(axis=0, ddof=1)] for part in apart])
    return means, deviations


def _log_strays(tables: list[Floats], scale: Scale) -> list[Floats]:
    """Let anything go: an auction's median is Cauchy, and so is each other bid's distance."""
    points = [scale.apply(table) for table in tables]
    means, deviations = means_and_deviations(points)
    within = np.median(deviations)
    between, found = (np.median(means), stats.iqr(means) / 2 + within), []
    for table, own in zip(tables, points, strict=True):
        middle = np.median(own, axis=0)
        rivals = stats.cauchy.logpdf(own, middle, within) - np.log(scale.stretch(table))
        level = stats.cauchy.logpdf(middle, *between) + np.log(np.pi * within)
        found.append(np.log(_STRAY_CHANCE) + rivals.sum(axis=0) + level)
    return found
