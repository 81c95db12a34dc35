"""Covariates from a formula."""

from typing import Any

import numpy as np
import pandas as pd
from formulaic import Formula, SimpleFormula
from formulaic.errors import FormulaicError

from auctionbook._errors import DataError
from auctionbook._types import Integers
from auctionbook.tables import columns

_EXAMPLE = "such as 'np.log(size) + C(year)'; put a name with spaces in `backticks`"


def lot_covariates(
    table: pd.DataFrame, formula: Any, auction: Integers, wanted: Any
) -> pd.DataFrame:
    """Evaluate a formula once for each wanted auction, leaving out the intercept."""
    parsed, names = _parse(formula)
    for name in names:
        series = columns.column(table, name)[wanted[auction]]
        columns.check_constant_within(series, pd.factorize(auction[wanted[auction]])[0])
    lots = table[names].iloc[columns.first_rows(auction)[wanted]]
    used = lots.reset_index(drop=True).apply(_without_unused_levels)
    try:
        with np.errstate(all="ignore"):
            matrix = parsed.get_model_matrix(used, context={"np": np}, na_action="ignore")
        design = pd.DataFrame(matrix, dtype=float).drop(columns="Intercept")
    except (FormulaicError, TypeError, ValueError) as error:
        raise DataError(
            f"The covariates {formula!r} could not be evaluated: {error} "
            "A formula may use the table's columns, np, and transforms such as C()."
        ) from error
    for term in design:
        columns.refuse_rows(
            lots.index,
            ~np.isfinite(design[term]),
            f"The covariate {term} is not a finite number",
            "Look for a logarithm of zero or of a negative number, and change the formula "
            "or the cells.",
        )
    return design


def _parse(formula: Any) -> tuple[SimpleFormula, list[str]]:
    if not isinstance(formula, str):
        raise DataError(f"covariates must be a formula in a string, {_EXAMPLE}.")
    try:
        # With an intercept, each categorical term leaves out one level.
        parsed = Formula(f"{formula} + 1")
        names = sorted(str(variable) for variable in parsed.required_variables)
    except (FormulaicError, SyntaxError) as error:
        raise DataError(f"The covariates {formula!r} are not a formula, {_EXAMPLE}.") from error
    if not isinstance(parsed, SimpleFormula) or not names:
        raise DataError(f"covariates must name columns, with no '~' or '|', {_EXAMPLE}.")
    return parsed, names


def _without_unused_levels(series: "pd.Series[Any]") -> "pd.Series[Any]":
    if isinstance(series.dtype, pd.CategoricalDtype):
        return series.cat.remove_unused_categories()
    return series
