"""Errors in recovered values when the lots' effects must be estimated, ours and the peer's."""

from collections.abc import Iterator
from itertools import product
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from scipy import stats

import auctionbook as ab
from auctionbook._types import Floats, Heterogeneity
from benchmarks.designs import REPORTING, TUNING
from benchmarks.peer import simple
from benchmarks.peer.accuracy import CANDIDATES

_AUCTIONS, _LEVELS, _BIDDERS = 750, 25, (2, 4, 6)
_FORMULAS = {"one continuous": "size", "25 levels": "C(year)"}
_KINDS: tuple[Heterogeneity, ...] = ("additive", "multiplicative")
_SETTING = ["covariates", "kind", "n"]


class _Sample(NamedTuple):
    """Bids on unlike lots, and the same bids as they would be on identical ones."""

    bids: pd.DataFrame
    alike: pd.DataFrame
    stretch: Floats  # each lot's true factor; 1 if effects add
    covariates: str
    kind: Heterogeneity

    def fit(self, method: Any) -> Any:
        """Fit the unlike lots."""
        formula = _FORMULAS[self.covariates]
        return ab.fit_first_price(
            self.bids, covariates=formula, heterogeneity=self.kind, method=method
        )

    def error(self, values: Any) -> float:
        """Return the root mean squared error, in standard deviations of one lot's values."""
        miss = (values - self.bids["value"]) / self.stretch
        return float(np.sqrt(np.mean(miss**2)) / self.alike["value"].std())


def _samples(laws: dict[str, Any], count: int, seed: int) -> Iterator[tuple[Any, _Sample]]:
    """Yield each design's labels with each of its samples."""
    rng = np.random.default_rng(seed)
    for name, n in product(laws, _BIDDERS):
        drawn = ab.simulate.first_price(
            laws[name], n_auctions=count * _AUCTIONS, n_bidders=n, rng=rng
        )
        for _, alike in drawn.groupby(drawn["auction"] // _AUCTIONS):
            lot = alike["auction"] % _AUCTIONS
            size, year = rng.normal(size=_AUCTIONS)[lot], rng.integers(_LEVELS, size=_AUCTIONS)[lot]
            indices = 0.2 * size, rng.normal(0, 0.2, _LEVELS)[year]
            for (covariates, index), kind in product(zip(_FORMULAS, indices, strict=True), _KINDS):
                shift, stretch = (index, 1 + 0 * index)
                if kind == "multiplicative":
                    shift, stretch = 0 * index, np.exp(index)
                amounts = {column: alike[column] * stretch + shift for column in ("bid", "value")}
                bids = alike.assign(size=size, year=year, **amounts)
                labels = {"values": name, "covariates": covariates, "kind": kind, "n": n}
                yield labels, _Sample(bids, alike, stretch, covariates, kind)


def _peer_errors(
    sample: _Sample, effects: Any, candidates: list[simple.Settings]
) -> dict[Any, float]:
    """Give the peer the least-squares effects, which its own regression would also find."""
    bid, additive = sample.bids["bid"], sample.kind == "additive"
    common = sample.bids.assign(bid=bid - effects if additive else bid / effects).sort_values("bid")
    model, errors = simple.identical_lots(common), {}
    for settings in candidates:
        simple.fit(model, settings)
        for how, found in {"raw": model.hat_v, "rearranged": model.hat_v_rea}.items():
            values = pd.Series(found, common.index).sort_index()
            errors[*settings, how] = sample.error(
                values + effects if additive else values * effects
            )
    return errors


def _means(found: list[tuple[Any, dict[Any, float]]]) -> pd.DataFrame:
    index = pd.MultiIndex.from_frame(pd.DataFrame([labels for labels, _ in found]))
    errors = pd.DataFrame([errors for _, errors in found], index)
    return errors.groupby(["values", *_SETTING], sort=False).mean()


def _compare(sample: _Sample, best: Any) -> dict[str, float]:
    fit, known = sample.fit("quantile"), ab.fit_first_price(sample.alike).pseudo_values
    return {
        "default": sample.error(fit.pseudo_values),
        "paper": sample.error(sample.fit("paper").pseudo_values),
        "simple-fpa": _peer_errors(sample, fit.lot_effects, [simple.Settings(*best[:3])])[best],
        "effects known": sample.error(
            sample.bids["bid"] + (known - sample.alike["bid"]) * sample.stretch
        ),
    }


def main() -> None:
    """Tune the peer on one half of the designs, and print everybody's errors on the other."""
    tuning = [
        (labels, _peer_errors(sample, sample.fit("paper").lot_effects, CANDIDATES))
        for labels, sample in _samples(TUNING, 2, 0)
    ]
    best = _means(tuning).transform(np.log).groupby(_SETTING).mean().idxmin(axis=1)
    errors = _means(
        [
            (labels, _compare(sample, best[tuple(labels[key] for key in _SETTING)]))
            for labels, sample in _samples(REPORTING, 10, 1)
        ]
    )
    for covariates, own in errors.groupby("covariates", sort=False):
        table = own.groupby("values", sort=False).agg(stats.gmean)
        table.loc["all"] = stats.gmean(own)
        worst = own["default"].groupby("values").max()
        table["default, worst"] = pd.concat([worst, pd.Series({"all": worst.max()})])
        print(table.rename_axis(f"Values; {covariates}").to_markdown(floatfmt=".3f"), end="\n\n")
        for rival in ("paper", "simple-fpa"):
            ratios = own["default"] / own[rival]
            print(
                f"Over {rival}: geometric mean {stats.gmean(ratios):.2f}, worst {ratios.max():.2f} "
                f"{ratios.idxmax()}, above 1 in {(ratios > 1).sum()} of {len(ratios)} designs.\n"
            )
