"""The test that a family's a(n) fits as well as a dummy for each number of bidders."""

import numpy as np
from scipy import linalg, stats

from auctionbook._types import Floats
from auctionbook.estimators.prices.regression import Sample, span


def compare_with_dummies(sample: Sample, a: Floats) -> dict[str, float]:
    """Return the paper's F test of a(n), given for each game, and a robust score test."""
    price = sample.sales.price
    restricted = span(sample.with_shape(a[sample.sales.game]))
    # What the dummies add to the restricted regression, as orthonormal columns.
    dummies = span(sample.with_dummies())
    left, strength, _ = linalg.svd(
        dummies - restricted @ (restricted.T @ dummies), full_matrices=False
    )
    added = left[:, strength > 1e-7]
    residual = price - restricted @ (restricted.T @ price)
    score, total = added.T @ residual, np.sum((price - price.mean()) ** 2)
    df, spare = added.shape[1], len(price) - restricted.shape[1] - added.shape[1]
    unexplained = residual @ residual - score @ score
    statistic = robust = np.nan
    if df > 0 and spare > 0 and unexplained > 1e-20 * total:
        statistic = (score @ score / df) / (unexplained / spare)
        robust = score @ np.linalg.pinv((added.T * residual**2) @ added, hermitian=True) @ score
    return {
        "r_squared": 1 - residual @ residual / total,
        "r_squared_free": 1 - unexplained / total,
        "F": statistic,
        "df": df,
        "df_residual": spare,
        "p_value": stats.f.sf(statistic, df, spare),
        "robust_p_value": stats.chi2.sf(robust, df),
    }
