"""Errors in recovered values, ours over the peer's, on the same samples."""

from collections.abc import Iterator
from itertools import product
from typing import Any

import numpy as np
import pandas as pd
from scipy import stats

import auctionbook as ab
from auctionbook._types import Floats
from benchmarks.designs import REPORTING, TUNING
from benchmarks.peer import simple

_BIDDERS, _BIDS = (2, 4, 8), (300, 2000, 10_000)
_DESIGN = ["values", "n", "bids"]
CANDIDATES = [
    simple.Settings(rate, *ends)
    for rate in (0, 0.05, 0.1, 0.15, 0.2, 0.3, 0.4)
    for ends in [(49, "reflect"), (3, "reflect"), (3, "mean"), (3, "constant")]
] + [simple.Settings(-0.05, 49), simple.Settings(0.25, 49), simple.Settings()]


def _samples(laws: dict[str, Any], count: int, seed: int) -> Iterator[tuple[Any, pd.DataFrame]]:
    """Yield each design with each of its samples, sorted by bid as the peer's results are."""
    rng = np.random.default_rng(seed)
    for name, n, size in product(laws, _BIDDERS, _BIDS):
        auctions = -(-size // n)
        bids = ab.simulate.first_price(
            laws[name], n_auctions=count * auctions, n_bidders=n, rng=rng
        )
        for _, sample in bids.groupby(bids["auction"] % count):
            yield (name, n, size), sample.sort_values("bid")


def _error(estimate: Floats, truth: Floats) -> float:
    return float(np.sqrt(np.mean((estimate - truth) ** 2)) / truth.std())


def _peer_errors(bids: pd.DataFrame, candidates: list[simple.Settings]) -> dict[Any, float]:
    """Return the error for each of the settings, with values as they come and rearranged."""
    model, truth, errors = simple.identical_lots(bids), bids["value"].to_numpy(), {}
    for settings in candidates:
        simple.fit(model, settings)
        errors[*settings, "raw"] = _error(model.hat_v, truth)
        errors[*settings, "rearranged"] = _error(model.hat_v_rea, truth)
    return errors


def _means(found: list[tuple[Any, dict[Any, float]]]) -> pd.DataFrame:
    index = pd.MultiIndex.from_tuples([design for design, _ in found], names=_DESIGN)
    return pd.DataFrame([errors for _, errors in found], index).groupby(_DESIGN, sort=False).mean()


def _best_settings() -> "pd.Series[Any]":
    """Return the peer's best settings on the tuning half, for each number of bidders and size."""
    errors = _means([(d, _peer_errors(bids, CANDIDATES)) for d, bids in _samples(TUNING, 4, 0)])
    return errors.transform(np.log).groupby(["n", "bids"]).mean().idxmin(axis=1)


def _compare(bids: pd.DataFrame, best: Any) -> dict[str, float]:
    peer = _peer_errors(bids, [simple.Settings(*best[:3]), simple.Settings()])
    ours = ab.fit_first_price(bids).pseudo_values
    return {
        "ours": _error(np.asarray(ours, float), bids["value"].to_numpy()),
        "tuned": peer[best],
        "default": peer[*simple.Settings(), "rearranged"],
    }


def main() -> None:
    """Tune the peer on one half of the designs, and print our error over its on the other."""
    best = _best_settings()
    print(best.rename("the peer's settings").to_markdown(), end="\n\n", flush=True)
    errors = _means([(d, _compare(bids, best[d[1:]])) for d, bids in _samples(REPORTING, 30, 1)])
    ratios = errors["ours"] / errors["tuned"]
    table = ratios.unstack(["n", "bids"]).loc[list(REPORTING)]
    table["all"] = stats.gmean(table, axis=1)
    table.loc["all"] = stats.gmean(table)
    print(table.to_markdown(floatfmt=".2f"), end="\n\n")
    for peer in ("tuned", "default"):
        ratios = errors["ours"] / errors[peer]
        print(
            f"Against its {peer} settings: geometric mean {stats.gmean(ratios):.3f}, worst "
            f"{ratios.max():.2f}, above 1.1 in {(ratios > 1.1).sum()} of {len(ratios)} designs."
        )
