"""What the estimators of θ = 1 - c have in common."""

from dataclasses import dataclass

from auctionbook._types import Floats
from auctionbook.estimators.shared.checks import Check

LOWEST, HIGHEST = 0.01, 4.0  # the default's range for θ, which must be positive


@dataclass(frozen=True)
class RiskAversion:
    """Each estimate of θ, the factor on a risk-neutral markdown, and the checks on it."""

    theta: Floats
    checks: list[Check]
    std_error: Floats | None = None
