"""Stata and Parquet files, whose columns have names and types."""

import warnings
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from auctionbook._errors import DataError
from auctionbook.files import limits
from auctionbook.files.grid import (
    ROUNDED,
    STORED,
    Cells,
    Grid,
    Texts,
    filled,
    plain,
    texts,
    trim,
)
from auctionbook.files.options import Options
from auctionbook.files.wording import quote


def load_parquet(path: Path, options: Options, notes: list[str]) -> Grid:
    """Return the cells of a Parquet file."""
    import pyarrow.parquet as pq

    notes.append("The file is in Parquet format. Its first record is row 1.")
    with path.open("rb") as source, pq.ParquetFile(source) as file:
        about = file.metadata
        limits.check_shape(about.num_rows, about.num_columns)
        groups = map(about.row_group, range(about.num_row_groups))
        limits.check_bytes(sum(group.total_byte_size for group in groups), unpacked=True)
        names = file.schema_arrow.names
        words = [column.path for column in file.schema if column.physical_type == "BYTE_ARRAY"]
    # A text that is repeated is stored once, so its full size is found before it is spelt out.
    with path.open("rb") as source, pq.ParquetFile(source, read_dictionary=words) as file:
        table = file.read()
    chunks = (chunk for column in table.columns for chunk in column.chunks)
    limits.check_bytes(sum(map(_text_bytes, chunks)), unpacked=True)
    columns = [_cells(name, column) for name, column in zip(names, table.columns, strict=True)]
    return Grid(columns, np.arange(table.num_rows + 1))


def load_stata(path: Path, options: Options, notes: list[str]) -> Grid:
    """Return the cells of a Stata file, with its value labels."""
    notes.append("The file is in Stata format. Its first observation is row 1.")
    with (
        warnings.catch_warnings(record=True) as caught,
        pd.read_stata(path, iterator=True, convert_categoricals=False, compression=None) as reader,
    ):
        warnings.simplefilter("always")
        stata: Any = reader
        width = len(stata.variable_labels())
        # pandas has no public way to the count of rows, or to which labels a variable uses.
        limits.check_shape(stata._nobs, width)
        label_names = list(stata._lbllist)
        table = stata.read()
        labels = stata.value_labels()
    if any(issubclass(warning.category, UnicodeWarning) for warning in caught):
        notes.append("Some text is not UTF-8, and was read as Latin-1.")
    columns = []
    for name, label_name in zip(table.columns, label_names, strict=True):
        cells = _cells(name, pa.chunked_array([pa.array(table[name], from_pandas=True)]))
        if words := labels.get(label_name):
            codes = pc.index_in(cells.text, texts([str(code) for code in words]))
            spelt = pc.coalesce(trim(texts(list(words.values()))).take(codes), cells.text)
            cells = Cells(cells.text, cells.flags, spelt)
        columns.append(cells)
    return Grid(columns, np.arange(len(table) + 1))


def _text_bytes(chunk: Any) -> int:
    if not pa.types.is_dictionary(chunk.type) or pa.types.is_primitive(chunk.type.value_type):
        return 0
    return pc.sum(pc.binary_length(chunk.dictionary).take(chunk.indices)).as_py() or 0


def _cells(name: str, column: Any) -> Cells:
    """Spell a column as text, beneath its name."""
    if pa.types.is_dictionary(column.type):
        column = column.cast(column.type.value_type)
    kind, rounded = column.type, np.zeros(len(column), bool)
    try:
        if pa.types.is_floating(kind):
            text, rounded = _spell_floats(column.to_numpy())
        else:
            text = column.cast(pa.large_string()).combine_chunks()
    except (pa.ArrowNotImplementedError, pa.ArrowInvalid):
        raise DataError(
            f"Column {quote(name)} holds {kind}, which is no number, text or date. Save the "
            "table without it."
        ) from None
    if pa.types.is_timestamp(kind):
        text = pc.replace_substring_regex(text, r" 00:00:00(\.0+)?$|\.0+$", "")
    cells = plain(trim(pa.concat_arrays([texts([name]), text.fill_null("")])))
    if pa.types.is_floating(kind) or pa.types.is_integer(kind) or pa.types.is_decimal(kind):
        cells.flags[1:] = filled(cells.text)[1:] * STORED + rounded * ROUNDED
    return cells


def _spell_floats(values: Any) -> tuple[Texts, Any]:
    """Use the fewest digits that identify each number: 12.3 in single precision stays 12.3."""
    size = np.abs(values)
    whole = (values == np.floor(values)) & (size < 2.0**62)
    text = pa.array(values, from_pandas=True).cast(pa.large_string())
    if whole.any():
        digits = pa.array(np.where(whole, values, 0).astype(np.int64)).cast(pa.large_string())
        text = pc.if_else(whole, digits, text)
    return text, size >= 2.0 ** (np.finfo(values.dtype).nmant + 1)
