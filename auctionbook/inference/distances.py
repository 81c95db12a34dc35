"""How far one distribution of values is from another."""

import warnings
from typing import Any

import numpy as np
import pandas as pd
from scipy import special

from auctionbook._distributions import Function, as_law, is_distribution
from auctionbook._errors import DataError, ModelWarning
from auctionbook._types import Floats

_TAIL = np.union1d(special.expit(np.linspace(-23, 0, 2001)), np.linspace(0, 0.5, 2001))


def compare_values(estimated: Any, truth: Any) -> "pd.Series[float]":
    r"""Return three distances between two distributions of values.

    They are the ones that Bajari and Hortaçsu (2003) use:

    .. math::

        KS = \sup_v |\hat F - F|, \quad
        L_1 = \int |\hat F - F|\,dv, \quad
        L_2 = \left(\int (\hat F - F)^2\,dv\right)^{1/2}.

    Between two samples they are exact. They compare distributions, so it does not
    matter which value belongs to which bid. A distribution estimated under a reserve is
    compared only over the range that its data could reveal.

    Parameters
    ----------
    estimated, truth
        Each a sample, which stands for its empirical cdf, or a distribution. Missing
        entries in a sample are left out, with a warning that counts them.

    Returns
    -------
    pandas.Series
        ``ks``, ``l1`` and ``l2``.

    Examples
    --------
    >>> import auctionbook as ab
    >>> ab.compare_values([1, 2, 3, 4], [2, 3, 4, 5]).to_dict()
    {'ks': 0.25, 'l1': 1.0, 'l2': 0.5}
    """
    first, first_points = _cdf_and_breaks(estimated, "estimated")
    second, second_points = _cdf_and_breaks(truth, "truth")
    ranges = np.array([getattr(d, "known_range", (-np.inf, np.inf)) for d in (estimated, truth)])
    known = ranges[:, 0].max(), ranges[:, 1].min()
    points = np.unique(np.append(first_points, second_points).clip(*known))
    sides = np.append(np.nextafter(points, -np.inf), points).clip(*known)
    middles, widths = (points[:-1] + points[1:]) / 2, np.diff(points)
    gap = np.abs(first(middles) - second(middles))
    return pd.Series(
        {
            "ks": np.abs(first(sides) - second(sides)).max(),
            "l1": gap @ widths,
            "l2": np.sqrt(gap**2 @ widths),
        }
    )


def _cdf_and_breaks(values: Any, name: str) -> tuple[Function, Floats]:
    """Return a cdf, and points between which it is constant or nearly straight."""
    if is_distribution(values):
        law = as_law(values)
        points = np.concatenate([law.ppf(_TAIL), law.isf(_TAIL)])
        return law.cdf, points[np.isfinite(points)]
    remedy = "Pass a column of finite numbers, such as fit.pseudo_values, or a distribution."
    try:
        sample = pd.Series(values).to_numpy(dtype=float, na_value=np.nan)
    except (TypeError, ValueError) as error:
        raise DataError(f"{name} is not a sample of numbers. {remedy}") from error
    missing = np.isnan(sample)
    if missing.all() or np.isinf(sample).any():
        raise DataError(f"{name} is empty or has infinite entries. {remedy}")
    if missing.any():
        warnings.warn(
            f"{missing.sum():,} of the {len(sample):,} entries of {name} are missing and were "
            "left out. To compare like with like, drop the same rows from both.",
            ModelWarning,
            stacklevel=3,
        )
    ordered = np.sort(sample[~missing])
    return lambda x: np.searchsorted(ordered, x, side="right") / len(ordered), ordered
