"""Method 2: the price is location + a(game) × scale, with each game's a unknown."""

from dataclasses import dataclass
from functools import partial

import numpy as np
import pandas as pd
from scipy import linalg, optimize

from auctionbook._errors import ConvergenceError, DataError
from auctionbook._types import Floats
from auctionbook.estimators.prices.regression import (
    Estimate,
    Sample,
    least_squares,
    redundant,
    refuse_collinear,
    robust_errors,
    rows_of,
    span,
)

_MOST_CELLS = 5e7


def free_shape(sample: Sample, symmetric: bool) -> Estimate:
    """Fit the linear regression on dummies, then the paper's equation 4."""
    sales, terms = sample.sales, sample.location.columns
    location, scale = sample.location.to_numpy(), sample.scale.to_numpy()
    if len(sales.price) * len(sales.games) * scale.shape[1] > _MOST_CELLS or 2 * len(
        sales.games
    ) > len(sales.price):
        raise DataError(
            f"{len(sales.games):,} games are too many to give each a dummy, with "
            f"{len(sales.price):,} sales. Merge some games, or supply more sales for each."
        )
    refuse_collinear(location, list(terms))
    refuse_collinear(scale, list(sample.scale.columns))
    # Adding a constant to every a adds a multiple of the scale to the price. The terms of the
    # location that can offset that are not identified.
    directions, scales = location / np.linalg.norm(location, axis=0), span(scale)
    offsets = np.linalg.lstsq(directions, scales)[0]
    can_offset = np.allclose(directions @ offsets, scales, atol=1e-8, rtol=0)
    shared = np.abs(offsets).max(axis=1) > 1e-7 if can_offset else terms.isin(sample.scale.columns)

    dummies = sample.with_dummies()
    labels = [f"{game}:{term}" for game in sales.games for term in sample.scale.columns]
    design = pd.DataFrame(np.hstack([dummies, location]), columns=[*labels, *terms])
    extra = redundant(design.to_numpy())
    if (lost := extra[len(labels) :] & ~shared).any():
        raise DataError(
            f"The regressors {terms[lost].tolist()[:8]} are collinear with the dummies for the "
            "games. Remove them from location=."
        )
    linear = least_squares(sales.price, design.loc[:, ~extra])

    zero = _three_bidders(sample) if symmetric else 0 if can_offset else None
    model = Bilinear(sample, zero)
    best = model.maximise()
    fitted = model.prices(best)
    # Near the optimum the model is linear in its Jacobian, which gives the usual errors.
    slopes = model.jacobian(best)
    if redundant(slopes).any():
        raise DataError(
            "These sales cannot separate the scale's terms from the games: prices hardly differ "
            "between games, or the terms hardly vary within them. Simplify scale=."
        )
    errors = partial(robust_errors, least_squares(sales.price - fitted, slopes))

    gamma, alpha, a = model.parts(best)
    to_gamma, to_alpha, to_a = model.gradients()
    estimate, std_error = gamma.copy(), errors(to_gamma)
    own = linear.params.index.get_indexer(terms[~shared])
    estimate[~shared] = linear.params.iloc[own]
    std_error[~shared] = robust_errors(linear, np.eye(len(linear.params))[own])
    if can_offset and not symmetric:
        estimate[shared] = std_error[shared] = np.nan
    x, z = _reference_lot(sample)
    base, spread = x @ gamma, z @ alpha
    to_dummies = x @ to_gamma + np.outer(a, z @ to_alpha) + spread * to_a
    unknown = np.full(len(alpha), np.nan)
    table = [
        rows_of("location", terms, estimate, std_error),
        rows_of("scale", sample.scale.columns, unknown, unknown),
        *(
            [rows_of("relative_scale", sample.scale.columns, alpha, errors(to_alpha))]
            if len(alpha) > 1
            else []
        ),
        rows_of("dummy", sales.games, base + a * spread, errors(to_dummies)),
    ]
    parts = [
        ("location", terms, gamma),
        ("scale", sample.scale.columns, alpha),
        ("a", sales.games, a),
    ]
    normalised = pd.concat(rows_of(part, names, x, x)["estimate"] for part, names, x in parts)
    return Estimate(pd.concat(table), linear, fitted, location.mean(axis=0) @ gamma + a, normalised)


def _reference_lot(sample: Sample) -> list[Floats]:
    """Return the regressors of the lot whose expected prices are reported as the dummies."""
    parts = sample.location, sample.scale
    if all("Intercept" in part for part in parts):
        return [(part.columns == "Intercept").astype(float) for part in parts]
    # No lot need have all its regressors zero, and such a lot's price may not be identified.
    return [part.mean().to_numpy() for part in parts]


def _three_bidders(sample: Sample) -> int:
    sales = sample.sales
    if not sales.by_size or 3 not in sales.games:
        raise DataError(
            "symmetric=True uses a(3) = 0, so it needs sales with three bidders, and no game=."
        )
    return sales.games.tolist().index(3)


@dataclass(frozen=True)
class Bilinear:
    """Equation 4, with the mean scale fixed at 1, and the a of game `zero`, if any, at 0."""

    sample: Sample
    zero: int | None

    def gradients(self) -> tuple[Floats, Floats, Floats]:
        """Return the derivatives of the location's, the scale's and the games' coefficients."""
        sample = self.sample
        games = np.eye(len(sample.sales.games))
        size = np.sqrt(np.mean(sample.scale.to_numpy() ** 2, axis=0))
        blocks = [
            np.eye(sample.location.shape[1]),
            linalg.null_space([sample.scale.mean().to_numpy() / size]) / size[:, None],
            games if self.zero is None else np.delete(games, self.zero, axis=1),
        ]
        whole = linalg.block_diag(*blocks)
        gamma, alpha, a = np.split(whole, np.cumsum([len(block) for block in blocks[:2]]))
        return gamma, alpha, a

    def parts(self, x: Floats) -> tuple[Floats, Floats, Floats]:
        """Return those coefficients. At x = 0 the scale is as near to constant as it can be."""
        scale = self.sample.scale.to_numpy()
        flat = np.linalg.lstsq(scale, np.ones(len(scale)))[0]
        to_gamma, to_alpha, to_a = self.gradients()
        return to_gamma @ x, flat / np.mean(scale @ flat) + to_alpha @ x, to_a @ x

    def prices(self, x: Floats) -> Floats:
        """Return each sale's expected price."""
        sample, (gamma, alpha, a) = self.sample, self.parts(x)
        return sample.with_shape(a[sample.sales.game]) @ np.append(gamma, alpha)

    def jacobian(self, x: Floats) -> Floats:
        """Return the derivatives of those prices."""
        sample, (_, alpha, a), (to_gamma, to_alpha, to_a) = (
            self.sample,
            self.parts(x),
            self.gradients(),
        )
        direct = sample.with_shape(a[sample.sales.game]) @ np.vstack([to_gamma, to_alpha])
        return direct + (sample.scale.to_numpy() @ alpha)[:, None] * to_a[sample.sales.game]

    def maximise(self) -> Floats:
        """Return the least-squares parameters, starting from the best with a flat scale."""
        price, slopes = (
            self.sample.sales.price,
            self.jacobian(np.zeros(self.gradients()[0].shape[1])),
        )
        size = np.linalg.norm(slopes, axis=0)
        size[size == 0] = np.inf  # the scale's terms, which have no effect while every a is 0
        start = np.linalg.lstsq(slopes / size, price)[0] / size
        if self.sample.scale.shape[1] == 1:
            return start
        unit = price.std() or 1.0
        found = optimize.least_squares(
            lambda x: (self.prices(x) - price) / unit,
            start,
            lambda x: self.jacobian(x) / unit,
            x_scale="jac",
            ftol=1e-12,
            max_nfev=500,
        )
        if not found.success:
            raise ConvergenceError(
                "The nonlinear regression has no clear optimum. Simplify scale=."
            )
        return found.x
