"""What both of the paper's methods share: the data, and least squares."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from scipy import linalg

from auctionbook._errors import DataError
from auctionbook._types import Floats, Integers
from auctionbook.tables.sales import Sales

_NEGLIGIBLE = 1e-9


@dataclass(frozen=True)
class Sample:
    """Sales, with the regressors of their values' location and scale."""

    sales: Sales
    location: pd.DataFrame
    scale: pd.DataFrame

    def take(self, rows: Integers) -> "Sample":
        """Return these rows."""
        parts = {"location": self.location.iloc[rows], "scale": self.scale.iloc[rows]}
        return replace(self, sales=self.sales.take(rows), **parts)

    def with_shape(self, a: Floats) -> Floats:
        """Return Method 1's regressors, given each sale's a(n)."""
        return np.hstack([self.location, a[:, None] * self.scale.to_numpy()])

    def with_dummies(self) -> Floats:
        """Return each game's dummy times each regressor of the scale."""
        dummies = np.eye(len(self.sales.games))[self.sales.game]
        return (dummies[:, :, None] * self.scale.to_numpy()[:, None]).reshape(len(dummies), -1)


@dataclass(frozen=True)
class Estimate:
    """A table by part and term, with NaN for what is not identified."""

    table: pd.DataFrame
    regression: Any
    fitted: Floats
    average_lot: Floats  # its expected price in each game
    normalised: "pd.Series[float] | None" = None


def least_squares(price: Floats, design: Any, weights: Floats | float = 1.0) -> Any:
    """Return statsmodels' fit, with heteroskedasticity-robust (HC1) errors."""
    # Only here, since it takes as long to import as the rest of the package.
    from statsmodels.regression.linear_model import WLS

    if len(price) <= design.shape[1]:
        raise DataError(
            f"{len(price)} sales are too few for {design.shape[1]} coefficients. Use fewer terms "
            "or games, or supply more sales."
        )
    return WLS(price, design, weights=weights).fit(method="qr", cov_type="HC1")


def robust_errors(fit: Any, gradient: Floats) -> Floats:
    """Return the errors of combinations of a fit's coefficients, one for each row of `gradient`.

    A sale that the regression must fit exactly has no residual to show its noise, so a
    combination that leans on one gets NaN.
    """
    variance = np.einsum("ij,jk,ik->i", gradient, np.asarray(fit.cov_params()), gradient)
    length = np.linalg.norm(fit.model.wexog, axis=0)
    basis, triangle = np.linalg.qr(fit.model.wexog / length)
    loadings = linalg.solve_triangular(triangle, (gradient / length).T, trans="T")
    exact = basis[np.sum(basis**2, axis=1) > 1 - 1e-6]
    leans = np.sum((exact @ loadings) ** 2, axis=0) > 0.01 * np.sum(loadings**2, axis=0)
    return np.where(leans, np.nan, np.sqrt(np.maximum(variance, 0)))


def span(design: Floats) -> Floats:
    """Return orthonormal columns that span the same space, whatever the units."""
    return linalg.orth(_unit_length(design), _NEGLIGIBLE)


def redundant(design: Floats) -> NDArray[np.bool_]:
    """Return which columns are combinations of those before them."""
    kept, is_redundant = np.empty((len(design), 0)), []
    for column in _unit_length(design).T:
        for _ in range(2):  # the second pass removes the rounding error of the first
            column = column - kept @ (kept.T @ column)
        is_redundant.append(np.linalg.norm(column) < 1e2 * _NEGLIGIBLE)
        if not is_redundant[-1]:
            kept = np.column_stack([kept, column / np.linalg.norm(column)])
    return np.array(is_redundant, dtype=bool)


def refuse_collinear(design: Floats, names: list[str]) -> None:
    """Refuse regressors that the data cannot tell apart."""
    if (extra := redundant(design)).any():
        raise DataError(
            f"The regressors {np.array(names)[extra].tolist()[:8]} are constant, or collinear "
            "with the others or with the number of bidders. Remove them from the formula."
        )


def rows_of(part: str, terms: Any, estimate: Any, std_error: Any) -> pd.DataFrame:
    """Return one part of an `Estimate`'s table."""
    index = pd.MultiIndex.from_arrays(
        [[part] * len(terms), pd.Index(list(terms), tupleize_cols=False)], names=["part", "term"]
    )
    return pd.DataFrame(
        {"estimate": np.asarray(estimate), "std_error": np.asarray(std_error)}, index
    )


def _unit_length(design: Floats) -> Floats:
    length = np.linalg.norm(design, axis=0)
    return design / np.where(length > 0, length, 1)
