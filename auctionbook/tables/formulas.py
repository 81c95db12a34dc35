"""Covariates from a formula."""

import ast
import re
import warnings
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from formulaic import Formula, SimpleFormula
from formulaic.errors import DataMismatchWarning, FormulaicError

from auctionbook._errors import DataError
from auctionbook._types import Integers
from auctionbook.tables import columns

_EXAMPLE = "such as 'np.log(size) + C(year)'; put a name with spaces or dots in `backticks`"
_BACKTICKS = re.compile(r"`([^`]*)`")
_NAMESPACES = {"np", "contr", "Treatment", "Sum", "Helmert", "Diff", "Poly"}


def lot_covariates(
    table: pd.DataFrame, formula: Any, auction: Integers, wanted: Any
) -> pd.DataFrame:
    """Evaluate a formula once for each wanted auction, leaving out the intercept."""
    parsed, names, bare = _parse(formula, "covariates", " + 1")
    if not names:
        raise DataError(f"covariates must name columns, {_EXAMPLE}.")
    for name in names:
        series = columns.column(table, name)[wanted[auction]]
        columns.check_constant_within(series, pd.factorize(auction[wanted[auction]])[0])
    lots = table[names].iloc[columns.first_rows(auction)[wanted]]
    return _evaluate(parsed, formula, lots, bare)[0].drop(columns="Intercept")


def covariate_columns(formula: str) -> list[str]:
    """Return the columns that a formula uses."""
    return _parse(formula, "covariates", "")[1]


@dataclass(frozen=True)
class Regressors:
    """A formula's columns for each row, and what is needed to evaluate it for other rows."""

    design: pd.DataFrame
    formula: str
    lots: pd.DataFrame  # the columns that it uses
    bare: set[str]
    spec: Any

    def at(self, lot: pd.DataFrame) -> pd.DataFrame:
        """Evaluate the formula for other lots, with the same levels, knots and scaling."""
        for name, known in self.lots.items():
            given = columns.column(lot, str(name))
            columns.refuse_missing(given)
            if not pd.api.types.is_numeric_dtype(known) and not given.isin(known).all():
                raise DataError(f"The data have no lot whose {name} is {given.tolist()[0]!r}.")
        if not self._is_row_by_row():
            raise DataError(
                f"The formula {self.formula!r} uses a statistic of the whole sample, so it cannot "
                "describe another lot. Use center() or scale(), or compute the column beforehand."
            )
        return self._alone(lot)

    def _is_row_by_row(self) -> bool:
        """Tell whether each column's extreme rows come out the same without the others."""
        design = self.design.to_numpy()
        size = np.abs(design).max(axis=0)
        for row in np.unique([design.argmin(axis=0), design.argmax(axis=0)]):
            try:
                again = self._alone(self.lots.iloc[[row]]).to_numpy()
            except DataError:
                return False
            if np.any(np.abs(again - design[row]) > 1e-8 * size):
                return False
        return True

    def _alone(self, lot: pd.DataFrame) -> pd.DataFrame:
        with warnings.catch_warnings():
            warnings.simplefilter("error", DataMismatchWarning)
            return _evaluate(self.spec, self.formula, lot[self.lots.columns], self.bare)[0]


def regressors(table: pd.DataFrame, formula: Any, option: str) -> Regressors:
    """Evaluate a formula for every row. It has an intercept unless it says otherwise."""
    parsed, names, bare = _parse(formula, option, "")
    for name in names:
        columns.refuse_missing(columns.column(table, name))
    design, spec = _evaluate(parsed, formula, table[names], bare)
    if design.columns.empty:
        raise DataError(f"{option} has no terms. Use '1' for a constant.")
    return Regressors(design, formula, table[names].copy(), bare, spec)


def _evaluate(
    parsed: Any, formula: str, lots: pd.DataFrame, bare: set[str]
) -> tuple[pd.DataFrame, Any]:
    plain = {name: _plain(lots[name], name in bare) for name in lots.columns}
    used = pd.DataFrame(plain, index=range(len(lots)))
    try:
        with np.errstate(all="ignore"):
            matrix = parsed.get_model_matrix(used, context={"np": np}, na_action="ignore")
        design = pd.DataFrame(matrix, dtype=float)
    except (FormulaicError, DataMismatchWarning, TypeError, ValueError) as error:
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
    return design, matrix.model_spec


def _parse(formula: Any, option: str, suffix: str) -> tuple[SimpleFormula, list[str], set[str]]:
    """Return the formula, the columns that it uses, and those that it uses as they are."""
    if not isinstance(formula, str):
        raise DataError(f"{option} must be a formula in a string, {_EXAMPLE}.")
    try:
        # With an intercept, each categorical term leaves out one level.
        parsed = Formula(formula + suffix)
        factors = (
            [f for t in parsed for f in t.factors] if isinstance(parsed, SimpleFormula) else []
        )
        bare = {f.expr for f in factors if f.eval_method.value == "lookup"}
        names = bare.union(*(_names_in(f.expr) for f in factors if f.eval_method.value == "python"))
    except (FormulaicError, SyntaxError) as error:
        raise DataError(f"The covariates {formula!r} are not a formula, {_EXAMPLE}.") from error
    if not isinstance(parsed, SimpleFormula):
        raise DataError(f"{option} must name columns, with no '~' or '|', {_EXAMPLE}.")
    if "Intercept" in bare:
        raise DataError("A covariate cannot be called 'Intercept'. Rename the column.")
    return parsed, sorted(names), bare


def _names_in(expression: str) -> set[str]:
    """Return the columns in a term. The library's own list misses those under scale()."""
    nodes = list(ast.walk(ast.parse(_BACKTICKS.sub("(0)", expression).strip(), mode="eval")))
    calls = [node for node in nodes if isinstance(node, ast.Call)]
    functions = [call.func for call in calls]
    names = {node.id for node in nodes if isinstance(node, ast.Name) and node not in functions}
    quoted = [arg for call in calls if ast.unparse(call.func) == "Q" for arg in call.args]
    names |= {str(arg.value) for arg in quoted if isinstance(arg, ast.Constant)}
    return (names - _NAMESPACES) | set(_BACKTICKS.findall(expression))


def _plain(series: "pd.Series[Any]", bare: bool) -> Any:
    """Return a column in a type that the formula library reads as its user means it."""
    if isinstance(series.dtype, pd.CategoricalDtype):
        return series.cat.remove_unused_categories().array
    plain = series.astype(object).infer_objects()  # also widens integers that could overflow
    if plain.dtype.kind in "biufM":
        return plain.to_numpy()
    if bare and pd.to_numeric(plain.astype(str), errors="coerce").notna().mean() > 0.5:
        raise DataError(
            f"Column {series.name!r} holds numbers stored as text. Convert it with "
            f"pd.to_numeric or, if they are labels, write C({series.name}) in the formula."
        )
    return plain.to_numpy(dtype=object)
