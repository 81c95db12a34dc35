"""Logit responses on a grid of bids, and their fixed point."""

from dataclasses import dataclass, replace

import numpy as np
from scipy import special

from auctionbook._errors import ConvergenceError
from auctionbook._types import Floats

_TOLERANCE = 1e-9
_NEWTON_STEPS = 12
_SMALLEST_RAISE = 1.001


def utility(gain: Floats, crra: float) -> Floats:
    """Return x^(1-c), and its mirror image for the loss from a bid above value."""
    return gain if crra == 0 else np.sign(gain) * np.abs(gain) ** (1 - crra)


def log_choices(utilities: Floats, win_chance: Floats, precision: float) -> Floats:
    """Return the log probability of each bid (columns) at each value (rows)."""
    return special.log_softmax(precision * utilities * win_chance, axis=-1)


@dataclass(frozen=True)
class LogitGame:
    """Equally likely values (rows) choose among bids (columns).

    Beliefs are `below`: for each bid, the chance of beating one rival.
    """

    utilities: Floats
    rivals: int
    precision: float
    ties_won: float = 0.0

    def below(self, shares: Floats) -> Floats:
        """Return the beliefs that these shares of each bid (rows) justify."""
        return np.cumsum(shares, axis=0) - (1 - self.ties_won) * shares

    def choices(self, below: Floats) -> Floats:
        """Return each value's chance of each bid, given the beliefs."""
        scores = self.utilities * (self.precision * below**self.rivals)
        # The floor avoids subnormal numbers, which are very slow.
        weights = np.exp(np.maximum(scores - scores.max(axis=1, keepdims=True), -200))
        return weights / weights.sum(axis=1, keepdims=True)

    def sensitivity(self, below: Floats, choices: Floats) -> Floats:
        """Return the derivative of each bid's share (rows) in each belief (columns)."""
        # A better chance for one bid draws bidders to it, from all the others.
        slope = self.precision * self.rivals * below ** (self.rivals - 1) / len(choices)
        pull = choices * self.utilities * slope
        return np.diag(pull.sum(axis=0)) - choices.T @ pull

    def newton(self, below: Floats) -> Floats | None:
        """Return the fixed point near these beliefs, or None if they are not near enough."""
        for _ in range(_NEWTON_STEPS):
            choices = self.choices(below)
            miss = self.below(choices.mean(axis=0)) - below
            if np.abs(miss).max() < _TOLERANCE:
                return below
            jacobian = self.below(self.sensitivity(below, choices)) - np.eye(len(below))
            below = np.clip(below - np.linalg.solve(jacobian, miss), 0, 1)
        return None

    def solve(self) -> Floats:
        """Return the fixed point, raising the precision from zero as fast as Newton allows."""
        below = np.arange(self.utilities.shape[1]) / self.utilities.shape[1]
        reached, factor = 0.01 / np.abs(self.utilities).max(), 4.0
        while True:
            target = min(self.precision, reached * factor)
            solved = replace(self, precision=target).newton(below)
            if solved is not None and target == self.precision:
                return solved
            if solved is not None:
                below, reached, factor = solved, target, min(factor**1.5, 4.0)
            elif (factor := factor**0.5) < _SMALLEST_RAISE:
                raise ConvergenceError(
                    f"The logit equilibrium was found up to a precision of {reached:.3g}, and no "
                    "further. Use fewer bids or, for noiseless bidders, solve_first_price."
                )
