"""The density of an auction's bids, with the hidden part integrated out, and its derivatives.

Arrays run over bids, nodes of the level, nodes of the spread, and auctions, in that order.
A name that starts with `d_` is the derivative of an auction's log likelihood by that quantity.
"""

import numpy as np

from auctionbook._types import Floats
from auctionbook.estimators.unobserved.curves import Reading
from auctionbook.estimators.unobserved.model import REACH, Factor, Model
from auctionbook.estimators.unobserved.sample import Batch

_LEVEL_NODES = {1: 24, 2: 10}  # by the number of factors
_SPREAD_NODES = 10
_GOLDEN, _SILVER = (5**0.5 - 1) / 2, 2**0.5 - 1
_TINY = 1e-100


class Window:
    """Nodes for integrating over a factor, between the ends that an auction's bids allow.

    The nodes crowd towards the ends, and are offset differently in each auction, so that
    a flexible density gains nothing by putting its peaks on them.
    """

    def __init__(self, factor: Factor, ends: Floats, count: int, offset: Floats) -> None:
        self._factor, self._span = factor, factor.span
        self._ends = ((ends - factor.location) / self._span + 0.5).clip(0, 1)
        self._length = np.maximum(self._ends[1] - self._ends[0], _TINY)
        even = np.add.outer(np.arange(count), offset % 1) / count
        self._share = even**2 * (3 - 2 * even)
        self._position = self._ends[0] + self._share * self._length
        self.reading = Reading(self._position)
        self.nodes = factor.location + self._span * (self._position - 0.5)
        self.log_density, self._slope = self.reading.of(factor.log_density)
        self.weight = even * (1 - even)
        self.weight *= self._length / self.weight.sum(axis=0)

    def derivatives(
        self, chance: Floats, d_nodes: Floats, d_position: Floats | float = 0.0
    ) -> tuple[Floats, Floats, Floats, Floats]:
        """Return those by the ends, and by the factor's location, log scale and log density."""
        d_position = d_position + d_nodes * self._span + chance * self._slope
        d_upper = np.sum(d_position * self._share, axis=0) + chance.sum(axis=0) / self._length
        d_ends = np.array([d_position.sum(axis=0) - d_upper, d_upper])
        d_ends *= (self._ends > 0) & (self._ends < 1) & (self._length > _TINY)
        d_location = d_nodes.sum(axis=0) - d_ends.sum(axis=0) / self._span
        d_log_scale = self._span * np.sum(d_nodes * (self._position - 0.5), axis=0)
        d_log_scale -= np.sum(d_ends * (self._ends - 0.5), axis=0)
        d_log_scale *= 1 - (2 * REACH * self._factor.least_scale / self._span) ** 2
        return d_ends / self._span, d_location, d_log_scale, self.reading.tally(chance)


class Integral:
    """Every lot that could have drawn each auction's bids, and the chance that it did."""

    def __init__(self, model: Model, batch: Batch) -> None:
        self._model, own, spread = model, model.own, model.spread
        bids, count = model.scale.apply(batch.bids), len(batch.bids)
        number = batch.number + 0.5
        log_width, factor = np.full((1, len(number)), own.log_width), model.level
        log_weight = -np.log(model.scale.stretch(batch.bids)).sum(axis=0)
        if spread is not None:
            bids = _untied(bids, spread.closest)
            # The support must hold the bids, and they are hardly ever packed into a sliver of it.
            log_range = np.log(bids[-1] - bids[0] + _TINY)
            widest = log_range + (0.3 + 9 / (count - 1) if count > 1 else np.inf)
            ends = np.array([log_range - own.log_width, widest])
            self._outer = Window(spread.factor, ends, _SPREAD_NODES, _SILVER * number)
            log_width = own.log_width + self._outer.nodes
            factor = spread.condition(factor, self._outer.reading)
            log_weight = log_weight + self._outer.log_density + np.log(self._outer.weight)
        self.width = np.exp(log_width)
        self._room = np.multiply.outer([own.centre - 1, own.centre], self.width)
        self._ends = bids[[-1, 0], None] + self._room
        offset = _GOLDEN * (number + np.arange(len(log_width))[:, None])
        if spread is None:
            self._inner = Window(factor, self._ends, _LEVEL_NODES[1], offset)
            self.level = self._inner.nodes
        else:
            self._inner = Window(factor, spread.warp.apply(self._ends), _LEVEL_NODES[2], offset)
            self.level = spread.warp.undo(self._inner.nodes)
        # Only nodes in an empty window, which have no weight, fall outside [0, 1].
        self.positions = (own.centre + (bids[:, None, None] - self.level) / self.width).clip(0, 1)
        self._reading = Reading(self.positions)
        heights, self._slopes = self._reading.of(own.log_density)
        joint = heights.sum(axis=0) + self._inner.log_density + (log_weight - count * log_width)
        highest = joint.max(axis=(0, 1))
        self.chance = np.exp(joint - highest) * self._inner.weight
        total = self.chance.sum(axis=(0, 1))
        self.chance /= total
        sound = highest + np.log(total)
        self.log_likelihood = np.logaddexp(sound, batch.log_stray)
        self.sound = np.exp(sound - self.log_likelihood)  # the chance that no bid is misrecorded

    def derivatives(self) -> dict[str, Floats]:
        """Return the derivatives of each auction's (row's) log likelihood by the model's parts."""
        own, spread, chance = self._model.own, self._model.spread, self.chance * self.sound
        d_shift = chance * self._slopes.sum(axis=0)  # of all positions at once
        leverage = np.einsum("b...,b...->...", self._slopes, self.positions) + len(self.positions)
        d_log_width = np.sum(own.centre * d_shift - chance * leverage, axis=0)
        d_nodes = -d_shift / self.width
        if spread is not None:
            d_nodes *= spread.warp.stretch(self.level)
        d_ends, d_location, d_log_scale, d_density = self._inner.derivatives(chance, d_nodes)
        if spread is not None:
            d_ends /= spread.warp.stretch(self._ends)
        d_log_width += np.sum(d_ends * self._room, axis=0)
        d_centre = d_shift.sum(axis=0) + d_ends.sum(axis=0) * self.width
        found = {
            "level": d_location.sum(axis=0),
            "level_scale": d_log_scale.sum(axis=0),
            "level_density": d_density,
        }
        d_own_width = d_log_width.sum(axis=0)
        if spread is not None:
            at = self._outer.reading
            d_position = (
                d_location * at.of(spread.shift)[1] + d_log_scale * at.of(spread.stretch)[1]
            )
            d_ends, found["spread"], found["spread_scale"], found["spread_density"] = (
                self._outer.derivatives(chance.sum(axis=0), d_log_width, d_position)
            )
            found |= {"shift": at.tally(d_location), "stretch": at.tally(d_log_scale)}
            d_own_width -= d_ends[0]
        parts = [self._reading.tally(chance), d_centre.sum(axis=0), d_own_width]
        return {"own": np.column_stack(parts), **found}


def _untied(bids: Floats, closest: float) -> Floats:
    """Spread evenly the bids of any auction whose range is under this share of their size."""
    if len(bids) == 1:
        return bids
    least = closest * np.maximum(np.abs(bids).max(axis=0), 1e-12)
    apart = bids.mean(axis=0) + np.outer(np.linspace(-0.5, 0.5, len(bids)), least)
    return np.where(bids[-1] - bids[0] < least, apart, bids)
