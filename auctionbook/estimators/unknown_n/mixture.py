"""The first step by maximum likelihood: a mixture over the true number, fitted by EM."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
from scipy import stats

from auctionbook._errors import ConvergenceError
from auctionbook._types import Floats
from auctionbook.estimators.unknown_n import binomial
from auctionbook.estimators.unknown_n.model import Model
from auctionbook.estimators.unknown_n.ordering import column_order

PSEUDO_COUNT = 0.1  # in every possible cell, because EM can never leave a zero
IMPOSSIBLE = -1e4  # stands for log 0, without the NaN of 0 times infinity
_ROUGH, _FINE = 1e-2, 1e-6  # gains in log likelihood at which to stop
_CYCLES = 5000


@dataclass(frozen=True)
class Mixture:
    """A fitted table, with each auction's posterior over the true number."""

    table: Floats
    posterior: Floats
    log_likelihood: float
    objective: float  # the same, counting the pseudo-counts as data


def fit_mixture(model: Model, ordering: str) -> Mixture:
    """Climb from several starts, finish the best, and put its columns in order."""
    tries = [run_em(model, start, _ROUGH) for start in _starts(model)]
    best = run_em(model, max(tries, key=lambda found: found.objective).posterior, _FINE)
    if not model.possible.all():  # the impossible cells have named the columns already
        return best
    order = column_order(model.proxy_matrix(best.table[model.signals]), ordering)
    return replace(best, table=best.table[:, order], posterior=best.posterior[:, order])


def run_em(model: Model, posterior: Floats, tolerance: float = _FINE) -> Mixture:
    """Run EM to a maximum, extrapolating along its path whenever that does better."""
    transposed = model.shown.T.tocsr()

    def step(posterior: Floats) -> Mixture:
        counts = transposed @ posterior + PSEUDO_COUNT * model.possible
        return expect(model, _maximise(model, counts))

    current = step(posterior)
    for _ in range(_CYCLES):
        first = step(current.posterior)
        second = step(first.posterior)
        start, middle, end = (_logs(found.table) for found in (current, first, second))
        move, bend = middle - start, end - 2 * middle + start
        weight = np.sqrt(second.table)
        stride = np.linalg.norm(weight * move) / (np.linalg.norm(weight * bend) + 1e-12)
        leap = start + 2 * stride * move + stride**2 * bend
        best = max(second, step(normalise(model.shown @ leap)[0]), key=lambda m: m.objective)
        if best.objective - current.objective < tolerance:
            return best
        current = best
    raise ConvergenceError(
        "The likelihood is too flat to find its maximum, so the data hardly tell the numbers of "
        "bidders apart. Use fewer of them, with proxy_bins=, or a stronger instrument."
    )


def normalise(log_joint: Floats) -> tuple[Floats, float]:
    """Return the posterior by Bayes' rule, and the log likelihood."""
    by_class = np.ascontiguousarray(log_joint.T)  # NumPy sums much faster along long rows
    peak = by_class.max(axis=0)
    joint = np.exp(by_class - peak, out=np.zeros_like(by_class), where=by_class - peak > -700)
    total = joint.sum(axis=0)
    return (joint / total).T, float(np.sum(peak + np.log(total)))


def _logs(table: Floats) -> Floats:
    return np.log(table, out=np.full_like(table, IMPOSSIBLE), where=table > 1e-250)


def expect(model: Model, table: Floats) -> Mixture:
    """Return the posterior that a table implies."""
    logs = _logs(table)
    posterior, log_likelihood = normalise(model.shown @ logs)
    objective = log_likelihood + PSEUDO_COUNT * logs[model.possible].sum()
    return Mixture(table, posterior, log_likelihood, objective)


def _maximise(model: Model, counts: Floats) -> Floats:
    """Return the table that makes these expected counts most likely."""
    levels, signals, bins = counts[model.levels], counts[model.signals], counts[model.bins]
    return np.concatenate(
        [
            levels / levels.sum(),
            _binomial_signals(model, signals) if model.binomial else signals / signals.sum(axis=0),
            _best_of_bins(model, bins) if model.best_of_count else bins / bins.sum(axis=0),
        ]
    )


def _binomial_signals(model: Model, counts: Floats) -> Floats:
    """Fit one F(r) to the counts of bids, leaving the proxy free given the count."""
    made, n_values = model.signal_count, model.sample.n_values
    shares = counts / counts.sum()
    screened = binomial.screened_share(made @ shares.sum(axis=1), shares.sum(axis=0), n_values)
    chance = binomial.count_probabilities(n_values, max(float(screened), 1e-12))[made - 1]
    return chance * counts / np.maximum((made == made[:, None]) @ counts, 1e-300)


def _best_of_bins(model: Model, counts: Floats) -> Floats:
    """Return the chance that the best of a bids lies in each bin, for every a, from one cdf."""
    wins = counts.reshape(model.n_bins, -1, counts.shape[1])
    made = np.arange(1, wins.shape[1] + 1)[:, None]
    at_or_below = np.cumsum(np.sum(made * wins, axis=1), axis=0)[1:, None]
    # The chance that a bid lies in a bin, given that it is no higher. Losers may share the
    # winner's bin, so their expected number is iterated.
    hazard = np.sum(wins[1:], axis=1, keepdims=True) / at_or_below
    for _ in range(20):
        in_bin = made * hazard / (1 - (1 - hazard) ** made)
        hazard = np.sum(wins[1:] * in_bin, axis=1, keepdims=True) / at_or_below
    cdf = np.cumprod(np.concatenate([1 - hazard, np.ones_like(hazard[:1])])[::-1], axis=0)[::-1]
    return np.diff(cdf**made, axis=0, prepend=0).reshape(counts.shape)


def _starts(model: Model) -> Iterator[Floats]:
    """Guess the true number from the instrument, the proxy, the bids, and all three."""
    sample, classes = model.sample, len(model.sample.n_values)
    cells = sample.cells()[:, sample.instrument]
    mean_proxy = np.arange(classes) @ cells / cells.sum(axis=0)
    clues = [mean_proxy, sample.proxy, sample.auction_means(model.bin.astype(float))]
    ranks = [(stats.rankdata(clue) - 0.5) / len(clue) for clue in clues]
    impossible = model.shown @ np.where(model.possible, 0, IMPOSSIBLE)
    for rank in [*ranks, np.mean(ranks, axis=0)]:
        distance = classes * rank[:, None] - (np.arange(classes) + 0.5)
        yield normalise(impossible - np.abs(distance) * 2)[0]
