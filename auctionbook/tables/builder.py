"""The formula library's builder of matrices, with two of its steps extended."""

import math
from collections.abc import Callable, Iterable, Iterator
from typing import Any

import numpy as np
import pandas as pd
from formulaic.materializers import PandasMaterializer


class Builder(PandasMaterializer):  # type: ignore[misc]
    """Give each factor a table of its own, and report each term's width before building it."""

    # Otherwise the library compares their signatures with its own, at import.
    INTERFACE_SKIPPED_NAMES = frozenset({"_evaluate_factor", "_get_scoped_terms"})

    def __init__(
        self,
        rows: int,
        table_for: Callable[[Any], dict[str, Any]],
        check: Callable[[dict[str, int]], None],
    ) -> None:
        super().__init__(pd.DataFrame(index=range(rows)), {"np": np})
        self._table_for, self._check = table_for, check

    def _evaluate_factor(self, factor: Any, spec: Any, drop_rows: Any) -> Any:
        # One table would not do: `date + C(date.dt.month)` reads a column in two ways.
        if factor.expr not in self.factor_cache:
            table = pd.DataFrame(self._table_for(factor), index=self.data.index)
            alone = PandasMaterializer(table, self.context)
            self.factor_cache[factor.expr] = alone._evaluate_factor(factor, spec, drop_rows)
        return self.factor_cache[factor.expr]

    def _get_scoped_terms(self, terms: Iterable[Any], **options: Any) -> Iterator[Any]:
        # By now the levels are known, and no dummy has been made.
        found = list(super()._get_scoped_terms(terms, **options))
        self._check(
            {
                str(term): sum(math.prod(map(_width, p.factors)) for p in parts if p.factors)
                for term, parts in found
            }
        )
        return iter(found)


def _width(scoped: Any) -> int:
    """Return the number of columns that a factor will have."""
    values = scoped.factor.values.__wrapped__
    if scoped.factor.metadata.kind.value == "categorical":
        return len(pd.Categorical(values).categories) - int(scoped.reduced)
    if isinstance(values, dict):  # a spline, whose first column may be dropped
        return len(values) - int(scoped.reduced)
    return math.prod(np.shape(values)[1:])
