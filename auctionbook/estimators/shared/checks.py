"""A fit's checks as a table that a program can read, and the warnings that come from it."""

import warnings
from typing import Literal, NamedTuple

import numpy as np
import pandas as pd

from auctionbook._errors import ModelWarning

Verdict = Literal["passed", "doubtful", "rejected", "untested"]


class Check(NamedTuple):
    """One restriction of a model, or one doubt about its data."""

    name: str
    verdict: Verdict
    message: str
    statistic: float = np.nan
    p_value: float = np.nan


def as_table(checks: list[Check]) -> pd.DataFrame:
    """Return a row for each check."""
    table = pd.DataFrame(checks).set_index("name").rename_axis("check")
    return table[["verdict", "statistic", "p_value", "message"]]


def warn_of_failures(checks: list[Check]) -> None:
    """Warn the caller of a public function, once for each check that failed."""
    for check in checks:
        if check.verdict in ("doubtful", "rejected"):
            warning = ModelWarning(check.message)
            warning.check = check.name
            warnings.warn(warning, stacklevel=3)
