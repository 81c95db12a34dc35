"""Every check of a fit with a hidden part, and its verdict."""

from collections.abc import Iterator

import numpy as np

from auctionbook.estimators.shared.checks import Check, Verdict
from auctionbook.estimators.shared.doubts import falling_values
from auctionbook.estimators.shared.pseudo_values import Flag
from auctionbook.estimators.unobserved.comparison import Comparison, compare
from auctionbook.estimators.unobserved.estimate import Estimate
from auctionbook.tables.bids import Bids

_FEW_AUCTIONS = 100
_AUCTIONS_FOR_A_COEFFICIENT = 10
_RARE = 0.01  # of the bids, for negative costs
_SIGNIFICANT = 0.01
_MATERIAL, _MATERIAL_PRICE = 0.05, 0.03  # a gap must be this large to matter; twice it rejects
# What each comparison measures, and where to look if it fails.
_COMPARISONS = {
    "bid_distribution": (
        "The share of bids below a simulated quantile",
        "Look for bids that heap on a reserve or an estimate, and for lots of different kinds.",
    ),
    "winning_bids": (
        "The mean winning bid for the average lot",
        "Revenue is then unreliable. Look for omitted covariates and extreme lots.",
    ),
    "independence": (
        "The correlation of rivals' ranks",
        "The hidden part does not explain it. Look for unequal bidders, and for collusion.",
    ),
    "winning_gap": (
        "The share of winners' leads below a simulated quantile",
        "Margins rest on those leads. Look for collusion, unequal bidders and coarse rounding.",
    ),
    "spread": (
        "The distribution of an auction's range of bids, or its link to their level,",
        "If lots differ in spread, pass factors='level_and_spread'. If not, values may be "
        "affiliated.",
    ),
    "spacing": (
        "The share of auctions in which the winner's lead is a small part of the range",
        "Rivals do not look like independent draws. Look for coarse rounding, cover bids and "
        "unequal bidders.",
    ),
    "constant_shape": (
        "The correlation of an auction's skew with its level or its spread",
        "The hidden part cannot change the shape of bids. Values may be affiliated, a reserve "
        "may bind, or some bidders may collude.",
    ),
}


def run_checks(bids: Bids, found: Estimate, sign: float) -> list[Check]:
    """Return the model's restrictions, and then the doubts about its data."""
    compared = compare(bids, found.rows.lots, sign, found.posteriors)
    return [
        *(_judge(name, compared.get(name), sign) for name in _COMPARISONS),
        _monotonicity(found),
        Check(
            "private_values",
            "untested",
            "Bidders are taken to see the hidden part, and to know their values. If they only "
            "guess at either, their bids can look the same, and their margins differ.",
        ),
        *_about_the_data(bids, found, sign),
    ]


def _judge(name: str, found: Comparison | None, sign: float) -> Check:
    """Fail a comparison if some gap is both material and beyond chance."""
    subject, advice = _COMPARISONS[name]
    if found is None:
        return Check(name, "untested", f"{subject} needs more auctions with enough bids.")
    real, simulated, material = found.real, found.simulated, _MATERIAL
    gaps = real - simulated
    if name == "winning_bids":
        real, simulated, material = sign * real, sign * simulated, _MATERIAL_PRICE
        gaps = (real - simulated) / np.abs(simulated)
    clear = found.p_values < _SIGNIFICANT
    worst = np.argmax(np.abs(gaps) * (clear if clear.any() else 1))
    size = clear[worst] * abs(gaps[worst]) / material
    verdict: Verdict = "rejected" if size > 2 else "doubtful" if size > 1 else "passed"
    shown = ",.4g" if name == "winning_bids" else ".2f"
    message = (
        f"{subject} is {real[worst]:{shown}} in the real bids, and {simulated[worst]:{shown}} in "
        "bids simulated from the fit."
    )
    message += "" if verdict == "passed" else f" {advice}"
    return Check(name, verdict, message, gaps[worst], found.p_values[worst])


def _monotonicity(found: Estimate) -> Check:
    if found.plain is None:
        return Check(
            "monotonicity",
            "untested",
            "Own bids are never seen apart from their lots, so we cannot test directly that they "
            "rise with values.",
        )
    if falling := [n for n, game in found.plain.games.items() if game.non_monotone]:
        return Check("monotonicity", "rejected", falling_values(f"n_bidders = {falling}"))
    return Check("monotonicity", "passed", "Implied values nowhere clearly fall as bids rise.")


def _about_the_data(bids: Bids, found: Estimate, sign: float) -> Iterator[Check]:
    flags, auctions = found.rows.flags, np.count_nonzero((bids.n_bidders > 1) & (bids.n_bids > 0))
    outliers = bids.index[flags == Flag.outlier]
    yield _count(
        "outliers",
        len(outliers),
        len(outliers) > 0,
        "Bids in auctions that the model cannot explain",
        f"They (index {', '.join(map(str, outliers[:5]))}) get typical markdowns, and count in no "
        "total; .flags marks them. Check them for recording errors.",
    )
    yield _count(
        "sample_size",
        auctions,
        auctions < _FEW_AUCTIONS,
        "Contested auctions",
        f"With under {_FEW_AUCTIONS}, the estimate leans on its priors. Supply more if you can.",
    )
    coefficients = len(found.rows.lots.coefficients)
    yield _count(
        "many_coefficients",
        coefficients,
        coefficients * _AUCTIONS_FOR_A_COEFFICIENT > auctions,
        "Coefficients of covariates",
        "So many absorb part of what belongs to the lots and to the bidders. Merge rare "
        "categories, or leave them to the hidden part.",
    )
    short = np.count_nonzero(bids.n_bids < bids.n_bidders)
    yield _count(
        "missing_bids",
        short,
        short > 0,
        "Auctions with fewer bids than bidders",
        "The estimate takes the others to be missing at random, and is biased if a reserve kept "
        "them out.",
    )
    left_out = np.sum(flags == Flag.too_few)
    yield _count(
        "too_few",
        left_out,
        left_out > 0,
        "Bids left without an estimate",
        "Their numbers of bidders are too rare for deconvolution. Use the default method.",
    )
    if sign < 0:
        negative = np.sum(flags == Flag.negative_cost)
        yield _count(
            "negative_costs",
            negative,
            negative > _RARE * bids.contested_bids.sum(),
            "Negative costs",
            "The bids are more spread out than competition alone explains; .flags marks them. "
            "Add covariates for the size of the job, and check for outlying bids.",
        )


def _count(
    name: str, count: int | np.integer, failed: bool | np.bool_, what: str, advice: str
) -> Check:
    message = f"{what}: {count:,}."
    if failed:
        return Check(name, "doubtful", f"{message} {advice}", float(count))
    return Check(name, "passed", message, float(count))
