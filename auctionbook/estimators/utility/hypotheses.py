"""The model's four tests. Each bootstraps the largest of several t statistics."""

from dataclasses import replace
from functools import partial

import numpy as np
import pandas as pd

from auctionbook._types import Seed
from auctionbook.estimators.utility.curves import increasing_curve
from auctionbook.estimators.utility.estimate import Estimate
from auctionbook.inference.replication import replicate

_BANDS = 4


def run_tests(found: Estimate, draws: int, rng: Seed, n_jobs: int, progress: bool) -> pd.DataFrame:
    """Return each hypothesis's statistic and p-value."""
    seen = _moments(found)
    redrawn = replicate(
        partial(_redraw, found), draws, rng=rng, n_jobs=n_jobs, progress=progress, noun="draws"
    )[0]
    errors = pd.DataFrame(redrawn).reindex(seen.index).sub(seen, axis=0)
    # Gains must rise from band to band where the markdown does, and fall where it falls.
    steps = np.sign(np.asarray(seen.get("markdown_step", 1.0)))
    rows = {}
    for name in ("values_exceed_bids", "ratio_increases", "same_utility", "risk_neutral"):
        if name in seen:
            own = pd.DataFrame(errors.loc[name])
            scale = -(steps if name == "ratio_increases" else 1.0) / own.std(axis=1)
            t, null = scale * seen[name], own.mul(scale, axis=0)
            if name in ("same_utility", "risk_neutral"):
                t, null = t.abs(), null.abs()
            rows[name] = t.max(), (1 + np.sum(null.max() >= t.max())) / (1 + null.shape[1])
    return pd.DataFrame(rows, index=["statistic", "p_value"]).T.rename_axis("hypothesis")


def _redraw(found: Estimate, rng: np.random.Generator) -> "pd.Series[float]":
    return _moments(replace(found, sample=found.sample.resample(rng)))


def _moments(found: Estimate) -> "pd.Series[float]":
    """Return numbers that the hypotheses say are zero, or at least zero."""
    moments: dict[tuple[str, str], float] = {}
    table = found.pairs.table
    for cell, pairs in table.groupby("cell"):
        ordered = pairs.sort_values(["rank", "gain", "markdown"])[["gain", "markdown"]].to_numpy()
        bands = np.array(
            [band.mean(axis=0) for band in np.array_split(ordered, min(_BANDS, len(ordered)))]
        )
        steps = np.diff(bands, axis=0)
        parts = {
            "values_exceed_bids": bands[:, 0],
            "ratio_increases": steps[:, 0],
            "markdown_step": steps[:, 1],
        }
        moments |= {
            (name, f"{cell} {k}"): x for name, part in parts.items() for k, x in enumerate(part)
        }
    for group in table["group"].unique() if found.separate else [None]:
        pairs = found.select(group)
        moments["risk_neutral", str(group)] = found.parametric(pairs)["crra"]
        if pairs["n_bidders"].nunique() > 1:
            curve = increasing_curve(pairs, len(found.sample.ascending.winner))
            miss = pairs["weight"] * (pairs["gain"] - curve.gain(pairs["markdown"].to_numpy()))
            means = (
                miss.groupby(pairs["n_bidders"]).sum() / pairs.groupby("n_bidders")["weight"].sum()
            )
            moments |= {("same_utility", f"{group} {n}"): mean for n, mean in means.items()}
    return pd.Series(moments).sort_index()
