"""A uniform band for a quantile function, from redrawn quantiles."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from auctionbook._errors import DataError
from auctionbook._options import check_number
from auctionbook._types import Distribution, Floats


def check_level(level: float) -> float:
    """Refuse a coverage that is not a probability."""
    if not 0 < check_number("level", level) < 1:
        raise DataError(f"level must lie between 0 and 1, such as 0.95, not {level!r}.")
    return level


def band_probabilities(probabilities: ArrayLike | None) -> Floats:
    """Return where to draw a band; by default at 0.10, 0.11, ..., 0.90."""
    given = np.arange(10, 91) / 100 if probabilities is None else probabilities
    at = np.atleast_1d(np.asarray(given, dtype=float))
    if at.ndim != 1 or not np.all((at > 0) & (at < 1)):
        raise DataError(
            "probabilities must be a list of numbers strictly between 0 and 1. "
            "To choose a distribution, use of=."
        )
    return at


def choose(distributions: Mapping[Any, Distribution], of: Any) -> Distribution:
    """Return the distribution that a band is for."""
    if of not in distributions:
        keys = list(distributions)
        raise DataError(f"No distribution was estimated for {of!r}. Choose of= from {keys}.")
    return distributions[of]


def uniform_band(original: Distribution, at: Floats, draws: Floats, level: float) -> pd.DataFrame:
    """Widen the draws' typical miss until the band holds a share `level` of them whole."""
    if len(draws) < 2:
        raise DataError("Too few draws could estimate this distribution. Supply more auctions.")
    estimate = original.ppf(at)
    lowest, highest = getattr(original, "known_range", (-np.inf, np.inf))
    estimate[(estimate <= lowest) | (estimate >= highest)] = np.nan
    spread = np.sqrt(np.mean((draws - estimate) ** 2, axis=0))
    varies = spread > 0  # false where a reserve hides the estimate
    largest = (np.abs(draws - estimate)[:, varies] / spread[varies]).max(axis=1, initial=0)
    half_width = np.quantile(largest, level) * spread
    lower, upper = np.clip([estimate - half_width, estimate + half_width], lowest, highest)
    columns = {"estimate": estimate, "lower": lower, "upper": upper}
    return pd.DataFrame(columns, index=pd.Index(at, name="probability"))
