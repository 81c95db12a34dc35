"""The two readers that the package exports."""

import os
from collections.abc import Iterable, Mapping

import pandas as pd

from auctionbook.files.assemble import read


def read_bids(
    path: str | os.PathLike[str],
    *,
    columns: Mapping[str, str] | None = None,
    sheet: str | None = None,
    encoding: str | None = None,
    delimiter: str | None = None,
    decimal: str | None = None,
    header_row: int | None = None,
    skip_rows: Iterable[int | str] = (),
    missing: Iterable[str] = (),
    text: Iterable[str] = (),
    wide: bool | Iterable[str] | None = None,
) -> pd.DataFrame:
    r"""Read a table of bids from a CSV, TSV, xlsx, Stata or Parquet file.

    The encoding, the delimiter, the decimal mark, the row of headers and common names for our
    columns are found from the file. Where it is ambiguous, the error names the option to pass.

    Parameters
    ----------
    path : str or path
        The file.
    columns : dict, optional
        Names for headers that are not recognised, as in ``{"Sum offered": "bid"}``. Several
        headers that are named ``"auction"`` are joined into one id, such as ``"12 / 3"``.
    sheet : str, optional
        The name of the workbook's sheet.
    encoding, delimiter : str, optional
        Those of a text file, such as ``"cp1250"`` and ``";"``.
    decimal : {".", ","}, optional
        The decimal mark of numbers that are written as text.
    header_row : int, optional
        The row of the headers. Rows count from 1, as in a spreadsheet.
    skip_rows : list of int or str, optional
        Rows to leave out, such as totals and footnotes. A text, such as ``"Subtotal"``, leaves
        out every row that has a cell equal to it, whatever its case and stray spaces.
    missing : list of str, optional
        Cells to read as empty, such as ``"no bid"``.
    text : list of str, optional
        Headers of columns to keep as text.
    wide : True or list of str, optional
        Each row is an auction, with a column for each bid. ``True`` finds headers such as
        ``Bid 1`` and ``Bid 2``; a list names them.

    Returns
    -------
    pandas.DataFrame
        A row for each bid, with ``auction``, ``bid`` and the file's other columns. Ids are text,
        and an empty bid is NaN.

    Raises
    ------
    DataError
        If the file cannot be read, is ambiguous, or has a bad cell or a row of totals. The
        message gives the row in the file.

    Examples
    --------
    >>> import pathlib, tempfile
    >>> import auctionbook as ab
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     file = pathlib.Path(folder, "bids.csv")
    ...     _ = file.write_text("Spring sale\n\nLot;Bid Amount\n007;1.250,50 EUR\n007;980 EUR\n")
    ...     ab.read_bids(file)
      auction     bid
    0     007  1250.5
    1     007   980.0
    """
    return read(
        path,
        "bids",
        columns=columns,
        sheet=sheet,
        encoding=encoding,
        delimiter=delimiter,
        decimal=decimal,
        header_row=header_row,
        skip_rows=skip_rows,
        missing=missing,
        text=text,
        wide=wide,
    ).table


def read_prices(
    path: str | os.PathLike[str],
    *,
    columns: Mapping[str, str] | None = None,
    sheet: str | None = None,
    encoding: str | None = None,
    delimiter: str | None = None,
    decimal: str | None = None,
    header_row: int | None = None,
    skip_rows: Iterable[int | str] = (),
    missing: Iterable[str] = (),
    text: Iterable[str] = (),
    wide: bool | Iterable[str] | None = None,
) -> pd.DataFrame:
    r"""Read a table with a row for each sale.

    The formats and the options are those of :func:`read_bids`, but ``wide`` does not apply.

    Returns
    -------
    pandas.DataFrame
        ``price``, ``n_bidders`` and the file's other columns. An unsold lot keeps its row, with
        NaN for its price.

    Examples
    --------
    >>> import pathlib, tempfile
    >>> import auctionbook as ab
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     file = pathlib.Path(folder, "sales.csv")
    ...     _ = file.write_text("Final Price,Number of bidders\n$41.50,6\nNA,0\n")
    ...     ab.read_prices(file)
       price  n_bidders
    0   41.5          6
    1    NaN          0
    """
    return read(
        path,
        "prices",
        columns=columns,
        sheet=sheet,
        encoding=encoding,
        delimiter=delimiter,
        decimal=decimal,
        header_row=header_row,
        skip_rows=skip_rows,
        missing=missing,
        text=text,
        wide=wide,
    ).table
