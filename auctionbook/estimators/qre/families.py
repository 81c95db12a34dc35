"""Parametric families of values, each indexed by a mean, a spread and any shapes."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
from scipy import stats

from auctionbook._errors import DataError
from auctionbook._types import Distribution, Floats


@dataclass(frozen=True)
class Family:
    """`build` takes a mean, a standard deviation and the free shapes, which start at zero."""

    build: Callable[..., Distribution]
    n_shapes: int = 0
    positive: bool = False


def _shifted(
    scipy_family: Any, shapes: tuple[float, ...], mean: float, spread: float
) -> Distribution:
    own_mean, own_variance = scipy_family.stats(*shapes)
    scale = spread / float(np.sqrt(own_variance))
    return scipy_family(*shapes, loc=mean - scale * float(own_mean), scale=scale)


def _lognormal(mean: float, spread: float) -> Distribution:
    mean = max(mean, 1e-3 * spread)
    variance = float(np.log1p((spread / mean) ** 2))
    return stats.lognorm(np.sqrt(variance), loc=0.0, scale=mean * float(np.exp(-variance / 2)))


def _beta(mean: float, spread: float, log_a: float, log_b: float) -> Distribution:
    return _shifted(stats.beta, tuple(np.exp([log_a, log_b]).tolist()), mean, spread)


_NAMED = {
    "uniform": Family(partial(_shifted, stats.uniform, ())),
    "normal": Family(partial(_shifted, stats.norm, ())),
    "lognormal": Family(_lognormal, positive=True),
    "beta": Family(_beta, n_shapes=2),
}


def check_family(family: Any) -> Family:
    """Return a named family, or that of all shifts and stretches of a SciPy distribution."""
    if isinstance(family, str) and family in _NAMED:
        return _NAMED[family]
    parent = getattr(family, "dist", None)
    if not isinstance(parent, stats.rv_continuous) or not 0 < family.std() < np.inf:
        raise DataError(
            f"family must be one of {', '.join(map(repr, _NAMED))}, or a frozen scipy.stats "
            f"distribution with a finite variance, such as stats.beta(2, 5), not {family!r}."
        )
    names = _shape_names(family)
    given = dict(zip(names, family.args, strict=False)) | family.kwds
    return Family(partial(_shifted, parent, tuple(given[name] for name in names)))


def describe(dist: Distribution) -> dict[str, float]:
    """Return a fitted distribution's ends, where they are finite, its moments and shapes."""
    ends = dict(zip(["lower", "upper"], dist.support(), strict=True))
    return {
        **{name: float(end) for name, end in ends.items() if np.isfinite(end)},
        "mean": float(dist.mean()),
        "std": float(dist.std()),
        **{
            f"shape[{name}]": float(x)
            for name, x in zip(_shape_names(dist), dist.args, strict=True)
        },
    }


def quantile_nodes(dist: Distribution, count: int) -> Floats:
    """Return equally likely values that stand for the distribution."""
    return dist.ppf((np.arange(count) + 0.5) / count)


def _shape_names(dist: Distribution) -> list[str]:
    return (dist.dist.shapes or "").replace(",", " ").split()
