"""Maximise the likelihood, with beliefs taken from the data or from the equilibrium."""

import itertools

import numpy as np
from scipy import optimize, special

from auctionbook._errors import ConvergenceError
from auctionbook._types import Floats
from auctionbook.estimators.qre.likelihood import Beliefs, Likelihood, Search

_NO_MAXIMUM = "The likelihood has no clear maximum. Fix crra, or choose a simpler family."
_LEAST_SHARE = 1e-12
_NUDGE = 1e-6
_RETREATS = 4


def two_step(likelihood: Likelihood, search: Search) -> Floats:
    """Return the best parameters when bidders answer the empirical cdf of bids."""
    beliefs, total = likelihood.observed_beliefs(), np.sum(list(likelihood.counts.values()))

    def loss(x: Floats) -> float:
        logs = likelihood.log_shares(search.model(x), beliefs)
        return -float(sum(likelihood.counts[n] @ logs[n] for n in logs)) / total

    # Values lie above bids and are more spread out, by amounts that depend on the noise.
    guesses = itertools.product([0.2, 0.7, 1.5], [0, 0.4], np.log([5, 50, 500]))
    starts = sorted((np.pad(x, (0, len(search.bounds) - 3)) for x in guesses), key=loss)
    options = {"ftol": 1e-10, "maxiter": 300}
    for start in starts[:3]:
        found = optimize.minimize(
            loss, start, method="SLSQP", bounds=search.bounds, options=options
        )
        if found.success:
            return found.x
    raise ConvergenceError(_NO_MAXIMUM)


def full_solution(likelihood: Likelihood, search: Search, start: Floats) -> tuple[Floats, Beliefs]:
    """Return the best parameters when beliefs are in equilibrium, and those beliefs.

    With almost no noise, the steps between the values that stand for the distribution make
    the likelihood jagged. We then lower the limit on precision, which the fit reports.
    """
    for _ in range(_RETREATS):
        start, beliefs = _climb(likelihood, search, start)
        if beliefs is not None:
            return start, beliefs
        search.limit_precision(start)
    raise ConvergenceError(_NO_MAXIMUM)


def _climb(likelihood: Likelihood, search: Search, start: Floats) -> tuple[Floats, Beliefs | None]:
    """Run least squares on deviance residuals, which is maximum likelihood in few trials."""
    counts = np.concatenate(list(likelihood.counts.values()))
    sizes = np.repeat([c.sum() for c in likelihood.counts.values()], len(likelihood.grid.bids))
    start = np.clip(start, *(search.bounds + np.array([1e-4, -1e-4])).T)
    # Each trial is solved from the last accepted beliefs. If that fails, the step shrinks.
    accepted = {n: game.solve() for n, game in likelihood.games(search.model(start)).items()}
    latest: Beliefs = {}

    def shares(x: Floats, beliefs: Beliefs) -> list[Floats]:
        games = likelihood.games(search.model(x))
        return [game.choices(beliefs[n]).mean(axis=0) for n, game in games.items()]

    def residuals(x: Floats) -> Floats:
        for n, game in likelihood.games(search.model(x)).items():
            if (solved := game.newton(accepted[n])) is None:
                return np.full(len(counts), np.inf)
            latest[n] = solved
        return _deviance(counts, sizes * (np.concatenate(shares(x, latest)) + _LEAST_SHARE))[0]

    def jacobian(x: Floats) -> Floats:
        accepted.update(latest)
        here = np.array(shares(x, accepted))
        direct = [(shares(x + step, accepted) - here) / _NUDGE for step in _NUDGE * np.eye(len(x))]
        total = []
        for k, (n, game) in enumerate(likelihood.games(search.model(x)).items()):
            # A change in shares changes beliefs, which change shares again.
            identity = np.eye(here.shape[1])
            feedback = game.sensitivity(accepted[n], game.choices(accepted[n])) @ game.below(
                identity
            )
            total.append(np.linalg.solve(identity - feedback, np.array(direct)[:, k].T))
        slope = _deviance(counts, sizes * (here.ravel() + _LEAST_SHARE))[1]
        return (slope * sizes)[:, None] * np.vstack(total)

    found = optimize.least_squares(
        residuals, start, jacobian, search.bounds.T, ftol=1e-5, xtol=1e-5, max_nfev=100
    )
    converged = found.success and np.isfinite(residuals(found.x)).all()
    return found.x, latest if converged else None


def _deviance(counts: Floats, expected: Floats) -> tuple[Floats, Floats]:
    """Return each cell's deviance residual, and its derivative in the expected count."""
    residual = np.sign(expected - counts) * np.sqrt(2 * np.abs(special.kl_div(counts, expected)))
    clear = np.abs(residual) > 1e-5
    slope = (1 - counts / expected) / np.where(clear, residual, 1)
    return residual, np.where(clear, slope, 1 / np.sqrt(expected))
