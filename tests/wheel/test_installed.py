"""What a user does first, on an installed wheel. `python -m tools.check_wheel` runs these."""

import re
import sys
import sysconfig
from importlib.metadata import metadata
from pathlib import Path

import numpy as np
import pandas as pd
from bs4 import BeautifulSoup
from scipy import stats

import auctionbook as ab
from tests.installing import run


def test_the_package_is_the_wheel_and_no_checkout():
    assert Path(ab.__file__).parents[1].samefile(sysconfig.get_path("purelib"))


def test_the_readmes_example_runs_without_a_warning(tmp_path):
    (example,) = re.findall(r"```python\n(.*?)```", metadata("auctionbook")["Description"], re.S)
    assert "timber" in example
    strict = "import warnings, auctionbook\nwarnings.simplefilter('error')\n"
    run(sys.executable, "-c", strict + example, cwd=tmp_path, MPLBACKEND="Agg")


def test_the_command_reports_the_values_behind_a_workbook(tmp_path):
    bids = ab.simulate.first_price(stats.uniform(), n_auctions=500, n_bidders=3, rng=0)
    bids[["auction", "bid"]].to_excel(tmp_path / "bids.xlsx", index=False)
    command = Path(sysconfig.get_path("scripts"), "auctionbook")
    run(command, "report", "bids.xlsx", "--draws", "20", cwd=tmp_path)

    page = BeautifulSoup((tmp_path / "report/report.html").read_bytes(), "html.parser")
    assert page.select("img[src^='data:image/png']")
    found = pd.read_csv(tmp_path / "report/values.csv")
    # Three bidders with uniform values each bid two thirds of theirs.
    assert np.abs(found["estimated_value"] - 1.5 * found["bid"]).mean() < 0.03
