"""Campo's regression: bid + θ × markdown is the same value for everyone, rank by rank."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from scipy import optimize

from auctionbook._types import Floats, Integers
from auctionbook.estimators.crra.risk_aversion import HIGHEST, LOWEST
from auctionbook.estimators.shared.checks import Check, doubtful_if, rejected_if, untested

PAPER_RANKS = np.linspace(0.1, 0.9, 4)
# The bias in θ is about n over the ratio of signal to noise, so the usual 10 is too lax.
_LEAST_SIGNAL = 100
_LARGEST_ERROR = 0.25
_MISFIT, _MATERIAL = 8, 0.03  # residuals over their noise, and as a share of markdowns


@dataclass(frozen=True)
class BidQuantiles:
    """Bids and risk-neutral markdowns by rank (columns), for each bidder and size (rows)."""

    bids: Floats
    markdowns: Floats
    owner: Integers  # whose θ applies, counted from zero

    def equations(self) -> tuple[Floats, Floats]:
        """Return the regression, with each rank's mean removed in place of its unknown value."""
        design = self.markdowns[:, :, None] * np.eye(self.owner.max() + 1)[self.owner, None]
        design = design - design.mean(axis=0)
        return design.reshape(-1, design.shape[2]), (self.bids.mean(axis=0) - self.bids).ravel()


def as_printed(profiles: BidQuantiles) -> tuple[Floats, Floats]:
    """Return least squares on every pair of rows, and its usual standard errors.

    The pairs' sum of squares is that of the deviations from the mean, times the rows.
    """
    design, outcome = profiles.equations()
    theta, rows = np.asarray(np.linalg.lstsq(design, outcome)[0], float), len(profiles.owner)
    spare = rows * (rows - 1) // 2 * profiles.bids.shape[1] - len(theta)
    variance = np.sum((outcome - design @ theta) ** 2) / max(spare, 1)
    return theta, np.sqrt(variance * np.diag(np.linalg.pinv(design.T @ design)))


def bounded(profiles: BidQuantiles) -> Floats:
    """Return least squares, with each θ kept in its range."""
    return optimize.lsq_linear(*profiles.equations(), (LOWEST, HIGHEST), method="bvls").x


def check_halves(
    whole: BidQuantiles, halves: tuple[BidQuantiles, BidQuantiles] | None
) -> Iterator[Check]:
    """Measure the regression's noise from two halves of the auctions, and judge its fit by that."""
    weakness = _weakness(whole, halves)
    yield doubtful_if(weakness, "identification", f"Risk aversion is weakly identified: {weakness}")
    if halves is None or weakness:
        yield untested("same_bidders", "The test needs well identified coefficients.")
        return
    theta = bounded(whole)
    misses = [
        outcome - terms @ theta for terms, outcome in (p.equations() for p in (whole, *halves))
    ]
    noise = np.sum((misses[1] - misses[2]) ** 2) / 4
    yield rejected_if(
        misses[0] @ misses[0] > max(_MISFIT * noise, np.sum((_MATERIAL * whole.markdowns) ** 2)),
        "same_bidders",
        "The bids reject the model: no coefficients give all bidders the same values. Fit "
        "unlike runs separately, or use fit_asymmetric.",
    )


def _weakness(whole: BidQuantiles, halves: tuple[BidQuantiles, BidQuantiles] | None) -> str:
    """Return why the regression is mostly noise, or nothing."""
    remedy = "Add auctions with another number of bidders, or use across='n_bidders'."
    if halves is None:
        return f"bidders have too few bids. {remedy}"
    design = whole.equations()[0]
    weakest = np.linalg.eigh(design.T @ design)[1][:, 0]
    noise = (halves[0].equations()[0] - halves[1].equations()[0]) @ weakest / 2
    if np.sum((design @ weakest) ** 2) < _LEAST_SIGNAL * np.sum(noise**2):
        return (
            "the bidders' markdowns are too nearly proportional to fix its level, and their "
            f"noise biases c towards 1. {remedy}"
        )
    error = np.sqrt(np.mean((bounded(halves[0]) - bounded(halves[1])) ** 2)) / 2
    if error > _LARGEST_ERROR:
        return (
            f"each c has an error of about {error:.2f}. Supply more bids from each, or estimate "
            "one c for all with across='n_bidders'."
        )
    return ""
