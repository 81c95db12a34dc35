"""A table with one row for each sale, checked and held as arrays."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from auctionbook._errors import DataError
from auctionbook._types import Floats, Integers
from auctionbook.tables import columns


@dataclass(frozen=True)
class Sales:
    """Each sale's price, and the game that was played."""

    price: Floats
    game: Integers  # a position in `games`
    games: pd.Index

    @property
    def by_size(self) -> bool:
        """Tell whether a game is just a number of bidders."""
        return list(self.games.names) == ["n_bidders"]

    @property
    def n_bidders(self) -> Integers:
        """Return each sale's number of bidders, if games are `by_size`."""
        return np.asarray(self.games, dtype=np.intp)[self.game]

    def draw(self, rng: np.random.Generator) -> Integers:
        """Return the rows of one resample, drawn separately for each game."""
        ordered = np.lexsort((self.price, self.game))  # so that the order of rows is irrelevant
        games = self.game[ordered]
        return ordered[
            rng.integers(np.searchsorted(games, games), np.searchsorted(games, games, "right"))
        ]

    def take(self, rows: Integers) -> "Sales":
        """Return these rows."""
        return Sales(self.price[rows], self.game[rows], self.games)


def check_sales(table: pd.DataFrame, game: str | Sequence[str] | None = None) -> Sales:
    """Check a user's table of sales. Games are numbers of bidders, split by any `game` columns."""
    columns.check_table(table)
    price = columns.numbers(columns.column(table, "price"))
    columns.refuse_rows(
        table.index,
        np.isnan(price),
        "Column 'price' is missing",
        "Fill these cells or, if the lots went unsold, remove their rows.",
    )
    if "auction" in table.columns:
        ids = columns.column(table, "auction")
        if (repeated := ids.duplicated() & ids.notna()).any():
            columns.refuse_rounded(table["auction"])
        columns.refuse_rows(
            table.index,
            repeated,
            "Column 'auction' repeats an id",
            "This table needs one row for each sale: try .drop_duplicates('auction').",
        )
    names: list[Any] = (
        list(game) if isinstance(game, list | tuple) else [] if game is None else [game]
    )
    described = {name: columns.labels(table, name) for name in names}
    for series in described.values():
        if pd.api.types.infer_dtype(series.astype(object)) in {"mixed", "mixed-integer"}:
            raise DataError(
                f"Column {series.name!r} mixes kinds of label, such as numbers and text. Convert "
                "it with .astype(str)."
            )
    if "n_bidders" in table.columns or not names:
        sizes = _sizes(table)
        within = sizes.groupby([s.to_numpy() for s in described.values()]) if names else None
        if within is None or "n_bidders" in described or within.nunique().max() > 1:
            described["n_bidders"] = sizes
    keys = pd.DataFrame({name: series.to_numpy() for name, series in described.items()})
    grouped = keys.groupby(list(keys.columns))
    return Sales(price, np.asarray(grouped.ngroup(), np.intp), grouped.size().index)


def _sizes(table: pd.DataFrame) -> "pd.Series[Any]":
    series = columns.column(table, "n_bidders")
    columns.refuse_missing(series)
    sizes = columns.numbers(series)
    columns.refuse_rows(
        table.index, sizes % 1 != 0, "Column 'n_bidders' is not a whole number", "Correct it."
    )
    columns.refuse_rows(
        table.index,
        sizes < 2,
        "Column 'n_bidders' shows one bidder or none",
        "Without a rival, the price says nothing of values. Remove these sales, with "
        ".query('n_bidders >= 2').",
    )
    return pd.Series(sizes.astype(np.intp))
