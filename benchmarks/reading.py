"""The time and memory that read_bids takes, by format and number of rows."""

import io
import multiprocessing
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from zipfile import ZIP_DEFLATED, ZipFile

import numpy as np
import pandas as pd
import pyarrow as pa
from pyarrow import csv

import auctionbook as ab
from benchmarks.machine import peak_megabytes

_FILES = {
    "CSV": "plain.csv",
    "CSV, `1.234,50 €`": "european.csv",
    "Parquet": "bids.parquet",
    "Stata": "bids.dta",
    "xlsx": "bids.xlsx",
}
_RUNS = [(form, rows) for form in _FILES for rows in (100_000, 1_000_000)] + [("CSV", 10_000_000)]


def _simulate(rows: int) -> pd.DataFrame:
    rng = np.random.default_rng(0)
    return pd.DataFrame(
        {
            "auction": np.arange(rows) // 4,
            "bidder": pd.Series([f"Firm {i}" for i in range(500)]).array[np.arange(rows) % 500],
            "bid": rng.lognormal(10, 1, rows).round(2),
            "size": rng.integers(1, 1000, rows // 4).repeat(4),
        }
    )


def _write(path: Path, rows: int) -> None:
    bids = _simulate(rows)
    if path.stem == "european":
        swap = str.maketrans(",.", ".,")
        bids["bid"] = [f"{bid:,.2f} €".translate(swap) for bid in bids["bid"]]
        bids.to_csv(path, sep=";", index=False)
    elif path.suffix == ".csv":
        csv.write_csv(pa.table(bids), path, csv.WriteOptions(quoting_style="none"))
    elif path.suffix == ".parquet":
        bids.to_parquet(path)
    elif path.suffix == ".dta":
        bids.to_stata(path, write_index=False)
    else:
        _write_workbook(bids, path)


def _write_workbook(bids: pd.DataFrame, path: Path) -> None:
    """Let pandas write the first row, and add the others by hand, which saves minutes."""
    bids.head(1).to_excel(start := io.BytesIO(), index=False)
    rows = "".join(
        f'<row r="{r}"><c r="A{r}"><v>{auction}</v></c>'
        f'<c r="B{r}" t="inlineStr"><is><t>{bidder}</t></is></c>'
        f'<c r="C{r}"><v>{bid}</v></c><c r="D{r}"><v>{size}</v></c></row>'
        for r, (auction, bidder, bid, size) in enumerate(bids.to_numpy()[1:], start=3)
    )
    with ZipFile(start) as source, ZipFile(path, "w", ZIP_DEFLATED) as book:
        for part in source.namelist():
            xml = source.read(part).decode()
            book.writestr(part, xml.replace("</sheetData>", rows + "</sheetData>"))


def _measure(path: Path, rows: int) -> tuple[float, float]:
    memory, start = peak_megabytes(), time.process_time()
    bids = ab.read_bids(path)
    cost = time.process_time() - start, peak_megabytes() - memory
    pd.testing.assert_frame_equal(bids, _simulate(rows).astype({"auction": str}), check_exact=True)
    return cost


def main() -> None:
    """Print a row for each file. Each is read in a new process, so that its peak is its own."""
    print("| Format | Rows | File, MB | CPU seconds | Memory, MB |\n|---|--:|--:|--:|--:|")
    context = multiprocessing.get_context("forkserver")
    context.set_forkserver_preload([__name__])
    with (
        tempfile.TemporaryDirectory() as folder,
        ProcessPoolExecutor(1, context, max_tasks_per_child=1) as pool,
    ):
        for form, rows in _RUNS:
            path = Path(folder, _FILES[form])
            pool.submit(_write, path, rows).result()
            seconds, memory = pool.submit(_measure, path, rows).result()
            size = path.stat().st_size / 1e6
            print(f"| {form} | {rows:,} | {size:.1f} | {seconds:.1f} | {memory:,.0f} |", flush=True)
