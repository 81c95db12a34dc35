"""The report.ipynb that users keep: an old one still runs, and a new one uses public names."""

import ast
import re
from pathlib import Path

import nbformat
import pandas as pd
from scipy import stats

import auctionbook as ab
from auctionbook.cli.kernel import run_notebook
from auctionbook.cli.report.run import TEMPLATE

# As `auctionbook report bids.csv --procurement ...` wrote it at that commit, without outputs.
RELEASED = Path(__file__).with_name("stored") / "report_0375e00.json"


def test_a_notebook_from_the_last_release_still_runs(tmp_path):
    costs = stats.uniform(50, 50)
    bids = ab.simulate.first_price(costs, n_auctions=200, n_bidders=3, procurement=True, rng=1)
    offers = bids[["auction", "bid"]].rename(columns={"bid": "Offer Total"})
    offers.to_csv(tmp_path / "bids.csv", index=False)
    done = run_notebook(nbformat.read(RELEASED, as_version=4), {}, cwd=tmp_path)
    outputs = [output for cell in done.cells for output in cell.get("outputs", [])]
    shown = "\n".join(output.get("data", {}).get("text/plain", "") for output in outputs)
    assert "No test rejects the model." in shown
    assert "ab.fit_first_price(bids, procurement=True)" in shown
    found = pd.read_csv(tmp_path / "values.csv")["estimated_cost"]
    assert (found - bids["value"]).abs().median() < 1


def test_a_new_notebook_imports_only_what_the_manual_lists():
    cells = nbformat.read(TEMPLATE, as_version=4).cells
    code = ast.parse("\n".join(cell.source for cell in cells if cell.cell_type == "code"))
    imported = {
        f"{node.module}.{alias.name}" if isinstance(node, ast.ImportFrom) else alias.name
        for node in ast.walk(code)
        if isinstance(node, ast.Import | ast.ImportFrom)
        for alias in node.names
    }
    ours = {name for name in imported if name.startswith("auctionbook")}
    manual = (Path(__file__).parents[3] / "book/reference/api.md").read_text(encoding="utf-8")
    assert ours
    assert ours <= set(re.findall(r":: ([\w.]+)$", manual, re.MULTILINE))
