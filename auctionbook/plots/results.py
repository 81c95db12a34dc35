"""Figures of estimates."""

from collections.abc import Mapping
from itertools import cycle
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from auctionbook._types import Distribution, Floats
from auctionbook.plots.style import axes_or_new

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_DASHES = ("-", "--", "-.")


def plot_inverse_bids(
    curves: Mapping[int, tuple[Floats, Floats]], xlabel: str, ylabel: str, ax: "Axes | None"
) -> "Axes":
    """Draw values against bids for each number of bidders, over the middle 98% of bids."""
    ax = axes_or_new(ax)
    for (n, (bids, values)), dashes in zip(curves.items(), cycle(_DASHES)):
        places = np.round(np.linspace(0.01, 0.99, 400) * (len(bids) - 1)).astype(int)
        shown = np.argsort(bids)[places]
        ax.plot(bids[shown], values[shown], linestyle=dashes, label=f"{n} bidders")
    ends = ax.dataLim.intervalx.copy()
    ax.plot(ends, ends, color="0.4", linestyle=":", linewidth=1.2, label="no margin")
    ax.set(xlabel=xlabel, ylabel=ylabel)
    ax.legend(ncols=1 + len(curves) // 6)
    return ax


def plot_cdfs(distributions: Mapping[Any, Distribution], xlabel: str, ax: "Axes | None") -> "Axes":
    """Draw each group's cdf, over the middle 98% of its values."""
    ax = axes_or_new(ax)
    for (group, distribution), dashes in zip(distributions.items(), cycle(_DASHES)):
        points = np.linspace(distribution.ppf(0.01), distribution.ppf(0.99), 400)
        ax.plot(points, distribution.cdf(points), linestyle=dashes, label=as_text(group))
    ax.set(xlabel=xlabel, ylabel="Share of the group below")
    ax.legend(ncols=1 + len(distributions) // 6)
    return ax


def plot_fitted_cdfs(
    bids: Floats, shares: Mapping[int, tuple[Floats, Floats]], ax: "Axes | None"
) -> "Axes":
    """Draw the observed and the fitted shares of bids, cumulated, for each number of bidders."""
    ax = axes_or_new(ax)
    for n, (observed, fitted) in shares.items():
        (line,) = ax.step(bids, observed.cumsum(), where="post", label=f"{n} bidders, observed")
        ax.plot(bids, fitted.cumsum(), "--", color=line.get_color(), label=f"{n} bidders, fitted")
    ax.set(xlabel="Bid", ylabel="Share of bids below")
    ax.legend()
    return ax


def plot_prices(
    observed: "pd.Series[float]", fitted: "pd.Series[float]", ax: "Axes | None"
) -> "Axes":
    """Draw the mean price in each game, and what the model expects."""
    ax = axes_or_new(ax)
    games = observed.index
    numeric = games.nlevels == 1 and pd.api.types.is_numeric_dtype(games)
    at = games if numeric else [as_text(game) for game in games]
    ax.plot(at, observed, "o", label="observed")
    ax.plot(at, fitted, "-" if numeric else "_", label="fitted")
    ax.set(xlabel=", ".join(map(str, games.names)).replace("n_bidders", "Number of bidders"))
    ax.set(ylabel="Mean price, average lot")
    ax.legend()
    return ax


def plot_utilities(curves: Mapping[Any, tuple[Floats, Floats]], ax: "Axes | None") -> "Axes":
    """Draw utility against gain."""
    ax = axes_or_new(ax)
    for (name, curve), dashes in zip(curves.items(), cycle(_DASHES)):
        ax.plot(*curve, linestyle=dashes, label=as_text(name))
    ax.set(xlabel="Gain", ylabel="Utility")
    ax.legend()
    return ax


def as_text(label: Any) -> str:
    """Keep a user's label from being read as mathematics, or hidden."""
    text = str(label).replace("$", r"\$")
    return f"\N{ZERO WIDTH SPACE}{text}" if text.startswith("_") else text


def plot_band(band: pd.DataFrame, level: float, ylabel: str, ax: "Axes | None") -> "Axes":
    """Draw a quantile function inside its uniform band."""
    ax = axes_or_new(ax)
    (line,) = ax.plot(band.index, band["estimate"], label="estimate")
    ax.fill_between(
        band.index,
        band["lower"],
        band["upper"],
        color=line.get_color(),
        alpha=0.25,
        linewidth=0,
        label=f"{100 * level:g}% uniform band",
    )
    ax.set(xlabel="Probability", ylabel=ylabel)
    ax.legend()
    return ax
