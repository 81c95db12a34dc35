"""The distribution of the bids in an auction, whichever method estimated it.

On the model's scale, a bid is  level + width * (position - centre).  Each bidder draws her own
position in [0, 1], and `centre` is its mean. The level, and with two factors the width, belong to
the lot. Everything is a sale of the average lot.
"""

from dataclasses import dataclass, replace

import numpy as np

from auctionbook._types import Floats
from auctionbook.estimators.unobserved import curves
from auctionbook.estimators.unobserved.curves import Reading
from auctionbook.estimators.unobserved.sample import Scale

REACH = 4.5  # a hidden factor lies within this many of its scales from its location


@dataclass(frozen=True)
class OwnPart:
    """The bids for identical lots, with one number of bidders."""

    log_density: Floats  # of the position
    centre: float
    log_width: float  # with two factors, in standard deviations of a bid
    rivals: float  # k = (n - 1) / (1 - c)

    def rank(self, positions: Floats) -> Floats:
        """Return G, the chance that a rival's position is lower."""
        return np.interp(positions, curves.GRID, curves.cdf(self.log_density)).clip(0, 1)

    def markdown(self, positions: Floats) -> Floats:
        """Return G / (k g), the first-order condition's markdown, in widths."""
        density = np.exp(np.interp(positions, curves.GRID, self.log_density))
        return self.rank(positions) / (self.rivals * density)


@dataclass(frozen=True)
class Factor:
    """A hidden quantity: its location and scale in each auction, and the shape of its density."""

    location: Floats
    log_scale: Floats
    log_density: Floats  # of its position in its range
    least_scale: float = 0.0  # added in quadrature, since a constant has no density

    @property
    def span(self) -> Floats:
        """Return the length of the quantity's range."""
        return 2 * REACH * np.sqrt(np.exp(2 * self.log_scale) + self.least_scale**2)

    def at(self, position: Floats) -> Floats:
        """Return the quantity at a position in [0, 1]."""
        return self.location + self.span * (position - 0.5)


@dataclass(frozen=True)
class Warp:
    """The scale asinh((x - origin) / unit): a shifted logarithm that allows any amount."""

    origin: float
    unit: float

    def apply(self, amounts: Floats) -> Floats:
        """Return amounts on this scale."""
        return np.arcsinh((amounts - self.origin) / self.unit)

    def undo(self, points: Floats) -> Floats:
        """Return the amounts at these points."""
        return self.origin + self.unit * np.sinh(points)

    def stretch(self, amounts: Floats) -> Floats:
        """Return the money that one unit of this scale is worth, near these amounts."""
        return np.sqrt(self.unit**2 + (amounts - self.origin) ** 2)


@dataclass(frozen=True)
class Spread:
    """The second factor, and how the first depends on it."""

    factor: Factor  # the log standard deviation of a lot's bids
    shift: Floats  # of the level's location, as a curve in the factor's position
    stretch: Floats  # of the level's log scale, likewise
    warp: Warp  # the scale on which the level has its density
    closest: float  # the relative range given to tied bids, which would imply no spread at all

    def condition(self, level: Factor, position: Reading) -> Factor:
        """Return the level's distribution, given this factor's position."""
        shift, stretch = position.of(self.shift)[0], position.of(self.stretch)[0]
        return replace(level, location=level.location + shift, log_scale=level.log_scale + stretch)


@dataclass(frozen=True)
class Model:
    """The bids of one batch of auctions. In money, a value is Y1 + Y2 * X."""

    scale: Scale
    own: OwnPart
    level: Factor
    spread: Spread | None = None

    def lots_at(self, ranks: Floats) -> Floats:
        """Return Y1 and Y2 (first axis) for lots with these ranks of level and of spread."""
        position = curves.quantiles(self.level.log_density, ranks[0])
        if self.spread is None:
            return self.in_money(self.level.at(position), np.exp(self.own.log_width))
        second = curves.quantiles(self.spread.factor.log_density, ranks[1])
        level = self.spread.condition(self.level, Reading(second)).at(position)
        width = np.exp(self.own.log_width + self.spread.factor.at(second))
        return self.in_money(self.spread.warp.undo(level), width)

    def in_money(self, level: Floats, width: Floats) -> Floats:
        """Return Y1 and Y2 (first axis) for lots with these levels and widths."""
        if self.scale.logs:
            return np.array([np.zeros_like(level), np.abs(self.scale.undo(level))])
        return np.array(np.broadcast_arrays(level, width))

    def own_bids(self, positions: Floats) -> tuple[Floats, Floats]:
        """Return the bids at these positions, and their markdowns, if Y1 = 0 and Y2 = 1."""
        width = np.exp(self.own.log_width) if self.scale.logs else 1.0
        bids = self.scale.undo(width * (positions - self.own.centre))
        return bids, self.scale.stretch(bids) * width * self.own.markdown(positions)

    def play(self, lots: Floats, ranks: Floats) -> tuple[Floats, Floats]:
        """Return the bids and the values of bidders with these ranks, for these lots."""
        bids, markdowns = self.own_bids(curves.quantiles(self.own.log_density, ranks))
        return lots[0] + lots[1] * bids, lots[0] + lots[1] * (bids + markdowns)
