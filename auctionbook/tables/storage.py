"""Undo the way that a column happens to be stored, so that the same data give the same answer."""

from decimal import Decimal
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
from numpy.typing import NDArray

from auctionbook._errors import DataError
from auctionbook._types import Floats

NARROW = (np.float16, np.float32)


def plain(series: "pd.Series[Any]") -> "pd.Series[Any]":
    """Return a column in NumPy's types, with numbers as int64 or float64. Categories stay so."""
    series = _in_numpy(series)
    if isinstance(series.dtype, pd.CategoricalDtype):
        levels = plain(pd.Series(series.cat.categories, name=series.name))
        return series.cat.rename_categories(pd.Index(levels))
    if series.dtype in NARROW:
        return pd.Series(as_typed(series.to_numpy()), series.index, name=series.name)
    if series.dtype in (np.int64, np.float64) or series.dtype.kind not in "iuf":
        return series
    if series.dtype.kind == "f":
        return series.astype(np.float64)
    return series.astype(np.int64) if series.max() < 2**63 else series


def without_categories(series: "pd.Series[Any]") -> "pd.Series[Any]":
    """Return what a categorical column's cells hold."""
    if not isinstance(series.dtype, pd.CategoricalDtype):
        return series
    cells = series.cat.categories.array.take(series.cat.codes.to_numpy(), allow_fill=True)
    return pd.Series(cells, series.index, name=series.name)


def precision(series: "pd.Series[Any]") -> type[np.floating[Any]]:
    """Return the type of float to which a column's numbers were rounded."""
    series = _in_numpy(series)
    if isinstance(series.dtype, pd.CategoricalDtype):
        return precision(pd.Series(series.cat.categories))
    return next((kind for kind in NARROW if series.dtype == kind), np.float64)


def as_typed(values: NDArray[Any]) -> Floats:
    """Widen floats to the shortest decimals that identify them: 12.3, and not 12.30000019."""
    if values.dtype == np.float16:
        bits, place = np.unique(values.view(np.uint16), return_inverse=True)
        return bits.view(np.float16).astype(str).astype(float)[place]
    # Arrow spells numbers several times faster than NumPy.
    return np.array(pa.array(values).cast(pa.large_string()).cast(pa.float64()))


def is_number(kind: type) -> bool:
    """Tell whether cells of this type are numbers. True and False are not."""
    return issubclass(kind, Real | Decimal) and not issubclass(kind, bool | np.timedelta64)


def _in_numpy(series: "pd.Series[Any]") -> "pd.Series[Any]":
    """Unpack sparse, Arrow, nullable and object columns, leaving floats as narrow as they are."""
    dtype: Any = series.dtype
    if isinstance(dtype, pd.SparseDtype):
        # Its own to_dense() and astype() turn blanks among integers into numbers.
        cells = pd.Series(np.asarray(series))
        cells = cells.astype(dtype.subtype) if dtype.subtype.kind == "f" else cells
    elif isinstance(dtype, pd.ArrowDtype):
        cells = pa.array(series).to_pandas()
    elif dtype.kind in "biuf" and not isinstance(dtype, np.dtype):
        own = dtype.numpy_dtype
        cells = pd.Series(
            series.to_numpy({"b": object, "f": own}.get(own.kind, float), na_value=np.nan)
            if series.hasnans
            else series.to_numpy(own)
        )
    else:
        return _from_objects(series)
    cells.index, cells.name = series.index, series.name
    return _from_objects(cells)


def _from_objects(series: "pd.Series[Any]") -> "pd.Series[Any]":
    """Return objects that are all numbers, such as a database's Decimals, as numbers."""
    if series.dtype != object or pd.api.types.infer_dtype(series) == "string":
        return series
    present = series.notna().to_numpy()
    cells = series.to_numpy()[present]
    kinds = set(map(type, cells))
    if nested := sorted(kind.__name__ for kind in kinds if kind.__hash__ is None):
        raise DataError(
            f"Column {series.name!r} holds a {nested[0]} in a cell. Give each cell one number or "
            "label, as with .explode()."
        )
    if not kinds or not all(map(is_number, kinds)):
        return series
    narrow = kinds.intersection(NARROW)
    values: NDArray[Any] = np.full(
        len(series), np.nan, narrow.pop() if len(kinds) == len(narrow) == 1 else float
    )
    values[present] = (
        [float(str(c)) if type(c) in narrow else c for c in cells] if narrow else cells
    )
    inexact = any(issubclass(kind, float | np.floating) for kind in kinds)
    if not inexact and np.isfinite(values).all() and not np.any(values % 1):
        # Whole numbers may be ids, of which floats would merge the long ones.
        return pd.Series([int(cell) for cell in cells], series.index, name=series.name)
    return pd.Series(values, series.index, name=series.name)
