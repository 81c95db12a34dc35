"""The mixture with covariates: every probability becomes a multinomial logit in them."""

from dataclasses import dataclass

import numpy as np
from scipy import optimize, special

from auctionbook._errors import ConvergenceError
from auctionbook._types import Floats
from auctionbook.estimators.unknown_n.mixture import IMPOSSIBLE, PSEUDO_COUNT, Mixture, normalise
from auctionbook.estimators.unknown_n.model import Model

_PRIOR_PRECISION = 0.25  # on a slope per standard deviation; keeps empty cells finite


@dataclass(frozen=True)
class Sieve:
    """The logits' coefficients, by row of the table, true number and term."""

    model: Model
    coefficients: Floats
    whitening: Floats

    def tables(self, design: Floats) -> Floats:
        """Return the table [row, n, lot] for lots with these rows of covariates."""
        return np.exp(_log_tables(self.model, self.coefficients @ _terms(design, self.whitening)))


def _terms(design: Floats, whitening: Floats) -> Floats:
    """Return a constant, and uncorrelated terms of unit variance, as rows."""
    return np.vstack([np.ones(len(design)), (design @ whitening).T])


def _log_tables(model: Model, index: Floats) -> Floats:
    """Turn linear indices [row, n, lot] into log probabilities, block by block."""
    index = index + np.where(model.possible, 0, IMPOSSIBLE)[:, :, None]
    for block, axes in [(model.levels, (0, 1)), (model.signals, 0), (model.bins, 0)]:
        index[block] = special.log_softmax(index[block], axis=axes)
    return index


def fit_sieve(model: Model, start: Mixture) -> tuple[Sieve, Floats]:
    """Maximise the likelihood, starting from no effects; return the posterior too."""
    design = model.sample.design
    whitening = np.linalg.inv(np.linalg.qr(design - design.mean(axis=0), mode="r")) * np.sqrt(
        len(design)
    )
    basis = _terms(design, whitening)
    shown, n_bids = model.shown.T.toarray(), model.sample.bids.n_bids
    # Spread over the auctions, the pseudo-counts play the same part as without covariates.
    pseudo = (PSEUDO_COUNT / len(n_bids) * model.possible)[:, :, None]
    first = np.zeros((*start.table.shape, len(basis)))
    first[:, :, 0] = np.log(np.where(model.possible, start.table, 1))
    # Scaling by the expected counts gives the optimiser about equal curvature everywhere.
    scale = 1 / np.sqrt(shown @ start.posterior + 1)[:, :, None]

    def posterior_of(logs: Floats) -> tuple[Floats, float]:
        return normalise(np.einsum("rt,rnt->tn", shown, logs))

    def loss(scaled: Floats) -> tuple[float, Floats]:
        coefficients = first + scale * scaled.reshape(first.shape)
        logs = _log_tables(model, coefficients @ basis)
        posterior, log_likelihood = posterior_of(logs)
        # The score of a logit is the expected count less the fitted one.
        score = shown[:, None] * posterior.T + pseudo
        for block, axes in [(model.levels, (0, 1)), (model.signals, 0), (model.bins, 0)]:
            score[block] -= score[block].sum(axis=axes) * np.exp(np.maximum(logs[block], -700))
        slopes = coefficients * (np.arange(len(basis)) > 0)
        prior = (
            np.sum(pseudo[:, :, 0] * logs.sum(axis=2)) - _PRIOR_PRECISION * np.sum(slopes**2) / 2
        )
        gradient = scale * (score @ basis.T - _PRIOR_PRECISION * slopes)
        return -log_likelihood - prior, -gradient.ravel()

    limits = {"maxiter": 2000, "maxcor": 30, "gtol": 5e-3, "ftol": 1e-12}
    found = optimize.minimize(
        loss, np.zeros(first.size), jac=True, method="L-BFGS-B", options=limits
    )
    if not found.success:
        raise ConvergenceError(
            "The likelihood with covariates has no clear maximum. Use fewer terms in the "
            "formula, or fewer numbers of bidders."
        )
    coefficients = first + scale * found.x.reshape(first.shape)
    posterior = posterior_of(_log_tables(model, coefficients @ basis))[0]
    return Sieve(model, coefficients, whitening), posterior
