"""The lots and bidders of a simulation, before any rule is chosen."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from auctionbook._distributions import Law, as_law, draw
from auctionbook._errors import DataError
from auctionbook._options import (
    check_count,
    check_heterogeneity,
    check_number,
    count_column,
    direction,
    generator,
)
from auctionbook._types import Distribution, Floats, Heterogeneity, Integers, Seed
from auctionbook.theory.equilibrium import lone_bid, sale_reserve
from auctionbook.theory.solve import group_sizes

_OWN_COLUMNS = {"auction", "bidder", "bid", "price", "value", "group", "reserve"}
Bidders = int | Sequence[int] | Mapping[Any, int | Sequence[int]] | None


@dataclass(frozen=True)
class Market:
    """The bidders who meet the reserve, as if at sales of one standard lot."""

    laws: dict[Any, Law]  # by group; symmetric bidders are the one group None
    sign: float
    reserve: float
    additive: bool
    potential: Integers  # by auction and group
    lots: pd.DataFrame  # by auction: counts of bidders, and the covariates
    effect: Floats  # by auction
    auction: Integers  # this and the rest are by bidder
    bidder: Integers
    group: Integers
    values: Floats

    def present(self) -> Integers:
        """Return how many of each group meet the reserve, by auction."""
        counts = np.zeros_like(self.potential)
        np.add.at(counts, (self.auction, self.group), 1)
        return counts

    def rank(self, amounts: Floats) -> Integers:
        """Return each bidder's place in their auction, 0 for the highest amount."""
        ranks = pd.Series(amounts).groupby(self.auction).rank(method="first", ascending=False)
        return ranks.to_numpy().astype(np.intp) - 1

    def second_prices(self) -> Floats:
        """Return, for each bidder, their auction's second-highest value or its reserve."""
        prices = np.full(len(self.lots), np.nan)
        second = self.rank(self.values) == 1
        prices[self.auction[second]] = self.values[second]
        for index, law in enumerate(self.laws.values()):
            alone = np.isnan(prices[self.auction]) & (self.group == index)
            if alone.any():
                prices[self.auction[alone]] = lone_bid(self.reserve, law)
        return prices[self.auction]

    def table(self, **amounts: Floats) -> pd.DataFrame:
        """Return a row for each bidder, with amounts on the scale of their own lot."""
        amounts["value"] = self.values
        if np.isfinite(self.reserve):
            amounts["reserve"] = np.full(len(self.values), self.reserve)
        rescale = np.add if self.additive else np.multiply
        effect = self.effect[self.auction]
        money = {name: rescale(self.sign * amount, effect) for name, amount in amounts.items()}
        rows = pd.DataFrame({"auction": self.auction, "bidder": self.bidder, **money})
        if None not in self.laws:
            rows.insert(2, "group", pd.Index(list(self.laws))[self.group])
        return rows.join(self.lots, on="auction")


def draw_market(
    dist: Distribution,
    n_auctions: int,
    n_bidders: Bidders,
    reserve: float | None,
    procurement: bool,
    covariates: pd.DataFrame | None,
    coefficients: Mapping[str, float] | None,
    heterogeneity: Heterogeneity,
    rng: Seed,
) -> Market:
    """Check a simulation's options and draw its values."""
    check_heterogeneity(heterogeneity)
    sign, stream, grouped = direction(procurement), generator(rng), isinstance(dist, Mapping)
    dists = dict(dist) if grouped else {None: dist}
    laws = {name: as_law(one, mirror=procurement) for name, one in dists.items()}
    potential = _sizes(group_sizes(n_bidders, dists) if grouped else [n_bidders], n_auctions)
    floor = min(sale_reserve(law, reserve, sign) for law in laws.values())
    sizes = potential.sum(axis=1)
    counts = {"n_bidders": sizes}
    if grouped:
        if "bidders" in dists:
            raise DataError("A group called 'bidders' would clash with n_bidders. Rename it.")
        counts |= dict(zip(map(count_column, dists), potential.T, strict=True))
    lots, index = _lots(counts, covariates, dict(coefficients if coefficients is not None else {}))

    auction = np.repeat(np.arange(len(sizes)), sizes)
    bidder = np.arange(len(auction)) - (np.cumsum(sizes) - sizes)[auction]
    group = np.repeat(np.tile(np.arange(len(dists)), len(sizes)), potential.ravel())
    values = np.empty(len(auction))
    for i, one in enumerate(dists.values()):
        values[group == i] = sign * draw(one, potential[:, i].sum(), stream)
    # Strictly above, because an estimate places screened-out bidders at the reserve.
    bidders: list[Any] = [column[values > floor] for column in (auction, bidder, group, values)]
    additive = heterogeneity == "additive"
    effect = index if additive else np.exp(index)
    return Market(laws, sign, floor, additive, potential, lots, effect, *bidders)


def _sizes(by_group: list[Any], n_auctions: int) -> Integers:
    """Return the number of potential bidders, by auction and group."""
    n_auctions, columns = check_count("n_auctions", n_auctions), []
    for listed in map(np.ravel, by_group):
        if not 0 < len(listed) <= n_auctions:
            raise DataError(f"n_bidders must be a number, or a list of 1 to {n_auctions} numbers.")
        for size in dict.fromkeys(listed.tolist()):
            check_count("n_bidders", size, least=0)
        columns.append(np.resize(listed.astype(np.intp), n_auctions))
    if not columns or np.sum(columns, axis=0).min() < 1:
        raise DataError("n_bidders must give every auction at least one bidder.")
    return np.column_stack(columns)


def _lots(
    counts: dict[str, Integers], covariates: Any, coefficients: dict[str, float]
) -> tuple[pd.DataFrame, Floats]:
    """Return what describes each auction, and its covariates' index."""
    sizes = counts["n_bidders"]
    if covariates is None:
        covariates = pd.DataFrame(index=range(len(sizes)))
    if not isinstance(covariates, pd.DataFrame) or len(covariates) != len(sizes):
        raise DataError(
            f"covariates must be a DataFrame with a row for each of {len(sizes)} auctions."
        )
    if taken := sorted(_OWN_COLUMNS.union(counts).intersection(covariates.columns)):
        raise DataError(f"The simulator writes the columns {taken}. Rename those covariates.")
    index = np.zeros(len(sizes))
    for name, coefficient in coefficients.items():
        column = covariates.get(name)
        if column is None or column.dtype.kind not in "biuf" or not np.isfinite(column).all():
            raise DataError(
                f"coefficients names {name!r}, so covariates needs a column of that name "
                "that holds finite numbers."
            )
        index += check_number(f"The coefficient of {name}", coefficient) * column.to_numpy(float)
    return pd.DataFrame(counts).join(covariates.reset_index(drop=True)), index
