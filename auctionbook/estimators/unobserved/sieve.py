"""From one vector of coefficients to the model of every auction.

Numbers of bidders share the shapes of the own part and of the hidden part. Levels and spreads
may differ between them, since lots that draw more bidders are seldom the same lots.
"""

from collections.abc import Callable, Iterator
from functools import partial

import numpy as np

from auctionbook._types import Floats, Integers
from auctionbook.estimators.unobserved import curves, own_part, prior
from auctionbook.estimators.unobserved.likelihood import Integral
from auctionbook.estimators.unobserved.model import Factor, Model, OwnPart, Spread
from auctionbook.estimators.unobserved.sample import Batch, Scale, means_and_deviations

_STEP = 1e-5
_SIZE_WAVES = 4
# The least scales: of the level, in own standard deviations with one and two factors, and of the
# log spread. Narrower factors would change the bids little, and make the likelihood jagged.
_LEAST_LEVEL, _LEAST_LEVEL_OF_TWO, _LEAST_SPREAD = 0.05, 0.15, 0.05


class Sieve:
    """The models that a vector of coefficients can describe, and that vector's prior."""

    def __init__(self, batches: list[Batch], scale: Scale, crra: float, two_factors: bool) -> None:
        self.two_factors, self._crra = two_factors, crra
        self._scale = Scale(scale.sign, scale.logs and not two_factors)
        sizes = np.concatenate([np.full(len(batch.number), batch.n_bidders) for batch in batches])
        self._by_size = _size_basis(sizes)
        # With a hidden spread, two bids say nothing of the shape, so they borrow that of three.
        self._fewest = 3 if two_factors else 2
        self._usual_size = np.log(np.maximum(sizes, self._fewest)).mean()

        by_size: Floats = 1 / np.arange(1.0, len(self._by_size[sizes[0]])) ** 2
        effects = np.append(by_size, np.full(len(batches[0].traits), 0.4))
        means, deviations = means_and_deviations([self._scale.apply(b.bids) for b in batches])
        if two_factors:
            self._warp = prior.choose_warp(means, deviations)
            self._closest = np.quantile(deviations / (np.abs(means) + deviations), 0.01)
            gap = np.median(deviations / self._warp.stretch(means))
            level, level_scale = prior.location_and_scale(self._warp.apply(means), 0.995)
            spread, spread_scale = prior.location_and_scale(np.log(deviations), 0.98)
            self._least = {"level": _LEAST_LEVEL_OF_TWO * gap, "spread": _LEAST_SPREAD}
            self.blocks = {
                **prior.own_blocks(0.0, by_size, two_factors),
                **prior.factor_blocks("level", level, max(level_scale, gap / 2), effects),
                **prior.factor_blocks(
                    "spread", spread + 0.2, max(0.7 * spread_scale, 0.2), effects
                ),
                **prior.dependence_blocks(max(level_scale, gap / 2)),
            }
        else:
            gap = np.median(deviations)
            level, level_scale = prior.location_and_scale(means, 0.995)
            self._least = {"level": _LEAST_LEVEL * gap}
            self.blocks = {
                **prior.own_blocks(np.log(5 * gap), by_size, two_factors),
                **prior.factor_blocks("level", level, max(level_scale, gap / 2), effects),
            }

    def models(self, coefficients: Floats, batches: list[Batch]) -> list[Model]:
        """Return each batch's model."""
        return [model for model, _ in self._linearised(coefficients, batches)]

    def scores(self, coefficients: Floats, batches: list[Batch]) -> tuple[Floats, Floats]:
        """Return each auction's log likelihood, and its derivatives by the coefficients."""
        log_likelihoods, rows = [], []
        models = self._linearised(coefficients, batches)
        for batch, (model, slopes) in zip(batches, models, strict=True):
            integral = Integral(model, batch)
            d = integral.derivatives()
            # A part is either a curve that all auctions share, or a number for each.
            chained = [
                d[name] @ slopes[name] if d[name].ndim == 2 else d[name][:, None] * slopes[name]
                for name in self.blocks
            ]
            log_likelihoods.append(integral.log_likelihood)
            rows.append(np.hstack(chained))
        return np.concatenate(log_likelihoods), np.vstack(rows)

    def _linearised(
        self, coefficients: Floats, batches: list[Batch]
    ) -> Iterator[tuple[Model, dict[str, Floats]]]:
        """Yield each batch's model, and the derivatives of its parts by their coefficients."""
        cuts = np.cumsum([len(block.mean) for block in self.blocks.values()])[:-1]
        parts = dict(zip(self.blocks, np.split(coefficients, cuts), strict=True))
        shapes = {name: _with_slopes(_tilted, parts[f"{name}_density"]) for name in self._least}
        owns = {n: self._own_part(n, parts["own"]) for n in {b.n_bidders for b in batches}}
        for batch in batches:
            own, own_slopes = owns[batch.n_bidders]
            by_size = np.tile(self._by_size[batch.n_bidders], (len(batch.number), 1))
            design, factors = np.hstack([by_size, batch.traits.T]), {}
            slopes = {"own": own_slopes, "shift": prior.BENDS, "stretch": prior.BENDS}
            for name, (density, tilts) in shapes.items():
                location, log_scale = design @ parts[name], design @ parts[f"{name}_scale"]
                factors[name] = Factor(location, log_scale, density, self._least[name])
                slopes |= {name: design, f"{name}_scale": design, f"{name}_density": tilts}
            spread = None
            if self.two_factors:
                shift, stretch = prior.BENDS @ parts["shift"], prior.BENDS @ parts["stretch"]
                spread = Spread(factors["spread"], shift, stretch, self._warp, self._closest)
            yield Model(self._scale, own, factors["level"], spread), slopes

    def _own_part(self, n: int, coefficients: Floats) -> tuple[OwnPart, Floats]:
        """Combine the shared coefficients with those that depend on the number of bidders."""
        series, rivals = np.eye(len(own_part.BASIS)), (n - 1) / (1 - self._crra)
        size = np.log(max(n, self._fewest)) - self._usual_size
        slope = np.outer(series[0], self._by_size[n][1:])
        drift = size * series[:, 1 : 1 + len(prior.DRIFT)]
        mixing = np.hstack([series[:, :3], slope, drift, series[:, 3:]])
        bids = partial(own_part.bid_density, rivals, self._scale, self.two_factors)
        found, slopes = _with_slopes(bids, mixing @ coefficients)
        return OwnPart(found[:-2], found[-2], found[-1], rivals), slopes @ mixing


def _tilted(coefficients: Floats) -> Floats:
    """Return a normal log density plus a series, for each row of coefficients."""
    return curves.normalised(coefficients @ prior.TILTS.T - prior.SCORE**2 / 2)


def _with_slopes(function: Callable[[Floats], Floats], at: Floats) -> tuple[Floats, Floats]:
    """Return a function's value, and its derivatives by finite differences."""
    found = function(at + _STEP * np.eye(len(at) + 1, len(at), -1))
    return found[0], (found[1:] - found[0]).T / _STEP


def _size_basis(sizes: Integers) -> dict[int, Floats]:
    """Return a constant and a few centred cosines in log n, for each number of bidders."""
    distinct, counts = np.unique(sizes, return_counts=True)
    axis = np.log(distinct / distinct[0]) / (np.log(distinct[-1] / distinct[0]) or 1)
    basis = np.cos(np.pi * np.outer(axis, np.arange(min(len(distinct), _SIZE_WAVES + 1))))
    basis[:, 1:] -= np.average(basis, axis=0, weights=counts)[1:]
    return dict(zip(distinct.tolist(), basis, strict=True))
