"""The likelihood of the bids, and the parameters over which it is searched."""

from dataclasses import dataclass

import numpy as np
from scipy import special

from auctionbook._types import Distribution, Floats
from auctionbook.estimators.qre.choices import Grid
from auctionbook.estimators.qre.families import Family, quantile_nodes
from auctionbook.theory.logit_game import LogitGame, log_choices, utility

_NODES = 300
Beliefs = dict[int, Floats]  # by number of bidders: each bid's chance of beating one rival


@dataclass(frozen=True)
class Logit:
    """Values, in the user's units, and how precisely bidders act on them."""

    dist: Distribution
    precision: float
    crra: float


@dataclass(frozen=True)
class Likelihood:
    """The bids counted on a grid, as sales, for each number of bidders."""

    grid: Grid
    counts: dict[int, Floats]
    sign: float

    def observed_beliefs(self) -> Beliefs:
        """Return the paper's first step: the empirical cdf of bids."""
        lost = 1 - self.grid.ties_won
        return {n: (np.cumsum(c) - lost * c) / c.sum() for n, c in self.counts.items()}

    def games(self, model: Logit) -> dict[int, LogitGame]:
        """Return the game that each number of bidders plays."""
        gains = self.sign * quantile_nodes(model.dist, _NODES)[:, None] - self.grid.bids
        utilities, ties = utility(gains, model.crra), self.grid.ties_won
        return {n: LogitGame(utilities, n - 1, model.precision, ties) for n in self.counts}

    def log_joint(self, model: Logit, beliefs: Beliefs) -> dict[int, Floats]:
        """Return the log probability of each value (rows) with each bid."""
        return {
            n: log_choices(game.utilities, beliefs[n] ** (n - 1), model.precision) - np.log(_NODES)
            for n, game in self.games(model).items()
        }

    def log_shares(self, model: Logit, beliefs: Beliefs) -> dict[int, Floats]:
        """Return the log probability of each bid: the paper's equation 21."""
        return {n: special.logsumexp(x, axis=0) for n, x in self.log_joint(model, beliefs).items()}

    def mean_values(self, model: Logit, beliefs: Beliefs) -> dict[int, Floats]:
        """Return the mean value among those who make each bid."""
        values, joint = quantile_nodes(model.dist, _NODES), self.log_joint(model, beliefs)
        return {n: values @ special.softmax(logs, axis=0) for n, logs in joint.items()}


class Search:
    """Parameters measured against the mean and spread of bids, so that units do not matter."""

    def __init__(self, likelihood: Likelihood, family: Family, crra: float | None) -> None:
        counts, bids = np.sum(list(likelihood.counts.values()), axis=0), likelihood.grid.bids
        self._centre = np.average(bids, weights=counts)
        self._unit = np.sqrt(np.average((bids - self._centre) ** 2, weights=counts))
        self._family, self._crra, self._sign = family, crra, likelihood.sign
        limits = {"mean": (-10, 20), "std": (-4, 3), "precision": (np.log(1e-2), np.log(1e6))}
        limits |= {f"shape {i + 1}": (-2, 3) for i in range(family.n_shapes)}
        limits |= {"crra": (-1, 0.95)} if crra is None else {}
        self._names, self.bounds = list(limits), np.array(list(limits.values()), dtype=float)

    def model(self, x: Floats) -> Logit:
        """Return the model at these parameters."""
        mean, spread = self._sign * (self._centre + self._unit * x[0]), self._unit * np.exp(x[1])
        dist = self._family.build(float(mean), float(spread), *x[3 : 3 + self._family.n_shapes])
        crra = float(x[-1]) if self._crra is None else self._crra
        return Logit(dist, float(np.exp(x[2]) / self._unit ** (1 - crra)), crra)

    def limit_precision(self, x: Floats) -> None:
        """Search no higher than a fifth of the precision at these parameters."""
        self.bounds[2, 1] = max(x[2] - np.log(5), self.bounds[2, 0] + 1)

    def on_a_limit(self, x: Floats) -> list[str]:
        """Return the names of the parameters that lie on a limit of the search."""
        stuck = np.abs(self.bounds - x[:, None]).min(axis=1) < 1e-3
        return [name for name, on_limit in zip(self._names, stuck, strict=True) if on_limit]
