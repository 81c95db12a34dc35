"""The default estimator's evidence: gains and neutral markdowns, rank by rank."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from auctionbook._errors import DataError
from auctionbook._types import Floats, Integers
from auctionbook.estimators.ascending.groups import invert_group_prices
from auctionbook.estimators.ascending.inversion import FEWEST_SALES, ValueQuantiles, invert_prices
from auctionbook.estimators.groups.estimate import estimate_sealed
from auctionbook.estimators.shared.lot_effects import LotEffects
from auctionbook.estimators.shared.options import Options
from auctionbook.estimators.utility.sample import Sample
from auctionbook.smoothing.samples import distinct

RANKS_IN_CELL = 60
_AUCTIONS_IN_STRATUM = 150
_MOST_STRATA = 6
NEEDS = (
    f"No number of bidders has {FEWEST_SALES} ascending prices and as many sealed bids, for like "
    "lots. Supply more auctions."
)


@dataclass(frozen=True)
class Pairs:
    """Points on the curve λ(gain) = markdown, and the value behind each sealed bid.

    The table's columns are n_bidders, group, cell, rank, gain, markdown and weight. A cell is
    one group in one game, for lots of about one size.
    """

    table: pd.DataFrame
    values: Floats
    excess: float = -np.inf  # by how many standard errors bids exceed values, at the worst rank


def default_pairs(sample: Sample, options: Options) -> Pairs:
    """Match each rank's bid with the value that ascending prices give it."""
    ascending, bids, sign = sample.ascending, sample.sealed, options.sign
    price_lots, lots = sample.lot_effects(options.heterogeneity)
    prices = sign * price_lots.remove(ascending.sales.price, np.arange(len(ascending.winner)))
    quantiles = _value_quantiles(sample, prices, sign)
    common = replace(bids, bid=lots.remove(bids.bid, bids.auction), covariates=None)
    cells, values, excess = [], np.full(len(bids.bid), np.nan), -np.inf
    for stratum, chosen in enumerate(_strata(lots)):
        # Only under CRRA do bids scale with the lot, so lots of each size are a game apart.
        rows = np.flatnonzero(np.isin(bids.auction, chosen))
        rows = rows[np.argsort(bids.auction[rows], kind="stable")]
        part, unit = (
            common.take(chosen),
            1.0 if lots.additive else np.exp(np.log(lots.effect[chosen]).mean()),
        )
        neutral = estimate_sealed(part, sample.lineups, options).rows.values
        usable = pd.Series(np.flatnonzero(~np.isnan(neutral)))
        for _, found in usable.groupby([part.lineup[part.auction[usable]], part.group[usable]]):
            own = found.to_numpy()
            auction, group = part.auction[own[0]], int(part.group[own[0]])
            lineup, n = part.lineup[auction], int(part.n_bidders[auction])
            if (known := quantiles.get(n if ascending.labels is None else group)) is None:
                continue
            made = distinct(sign * part.bid[own])
            values[rows[own]] = sign * known.ppf(made.ranks)[made.place]
            markdowns = np.bincount(made.place, sign * (neutral - part.bid)[own]) / made.counts
            ranks = np.linspace(max(known.seen[0], 0.05), min(known.seen[1], 0.95), RANKS_IN_CELL)
            bid, markdown = (np.interp(ranks, made.ranks, y) for y in (made.values, markdowns))
            # Prices lie thickest where this is high, and the gain grows with the rank.
            density = n * (n - 1) * ranks ** (n - 2) * (1 - ranks)
            size = 1 / (1 / len(own) + 1 / known.size)
            weight = ranks * density / np.sum(ranks * density) * size / (unit * (n - 1))
            labels = {
                "n_bidders": n,
                "group": group,
                "cell": f"{stratum} {lineup} {group}",
                "rank": ranks,
            }
            money = {"gain": unit * (known.ppf(ranks) - bid), "markdown": unit * markdown}
            cells.append(pd.DataFrame({**labels, **money, "weight": weight}))
            noise = np.sqrt(ranks * (1 - ranks) / len(own) + 0.25 / (known.size * density**2))
            excess = max(
                excess, np.max((np.interp(bid, known.values, known.ranks) - ranks) / noise)
            )
    if not cells:
        raise DataError(NEEDS)
    return Pairs(pd.concat(cells, ignore_index=True), lots.restore(values, bids.auction), excess)


def _value_quantiles(
    sample: Sample, prices: Floats, sign: float
) -> dict[int, ValueQuantiles | None]:
    """Return the values' quantiles for each number of bidders or, with groups, for each group."""
    ascending, sizes = sample.ascending, sample.ascending.sales.n_bidders
    if ascending.labels is not None:
        return dict(enumerate(invert_group_prices(prices, ascending.counts, ascending.winner)))
    reserve = None if ascending.reserve is None else sign * ascending.reserve
    needed = np.intersect1d(sizes, sample.sealed.n_bidders).tolist()
    return {n: invert_prices(prices[sizes == n], sizes[sizes == n], reserve) for n in needed}


def _strata(lots: LotEffects) -> list[Integers]:
    """Split the sealed auctions by the size of their lots, if that multiplies values."""
    count = (
        1
        if lots.additive
        else int(np.clip(len(lots.effect) // _AUCTIONS_IN_STRATUM, 1, _MOST_STRATA))
    )
    stratum = np.searchsorted(
        np.quantile(lots.effect, np.arange(1, count) / count, method="lower"), lots.effect
    )
    return [np.flatnonzero(stratum == one) for one in np.unique(stratum)]
